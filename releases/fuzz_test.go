package releases

import (
	"strings"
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

func FuzzChangelog(f *testing.F) {
	for _, seed := range []string{"*** A Changelog ***\n2026-05-01 - version 1.0\n* <b>a</b> <p", "<script>a", "* <br>\n> <a\n> href=x>", "<?php ?></>"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		changelog := parseChangelog(content)
		if html := toHTML(changelog) + toLine(entryOf(changelog, "1.0"), 300); strings.Contains(strings.ToLower(html), "<script") {
			t.Errorf("%q gives %q", content, html)
		}
	})
}

func FuzzSignatures(f *testing.F) {
	line, _ := NewSigningKey().Sign(strings.NewReader("another zip"))
	for _, seed := range []string{line, line + ",=", "AA== AA==", " "} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if stored, _ := checkSignatures(text, make([]byte, 48)); stored != "" {
			t.Errorf("%q was accepted", text)
		}
	})
}
