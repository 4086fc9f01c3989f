// Package language translates what customers read, from gettext's .po files. It is pure.
package language

import (
	"context"
	"slices"

	"golang.org/x/text/cases"
	bcp47 "golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"keybridge/internal/phrase"
)

// Language is all the translations into one language.
type Language struct {
	Tag string // such as de or pt-PT
	// Own is the vendor's file and Shipped is ours. Either may be nil.
	Own, Shipped *File

	files []*File // the first that has a string gives it
}

// English is the language in which the strings are written, with no file of the vendor's.
var English = &Language{Tag: "en"}

// Say gives a phrase in the language. What is not translated stays English.
func (l *Language) Say(p phrase.Phrase) string {
	return p.In(l.Translate)
}

// Translate is the language's phrase.Translator.
func (l *Language) Translate(p phrase.Phrase) string {
	f := l.fileWith(p.Text)
	switch {
	case f == nil:
		return phrase.English(p)
	case p.Plural == "":
		return f.strings[p.Text][0]
	}
	return f.strings[p.Text][f.plural.form(p.Count)]
}

func (l *Language) fileWith(text string) *File {
	for _, f := range l.files {
		if f.strings[text] != nil {
			return f
		}
	}
	return nil
}

// Missing counts the strings that stay English in another language.
func (l *Language) Missing() (n int) {
	if baseOf(l.Tag) == English.Tag {
		return 0
	}
	for _, s := range sources() {
		if l.fileWith(s.text) == nil {
			n++
		}
	}
	return n
}

// Name is what the language calls itself, with its region or script if it has one.
func (l *Language) Name() string {
	base := baseOf(l.Tag)
	tag := bcp47.Make(base)
	name := cases.Title(tag, cases.NoLower).String(display.Self.Name(tag))
	switch {
	case name == "":
		return l.Tag
	case base != l.Tag:
		return name + " (" + l.Tag[len(base)+1:] + ")"
	}
	return name
}

// RightToLeft reports whether the language is written that way.
func (l *Language) RightToLeft() bool {
	script, _ := bcp47.Make(l.Tag).Script()
	return slices.Contains([]string{"Arab", "Hebr", "Thaa"}, script.String())
}

type contextKey struct{}

// With notes the language in which a request is answered.
func With(ctx context.Context, l *Language) context.Context {
	return context.WithValue(ctx, contextKey{}, l)
}

// Of gives the language that With has noted, or English.
func Of(ctx context.Context) *Language {
	if l, ok := ctx.Value(contextKey{}).(*Language); ok {
		return l
	}
	return English
}
