package phpserial

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

func nested(depth int) string {
	return strings.Repeat("a:1:{i:0;", depth) + "N;" + strings.Repeat("}", depth)
}

func plainData() map[string]any {
	return map[string]any{
		`N;`: nil, `b:1;`: true, `b:0;`: false, `i:-7;`: int64(-7), `d:0.5;`: 0.5,
		`s:0:"";`: "", `s:7:"Grüße";`: "Grüße", `s:6:"";b:1;";`: `";b:1;`, `a:0:{}`: Array{},
		`a:2:{s:1:"z";b:1;i:4;a:1:{s:1:"k";N;}}`:     Array{{"z", true}, {"4", Array{{"k", nil}}}},
		`a:3:{s:1:"a";b:1;s:1:"b";b:1;s:1:"a";b:0;}`: Array{{"a", false}, {"b", true}},
	}
}

func malformed() []string {
	return []string{
		``, `N`, `b:2;`, `i:;`, `i:1`, `i:99999999999999999999;`, `d:x;`, `b:1;b:1;`, `s:5:"Grüße";`, `s:-1:"";`, `s:+1:"a";`, `s:9:"a";`,
		`a:1:{}`, `a:0:{i:0;N;}`, `a:1:{i:0;N;`, `a:1:{N;N;}`, `a:1:{a:0:{}N;}`, `a:2000000000:{}`, `O:8:"stdClass":0:{}`, `a:1:{i:0;R:1;}`,
		nested(MaxDepth + 1),
	}
}

func TestPlainDataIsRead(t *testing.T) {
	for text, want := range plainData() {
		if got, err := Parse(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %#v, %v; want %#v", text, got, err, want)
		}
	}
	if _, err := Parse(nested(MaxDepth)); err != nil {
		t.Error(err)
	}
}

func TestAllElseIsRefused(t *testing.T) {
	for _, text := range append(malformed(), fmt.Sprintf(`s:%d:"%s";`, MaxBytes, strings.Repeat("x", MaxBytes))) {
		if _, err := Parse(text); err == nil {
			t.Errorf("%.80s is accepted", text)
		}
	}
}

func TestStringsAreWrittenInOrderWithTheirLengthInBytes(t *testing.T) {
	const want = `a:2:{s:11:"description";s:9:""Grüße"";s:9:"changelog";s:0:"";}`
	if got := Serialize(Pair{"description", `"Grüße"`}, Pair{"changelog", ""}); got != want || Serialize() != "a:0:{}" {
		t.Errorf("got %s and %s", got, Serialize())
	}
}

func FuzzParse(f *testing.F) {
	for text := range plainData() {
		f.Add(text)
	}
	for _, text := range malformed() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Parse(text); err == nil {
			if _, err := Parse(text[:len(text)-1]); err == nil {
				t.Errorf("%q is accepted without its last byte too", text)
			}
		}
		got, err := Parse(Serialize(Pair{text, text}))
		if len(text) < MaxBytes/4 && (err != nil || !reflect.DeepEqual(got, Array{{text, text}})) {
			t.Errorf("%q comes back as %#v, %v", text, got, err)
		}
	})
}
