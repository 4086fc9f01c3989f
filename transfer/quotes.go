package transfer

import (
	"regexp"
	"strings"
)

var quotedCell = regexp.MustCompile(`^"((?:[^"]|"")*)"`)

// looseCells reads a record that encoding/csv refuses, if it has only one meaning: spaces may
// follow a quoted cell, and a cell without quotes around it may have pairs of them within.
func looseCells(text, separator string) (cells []string, ok bool) {
	text = strings.Trim(text, "\n")
	for more := true; more; {
		var cell, rest string
		text = strings.TrimLeft(text, " ")
		if quoted := quotedCell.FindStringSubmatch(text); quoted != nil {
			cell = strings.ReplaceAll(quoted[1], `""`, `"`)
			rest, text, more = strings.Cut(text[len(quoted[0]):], separator)
			ok = strings.TrimSpace(rest) == ""
		} else {
			cell, text, more = strings.Cut(text, separator)
			ok = strings.Count(cell, `"`)%2 == 0 && !strings.Contains(cell, "\n") && !strings.HasPrefix(strings.TrimSpace(cell), `"`)
		}
		if !ok {
			return nil, false
		}
		cells = append(cells, cell)
	}
	return cells, true
}
