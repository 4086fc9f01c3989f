package releases

import (
	"testing"
)

// FuzzCompare only asks for an answer, because PHP's own order is not consistent for every pair of strings.
func FuzzCompare(f *testing.F) {
	for _, seed := range [][2]string{{"1.0", "1.0.0"}, {"1.0.0-beta2", "1.0.0-RC1"}, {"", "#"}, {"1..", "-_+"}, {"99999999999999999999", "\xff"}} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		if order := Compare(a, b); order < -1 || order > 1 {
			t.Errorf("%q against %q gives %d", a, b, order)
		}
	})
}
