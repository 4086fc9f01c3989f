package text

import "testing"

func TestAnyInputBecomesOneShortLine(t *testing.T) {
	for input, want := range map[string]string{
		"":                   "",
		" \t plain\r\n":      "plain",
		"a\nb\x00c\x1b":      "a b c",
		"a\u2028b\u2029c":    "a b c",
		"a\xffb":             "a\ufffdb",
		"ääää🎉🎉🎉":            "ääää🎉🎉",
		"     spaces do not": "spaces",
		"short words":        "short",
	} {
		if got := Line(input, 6); got != want {
			t.Errorf("%q gives %q, want %q", input, got, want)
		}
	}
}

func TestOnlyOneOfAThingIsSingular(t *testing.T) {
	for n, want := range []string{"0 days", "1 day", "2 days"} {
		if got := Count(n, "day"); got != want {
			t.Errorf("%d gives %q, want %q", n, got, want)
		}
	}
}
