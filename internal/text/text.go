// Package text makes what strangers send fit a database column and a line of a log.
package text

import (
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
