package language

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leonelquinteros/gotext"

	"keybridge/config"
	"keybridge/internal/phrase"
	"keybridge/internal/text"
)

// MaxFileBytes is the size of the largest .po file, and some twenty times that of a whole translation.
const MaxFileBytes = 512 << 10

// File is a .po file that has been read.
type File struct {
	Tag  string
	Text string // the file itself, in UTF-8
	// Faults says which translations are not used, and why.
	Faults []string

	plural  pluralRule
	strings map[string][]string // by their English text, the forms of the translations that are used
}

// Parse reads a .po file. A translation that cannot be used is no error, but one of the file's Faults.
func Parse(data []byte) (*File, error) {
	decoded, err := decode(data)
	if err != nil {
		return nil, err
	}
	checked, fuzzy, err := checkSyntax(decoded)
	if err != nil {
		return nil, err
	}
	po := gotext.NewPo()
	po.Parse([]byte(checked))
	entries := po.GetDomain().GetTranslations()

	f := &File{Tag: normalTag(po.Language), Text: decoded, strings: map[string][]string{}}
	if f.Tag == "" {
		return nil, fmt.Errorf(`the header's Language is %q, which names no language; choose one in Poedit, or write a line such as "Language: it\n"`, text.Line(po.Language, 40))
	}
	if f.plural, err = parsePluralRule(po.PluralForms); err != nil {
		return nil, err
	}
	known := false
	for _, s := range sources() {
		if entry := entries[s.text]; entry != nil {
			known = true
			f.add(s, entry.Trs, fuzzy[s.text])
		}
	}
	if !known {
		return nil, errors.New("the file has none of Keybridge's strings; begin with the template")
	}
	return f, nil
}

var (
	namedCharset   = regexp.MustCompile(`(?i)Content-Type:[^"]*charset=([\w-]+)`)
	westernCharset = regexp.MustCompile(`(?i)^(utf-?8|charset|iso-8859-1|(windows-|cp)1252)$`)
)

func decode(data []byte) (string, error) {
	switch {
	case len(data) > MaxFileBytes:
		return "", fmt.Errorf("the file is over the limit of %d KiB", MaxFileBytes>>10)
	case len(bytes.TrimSpace(data)) == 0:
		return "", errors.New("the file is empty")
	case bytes.HasPrefix(data, []byte("\xde\x12\x04\x95")):
		return "", errors.New("this is a compiled .mo file; use the .po file beside it")
	}
	// Polish in its old code page would pass for Western text, with wrong letters.
	if named := namedCharset.FindSubmatch(data); named != nil && !utf8.Valid(data) && !westernCharset.Match(named[1]) {
		return "", fmt.Errorf("the file is in %s; save it as UTF-8", named[1])
	}
	return config.DecodeText(data)
}

// add takes in the translation of one string, unless it is empty or has a fault.
func (f *File) add(s source, written map[int]string, isFuzzy bool) {
	forms := make([]string, 1)
	if s.plural != "" {
		forms = make([]string, max(f.plural.forms, 1))
	}
	for i := range forms {
		forms[i] = strings.TrimSpace(written[i])
	}
	if strings.Join(forms, "") == "" {
		return
	}
	fault := f.faultOf(s, forms)
	if isFuzzy {
		fault = "is marked as fuzzy, which Poedit calls Needs work"
	}
	if fault != "" {
		f.Faults = append(f.Faults, fmt.Sprintf("The translation of “%s” %s.", s.text, fault))
		return
	}
	f.strings[s.text] = forms
}

// faultOf completes a sentence about a translation that cannot be used, and is empty otherwise.
func (f *File) faultOf(s source, forms []string) string {
	if s.plural != "" && f.plural.forms == 0 {
		return "needs Plural-Forms in the file's header"
	}
	wanted, _ := phrase.Placeholders(s.text + s.plural)
	for i, form := range forms {
		found, paired := phrase.Placeholders(form)
		switch {
		case form == "":
			return fmt.Sprintf("lacks msgstr[%d]", i)
		case !paired:
			return "has a brace without its partner"
		case !utf8.ValidString(form), strings.ContainsFunc(form, unicode.IsControl):
			return "has a line break or another control character"
		case strings.Index(form, "{link}") > strings.Index(form, "{end}") && slices.Contains(found, "end"):
			return "has {end} before {link}"
		}
		for _, name := range found {
			if !slices.Contains(wanted, name) {
				return "has the unknown placeholder {" + text.Line(name, 40) + "}"
			}
		}
		for _, name := range wanted {
			canBeSpelledOut := name == "count" && f.plural.isForOneNumber(i)
			if !slices.Contains(found, name) && !canBeSpelledOut {
				return "lacks {" + name + "}"
			}
		}
	}
	return ""
}
