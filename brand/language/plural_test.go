package language

import "testing"

func FuzzPluralRule(f *testing.F) {
	f.Add("nplurals=2; plural=(n != 1);", 1)
	f.Add("nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);", 1_000_021)
	f.Add("nplurals=2; plural=n%0;", -1)
	f.Fuzz(func(t *testing.T, header string, n int) {
		if rule, err := parsePluralRule(header); err == nil && rule.forms > 0 {
			if form := rule.form(n); form < 0 || form >= rule.forms {
				t.Errorf("%d takes form %d of %d", n, form, rule.forms)
			}
		}
	})
}
