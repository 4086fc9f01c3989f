package license_test

import (
	"strings"
	"testing"

	"keybridge/lifecycle/license"
)

func FuzzParseSite(f *testing.F) {
	for _, seed := range []string{"example.com", "HTTP://www.Example.com.:8080/a?b", "müller.de", "[::1]:81", "::ffff:10.0.0.1", "www.www.co.uk", "a@b.com", "xn--a.com", "\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		site, err := license.ParseSite(input, true)
		if err != nil {
			return
		}
		site.IsStaging(nil)
		for _, form := range []string{site.Host, site.Origin, strings.ToUpper(site.Host)} {
			if again, err := license.ParseSite(form, true); err != nil || again.Host != site.Host || len(site.Host) > 260 {
				t.Errorf("%q is %q, and %q is %q (%v)", input, site.Host, form, again.Host, err)
			}
		}
	})
}

func FuzzKey(f *testing.F) {
	for _, seed := range []string{"FORMS-7K2P-9XQ4-LM83-TB5D", "a-b", "", "ünï-code", "\xff-"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, key string) {
		pasted := "\u00a0\u200b" + strings.ReplaceAll(key, "-", "\u2013") + "\ufeff\r\n"
		if license.KeyID(pasted) != license.KeyID(key) {
			t.Errorf("%q is not found as %q", key, pasted)
		}
	})
}
