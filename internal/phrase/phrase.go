// Package phrase holds what is said to a customer until it is known in which language.
//
// The English text of New and Count must be a literal. The tests of brand/language find it there, and hold that it is translated.
package phrase

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// Phrase is an English text with placeholders such as {product}, and their values.
type Phrase struct {
	Text   string
	Plural string // empty unless the text depends on Count
	Count  int
	values []any
}

// Translator gives the text of a phrase in some language, with its placeholders still in it.
type Translator func(Phrase) string

// New makes a Phrase. The values are pairs of a placeholder's name and what stands for it, which may be another Phrase.
func New(text string, values ...any) Phrase {
	return Phrase{Text: text, values: values}
}

// Count makes a Phrase that depends on a number, for which {count} stands.
func Count(n int, one, many string, values ...any) Phrase {
	return Phrase{Text: one, Plural: many, Count: n, values: values}.With("count", strconv.Itoa(n))
}

// With gives the phrase with more values.
func (p Phrase) With(values ...any) Phrase {
	p.values = slices.Concat(p.values, values)
	return p
}

// English is the Translator that leaves a phrase as it was written.
func English(p Phrase) string {
	if p.Plural != "" && p.Count != 1 {
		return p.Plural
	}
	return p.Text
}

// String gives the phrase in English.
func (p Phrase) String() string {
	return p.In(English)
}

// In gives the phrase in a language.
func (p Phrase) In(translate Translator) string {
	return Fill(translate(p), translate, p.values...)
}

var placeholder = regexp.MustCompile(`\{[^{}\n]*\}`)

// Fill puts values in the place of a text's placeholders, and leaves those that have none. Braces in a value mean nothing.
func Fill(text string, translate Translator, values ...any) string {
	return placeholder.ReplaceAllStringFunc(text, func(found string) string {
		for pair := range slices.Chunk(values, 2) {
			if pair[0] != found[1:len(found)-1] {
				continue
			}
			if inner, ok := pair[1].(Phrase); ok {
				return inner.In(translate)
			}
			return fmt.Sprint(pair[1])
		}
		return found
	})
}

var brace = regexp.MustCompile(`[{}]`)

// Placeholders lists the names in a text's braces, sorted and each once, and reports whether every brace has its partner.
func Placeholders(text string) (names []string, paired bool) {
	for _, found := range placeholder.FindAllString(text, -1) {
		names = append(names, found[1:len(found)-1])
	}
	slices.Sort(names)
	return slices.Compact(names), !brace.MatchString(placeholder.ReplaceAllString(text, ""))
}
