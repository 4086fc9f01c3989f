package language

import (
	"embed"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	bcp47 "golang.org/x/text/language"
)

//go:embed shipped/*.po
var shippedFolder embed.FS

var shipped = sync.OnceValue(func() (files []*File) {
	names, _ := fs.Glob(shippedFolder, "shipped/*.po") // the pattern is valid
	for _, name := range names {
		data, _ := shippedFolder.ReadFile(name) // embedded files cannot fail to be read
		if f, err := Parse(data); err == nil {  // a test holds that each can
			files = append(files, f)
		}
	}
	return files
})

// Set is the languages of an installation, in the order of their tags.
type Set []*Language

// NewSet gives English and the shipped languages, with the vendor's own files over them.
func NewSet(own ...*File) Set {
	byTag := map[string]*Language{English.Tag: {Tag: English.Tag}}
	for _, f := range shipped() {
		byTag[f.Tag] = &Language{Tag: f.Tag, Shipped: f}
	}
	for _, f := range own {
		if byTag[f.Tag] == nil {
			byTag[f.Tag] = &Language{Tag: f.Tag}
		}
		byTag[f.Tag].Own = f
	}
	var set Set
	for _, tag := range slices.Sorted(maps.Keys(byTag)) {
		l := byTag[tag]
		files := []*File{l.Own, l.Shipped}
		if base := byTag[baseOf(tag)]; base != nil && base != l {
			files = append(files, base.Own, base.Shipped)
		}
		l.files = slices.DeleteFunc(files, func(f *File) bool { return f == nil })
		set = append(set, l)
	}
	return set
}

// Find gives the language with a tag, however that is spelled, or nil.
func (s Set) Find(tag string) *Language {
	tag = normalTag(tag)
	return s.first(func(l *Language) bool { return l.Tag == tag })
}

// Nearest is Find, but also takes the same language of another region.
func (s Set) Nearest(tag string) *Language {
	if l := s.Find(tag); l != nil {
		return l
	}
	base := baseOf(normalTag(tag))
	return s.first(func(l *Language) bool { return baseOf(l.Tag) == base })
}

// Accepted gives the language that an Accept-Language header likes best, or nil.
func (s Set) Accepted(header string) *Language {
	const longest = 500
	if len(header) > longest {
		return nil
	}
	tags, _, _ := bcp47.ParseAcceptLanguage(header) // a broken header asks for nothing
	for _, tag := range tags {
		if l := s.Nearest(tag.String()); l != nil {
			return l
		}
	}
	return nil
}

func (s Set) first(fits func(*Language) bool) *Language {
	if i := slices.IndexFunc(s, fits); i >= 0 {
		return s[i]
	}
	return nil
}

// localeEnding is what WordPress and gettext add to a tag, as in de_DE_formal and de_DE.UTF-8.
var localeEnding = regexp.MustCompile(`(?i)[_-](in)?formal$|[.@].*`)

// normalTag drops the script and region that a language has anyway, so that de_DE is de. It gives "" for what is no tag.
func normalTag(written string) string {
	tag, err := bcp47.Parse(localeEnding.ReplaceAllString(strings.TrimSpace(written), ""))
	base, script, region := tag.Raw()
	if err != nil || base == (bcp47.Base{}) {
		return ""
	}
	plain := bcp47.Make(base.String())
	usualScript, _ := plain.Script()
	usualRegion, _ := plain.Region()
	normal := base.String()
	if script != (bcp47.Script{}) && script != usualScript {
		normal += "-" + script.String()
	}
	if region != (bcp47.Region{}) && region != usualRegion {
		normal += "-" + region.String()
	}
	return normal
}

func baseOf(tag string) string {
	base, _, _ := strings.Cut(tag, "-")
	return base
}
