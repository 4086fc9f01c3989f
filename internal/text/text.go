// Package text makes what strangers send fit a database column and a line of a log, and words numbers for people.
package text

import (
	"strconv"
	"strings"
	"unicode"
)

// Line gives s as valid UTF-8 on one line, trimmed and cut to limit characters.
func Line(s string, limit int) string {
	var out strings.Builder
	for _, r := range strings.TrimSpace(s) {
		if limit == 0 {
			break
		}
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) {
			r = ' '
		}
		out.WriteRune(r)
		limit--
	}
	return strings.TrimSpace(out.String())
}

// Count gives "1 day" or "3 days", for a noun whose plural ends in s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// IsASCII is true of "" too.
func IsASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII })
}
