package brand

import "testing"

func FuzzAnyColorIsReadable(f *testing.F) {
	for _, typed := range []string{"#3151CF", " fff ", "777", "#12", "red;}"} {
		f.Add(typed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		color, err := ParseColor(typed)
		if err != nil {
			return
		}
		if again, _ := ParseColor(string(color)); again != color || len(color) != len(white) {
			t.Errorf("%q reads as %q, and that as %q", typed, color, again)
		}
		if least := min(color.Label().Contrast(color), color.Light().Text.Contrast(lightSunk), color.Dark().Text.Contrast(darkSunk)); least < readable {
			t.Errorf("%s has a contrast of %.2f", color, least)
		}
	})
}
