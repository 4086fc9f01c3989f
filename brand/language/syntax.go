package language

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"keybridge/internal/text"
)

var poLine = regexp.MustCompile(`^(?:(msgctxt|msgid_plural|msgid|msgstr)(\[\d\])?)?\s*(".*")$`)

// follows lists the keywords after which each may stand. The start of the file counts as the end of an entry.
var follows = map[string][]string{
	"msgctxt":      {"msgstr", "msgstr[]"},
	"msgid":        {"msgstr", "msgstr[]", "msgctxt"},
	"msgid_plural": {"msgid"},
	"msgstr":       {"msgid"},
	"msgstr[]":     {"msgid_plural", "msgstr[]"},
}

// statement is a keyword and its text, which may have taken several lines.
type statement struct {
	line           int
	keyword, index string
	text           string
	fuzzy          bool
}

// checkSyntax does what gotext leaves out, which skips a broken line in silence and knows no fuzzy translations.
// It gives the file with each statement on one line, and the strings that are marked as fuzzy.
func checkSyntax(file string) (checked string, fuzzy map[string]bool, err error) {
	statements, err := readStatements(file)
	if err != nil {
		return "", nil, err
	}
	var out strings.Builder
	fuzzy, seenAt := map[string]bool{}, map[string]int{}
	before := statement{keyword: "msgstr"}
	for _, s := range statements {
		if !slices.Contains(follows[s.kind()], before.kind()) {
			return "", nil, fmt.Errorf("line %d: %s cannot come after %s; an entry is a msgid and its msgstr", s.line, s.keyword+s.index, before.keyword+before.index)
		}
		if s.keyword == "msgid" && before.keyword != "msgctxt" {
			if first := seenAt[s.text]; first != 0 {
				return "", nil, fmt.Errorf("line %d: this msgid is in line %d already; remove one", s.line, first)
			}
			seenAt[s.text], fuzzy[s.text] = s.line, s.fuzzy
		}
		fmt.Fprintf(&out, "%s%s %q\n", s.keyword, s.index, s.text)
		before = s
	}
	if before.keyword != "msgstr" {
		return "", nil, fmt.Errorf("line %d: the file ends before this entry's msgstr", before.line)
	}
	return out.String(), fuzzy, nil
}

func (s statement) kind() string {
	if s.index != "" {
		return s.keyword + "[]"
	}
	return s.keyword
}

func readStatements(file string) (statements []statement, err error) {
	fuzzy := false
	for i, line := range strings.Split(file, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			// The mark of an obsolete entry, which is all comments, must not pass to the next.
			fuzzy = fuzzy && !strings.HasPrefix(line, "#~") || strings.HasPrefix(line, "#,") && strings.Contains(line, "fuzzy")
			continue
		}
		parts := poLine.FindStringSubmatch(line)
		if parts == nil || parts[1] == "" && len(statements) == 0 {
			return nil, fmt.Errorf(`line %d: %q is no line of a .po file, which reads like msgstr "Text", in straight quotes`, i+1, text.Line(line, 40))
		}
		quoted, err := strconv.Unquote(parts[3])
		switch {
		case err != nil:
			return nil, fmt.Errorf(`line %d: write a quote within a text as \", and a backslash as \\`, i+1)
		case parts[1] == "":
			statements[len(statements)-1].text += quoted
		default:
			statements = append(statements, statement{line: i + 1, keyword: parts[1], index: parts[2], text: quoted, fuzzy: fuzzy})
			fuzzy = false
		}
	}
	return statements, nil
}
