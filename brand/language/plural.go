package language

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/leonelquinteros/gotext/plurals"

	"keybridge/internal/text"
)

// pluralRule says which form of a translation a number takes. Without a Plural-Forms header it has no forms.
type pluralRule struct {
	header  string
	forms   int
	byCount []int // the form of each number below tabled
}

// tabled is enough for the rule of any language, since beyond the first hundreds only a number's last digits matter.
const tabled = 2000

var pluralForms = regexp.MustCompile(`^nplurals=([1-9]);plural=([n\d%=!<>&|?:()]{1,400});?$`)

// parsePluralRule works the rule out once, so that a broken one fails here and never while a page is made.
func parsePluralRule(header string) (rule pluralRule, err error) {
	if header == "" || strings.Contains(header, "EXPRESSION") { // as the template has it
		return rule, nil
	}
	broken := fmt.Errorf("the header's Plural-Forms %q cannot be used; write it like nplurals=2; plural=(n != 1);", text.Line(header, 200))
	parts := pluralForms.FindStringSubmatch(strings.Join(strings.Fields(header), ""))
	if parts == nil || strings.Count(header, "(") != strings.Count(header, ")") {
		return rule, broken
	}
	rule = pluralRule{header: header, byCount: make([]int, tabled)}
	if rule.forms, _ = strconv.Atoi(parts[1]); rule.forms == 1 {
		return rule, nil
	}
	defer func() {
		if recover() != nil { // gotext panics on a rule such as n%0
			rule, err = pluralRule{}, broken
		}
	}()
	expression, err := plurals.Compile(enclosed(parts[2]))
	if err != nil {
		return pluralRule{}, broken
	}
	for n := range rule.byCount {
		if rule.byCount[n] = expression.Eval(uint32(n)); rule.byCount[n] < 0 || rule.byCount[n] >= rule.forms {
			return pluralRule{}, broken
		}
	}
	return rule, nil
}

// enclosed puts a rule in one pair of parentheses. gotext takes a first and a last one for a pair, also in (a)?0:(b).
func enclosed(expression string) string {
	depth := 0
	for _, r := range expression[:len(expression)-1] {
		switch r {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth == 0 {
			return "(" + expression + ")"
		}
	}
	return expression
}

func (r pluralRule) form(n int) int {
	if n >= tabled {
		n = tabled/2 + n%(tabled/2)
	}
	return r.byCount[max(n, 0)]
}

// isForOneNumber reports whether a form can do without its number, as "one site" can. Russian has that form for 21 too.
func (r pluralRule) isForOneNumber(form int) bool {
	numbers := 0
	for n, taken := range r.byCount {
		if n > 0 && taken == form {
			numbers++
		}
	}
	return numbers <= 1
}
