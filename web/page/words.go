package page

import (
	"html/template"
	"strings"
	"time"

	"keybridge/brand/language"
	"keybridge/config"
	"keybridge/internal/phrase"
	"keybridge/lifecycle/license"
)

var stateNames = map[license.Status]phrase.Phrase{
	license.Trial: phrase.New("trial"), license.Active: phrase.New("active"), license.Expired: phrase.New("expired"),
	license.Suspended: phrase.New("suspended"), license.Cancelled: phrase.New("cancelled"),
}

// words are the templates' functions that depend on the language. t and tn take what phrase.New and phrase.Count do.
func (s *Site) words(l *language.Language) template.FuncMap {
	return template.FuncMap{
		"t": func(text string, values ...any) string { return l.Say(phrase.New(text, values...)) },
		"tn": func(n any, one, many string, values ...any) string {
			return l.Say(phrase.Count(number(n), one, many, values...))
		},
		"date":      func(t time.Time) string { return l.Say(phrase.Date(t, s.Zone)) },
		"datetime":  func(t time.Time) string { return l.Say(phrase.DateTime(t, s.Zone)) },
		"stateName": func(status license.Status) string { return l.Say(stateNames[status]) },
	}
}

func number(n any) int {
	switch n := n.(type) {
	case config.Seats:
		return int(n)
	case int64:
		return int(n)
	}
	return n.(int) // a template turns the panic into its error
}

// linkedText is a sentence of which some words are a link.
type linkedText struct{ Before, Label, After, URL string }

// linked cuts a text at {link} and {end}, so that a translation can place its link and still holds no markup.
func linked(url, text string) linkedText {
	before, rest, _ := strings.Cut(text, "{link}")
	label, after, _ := strings.Cut(rest, "{end}")
	return linkedText{Before: before, Label: label, After: after, URL: url}
}

// translated is a page's template with the words of one language.
type translated struct {
	language *language.Language
	*template.Template
}

// template gives a page in a language.
func (p *Pages) template(name string, l *language.Language) (*template.Template, error) {
	type key struct {
		name, tag string
		standard  bool
	}
	k := key{name, l.Tag, l == language.English}
	if known, ok := p.translated.Load(k); ok && known.(translated).language == l {
		return known.(translated).Template, nil
	}
	page, err := p.parse(name)
	if err == nil {
		p.translated.Store(k, translated{l, page.Funcs(p.words(l))})
	}
	return page, err
}
