package tables

import (
	"strings"
	"testing"
)

func FuzzDefuse(f *testing.F) {
	f.Add("def00000" + strings.Repeat("00", 64))
	f.Add("def50200" + strings.Repeat("ab", 80))
	f.Add("def50200")
	d := &defuse{key: make([]byte, keySize)}
	f.Fuzz(func(t *testing.T, text string) {
		if key := d.open(text); key != "" {
			t.Errorf("%q opens without the secret, as %q", text, key)
		}
		if parsed := parseDefuse(text); parsed != nil && len(parsed.key) != keySize {
			t.Errorf("%q gives a key of %d bytes", text, len(parsed.key))
		}
	})
}

func FuzzCells(f *testing.F) {
	for _, cell := range []string{"2027-12-24 11:07:31", "0000-00-00 00:00:00", "9999-12-31 23:59:59", "1829646000", "18446744073709551615", `{"011":"1"}`, `{"017":[]}`} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if at := timeOf(cell); !at.IsZero() && (at.Year() < 1970 || at.Year() > 2999) {
			t.Errorf("%q gives %s, which cannot be stored", cell, at)
		}
		if routes := routesOf(cell); len(strings.Fields(routes)) > 4 {
			t.Errorf("%q opens %s", cell, routes)
		}
	})
}

func TestTheRoutesOfCredentials(t *testing.T) {
	const all = "activate deactivate retrieve validate"
	for endpoints, want := range map[string]string{"": all, "null": all, `{"017":"1","010":"1","015":"0"}`: "validate", `{"011":1,"016":true}`: "deactivate retrieve", "{}": ""} {
		if got := routesOf(endpoints); got != want {
			t.Errorf("%s opens %q, want %q", endpoints, got, want)
		}
	}
}
