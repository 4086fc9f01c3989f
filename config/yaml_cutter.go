package config

import (
	"fmt"
	"regexp"
	"strings"
)

// cutter takes runs of entries out of the long lists of a YAML text. In place of each it leaves a stand-in:
// one entry, with an anchor that names the piece, and the piece's line breaks.
//
// It knows only as much YAML as it needs to guess where entries begin. The parser checks each guess; see document.isWhole.
type cutter struct {
	size    int // of a piece, roughly
	out     []byte
	pieces  map[string]string
	open    []*collection
	anchors map[string]bool
	atValue bool // a value may begin here, so a quote or a bracket is not part of a word
}

// collection is a list or a set of fields that has begun and not yet ended.
type collection struct {
	opener     byte // '[', '{' or '-'
	indent     int  // of the dashes
	run, entry int  // where in out the entries begin that are not cut yet, and the last of them
	hasAnchor  bool // its last entry has to stay, so that aliases find it
}

const standInPrefix = "keybridge-piece-"

var (
	lineStart  = regexp.MustCompile(`^( *)(-\s|[^\s#])`)
	quotedText = regexp.MustCompile(`^(?s:"(?:[^"\\]|\\.)*"|'(?:[^']|'')*')`)
	property   = regexp.MustCompile(`^[&*!][^\s,\[\]{}]*`)
)

// cut gives no pieces if the text has to be parsed at once.
func cut(text string, size int) (rest string, pieces map[string]string) {
	if strings.Contains(text, standInPrefix) || strings.Contains(text, "%TAG") {
		return text, nil
	}
	c := cutter{size: size, pieces: map[string]string{}, anchors: map[string]bool{}}
	for before := byte('\n'); text != ""; {
		if before == '\n' && !c.inBrackets() {
			c.beginLine(text)
		}
		token := c.token(before, text)
		if !c.take(token, before, text[len(token):]) {
			return "", nil
		}
		before, text = token[len(token)-1], text[len(token):]
	}
	return string(c.out), c.pieces
}

func (c *cutter) innermost() *collection {
	if len(c.open) == 0 {
		return &collection{indent: -1}
	}
	return c.open[len(c.open)-1]
}

func (c *cutter) inBrackets() bool {
	return len(c.open) > 0 && c.innermost().opener != '-'
}

func (c *cutter) begin(opener byte, indent int) {
	c.open = append(c.open, &collection{opener: opener, indent: indent, run: len(c.out), entry: len(c.out)})
}

// beginLine follows the lists that are written with dashes.
func (c *cutter) beginLine(text string) {
	c.atValue = true
	line, _, _ := strings.Cut(text, "\n")
	start := lineStart.FindStringSubmatch(line + "\n")
	if start == nil {
		return
	}
	indent, isEntry := len(start[1]), start[2] != "-" && start[2][0] == '-'
	for c.innermost().indent > indent || c.innermost().indent == indent && !isEntry {
		c.open = c.open[:len(c.open)-1]
	}
	switch {
	case c.innermost().indent == indent:
		c.endEntry()
	case isEntry:
		c.begin('-', indent)
	}
}

// token gives the comment, quoted text, anchor, alias or tag with which the text starts, or else one byte.
func (c *cutter) token(before byte, text string) (token string) {
	switch first := text[0]; {
	case first == '#' && isBlank(before):
		token, _, _ = strings.Cut(text, "\n")
	case !c.atValue:
	case first == '"', first == '\'':
		token = quotedText.FindString(text)
	case first == '&', first == '*', first == '!':
		token = property.FindString(text)
	}
	return text[:max(1, len(token))]
}

// take reports false for an alias whose meaning would depend on the order in which the pieces are parsed.
func (c *cutter) take(token string, before byte, after string) bool {
	c.out = append(c.out, token...)
	switch first := token[0]; {
	case isBlank(first), first == '#':
	case first == ':':
		c.atValue = after == "" || isBlank(after[0]) || before == '"' || before == '\''
	case first == ',' && c.inBrackets():
		c.atValue = true
		c.endEntry()
	case (first == ']' || first == '}') && c.inBrackets():
		c.open, c.atValue = c.open[:len(c.open)-1], false
	case !c.atValue, first == '-', first == '?', first == '!':
	case first == '[', first == '{':
		c.begin(first, 0)
	case first == '&':
		c.anchors[token[1:]] = true
		for _, around := range c.open {
			around.hasAnchor = true
		}
	case first == '*':
		return c.anchors[token[1:]]
	default:
		c.atValue = false
	}
	return len(c.open) <= maxDepth
}

func isBlank(b byte) bool {
	return b == ' ' || b == '\t' || b == '\n'
}

func (c *cutter) endEntry() {
	list := c.innermost()
	switch {
	case list.opener == '{':
	case list.hasAnchor:
		c.cutRun(list, list.entry)
	case len(c.out)-list.run >= c.size:
		c.cutRun(list, len(c.out))
	}
	list.entry, list.hasAnchor = len(c.out), false
}

// cutRun makes a piece of a list's entries up to a point. The next run begins after all that has been read.
func (c *cutter) cutRun(list *collection, end int) {
	if run, later := string(c.out[list.run:end]), string(c.out[end:]); run != "" {
		name := fmt.Sprint(standInPrefix, len(c.pieces))
		piece, standIn := "--- ["+run+"]", "&"+name+" ~,"+lineBreaksOf(run)+" "
		if list.opener == '-' {
			piece, standIn = run, strings.Repeat(" ", list.indent)+"- &"+name+" ~"+lineBreaksOf(run)
		}
		c.pieces[name], c.out = piece, append(c.out[:list.run], standIn+later...)
	}
	list.run = len(c.out)
}

func lineBreaksOf(text string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("\n\r\u0085\u2028\u2029", r) {
			return r
		}
		return -1
	}, text)
}
