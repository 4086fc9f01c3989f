package wordpress

import (
	"strings"
	"testing"
)

// PHP 8.2 made these hashes of the password.
func TestHashesThatPluginsAndOldSitesLeave(t *testing.T) {
	for _, stored := range []string{
		"$argon2id$v=19$m=1024,t=2,p=2$RHFVY2NKR1pxTDNHVFpIYg$b2rCT3fxRdV2ga5n+0RJgFOHRCx1JqoHdcSLXPtuaNg",
		"$argon2i$v=19$m=1024,t=2,p=1$aG5LQUJnLkhHQjQ5ejR1Tg$YpbTDCNUcyvorHFDOqR7P8hgFRqP46drUf30x2+F++Q",
		"$wp$argon2id$v=19$m=1024,t=2,p=1$RFNsam5JTmlHNDNIUk5tOA$7rrJpBNv1ZwV9iD4/c6i0nkNab+4lk4AtHS++JXEPQk",
		"$2a$04$abcdefghijklmnopqrstuuUESJ1sk2IbVEvEPemFXyIYEqBLQ.kyC",
		"11d7797d96221db8d01760644a0d0758",
	} {
		if h, ok := parseHash(stored); !ok || !h.fits([]byte("Maple-Otter-4821")) || h.fits([]byte("Maple-Otter-4822")) {
			t.Errorf("%s gets the wrong verdict", stored)
		}
	}
}

func TestAHashThatIsUnknownOrTooCostlyIsNotWorkedOn(t *testing.T) {
	filler, argon := strings.Repeat("a", 53), "$c2FsdHNhbHQ$"+strings.Repeat("A", 43)
	for _, stored := range []string{
		"$2y$31$" + filler, "$wp$2y$16$" + filler, "$2y$03$" + filler, "$2y$10$" + filler + "a", "$wp" + filler, "$6$" + filler,
		"$P$S" + filler[:30], "$P$!" + filler[:30], "$P$B" + filler[:31],
		"$argon2id$v=19$m=999999999,t=1,p=1" + argon, "$argon2id$v=19$m=64,t=999,p=1" + argon, "$argon2id$v=19$m=64,t=0,p=1" + argon,
		"$argon2id$v=19$m=64,t=1,p=0" + argon, "$argon2id$v=19$m=64,t=1,p=256" + argon, "$argon2id$v=19$m=64,t=1,p=1$c2FsdHNhbHQ$AA",
	} {
		if h, ok := parseHash(stored); ok || h.slow {
			t.Errorf("%s is accepted", stored)
		}
	}
}

func TestAnEmptyOrHugePasswordFitsNothing(t *testing.T) {
	for password, want := range map[string]bool{
		"": false, " \t\r\n\v": false, strings.Repeat("a", 4096): true, strings.Repeat("a", 4097): false, strings.Repeat("'", 2049): false,
	} {
		if _, ok := hashedText(password); ok != want {
			t.Errorf("a password of %d bytes is taken: %t", len(password), ok)
		}
	}
}
