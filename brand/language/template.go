package language

import (
	"cmp"
	_ "embed"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Template is the .pot file of all strings. go test ./brand/language -update writes it from the source.
//
//go:embed shipped/keybridge.pot
var Template string

// source is a string of the template.
type source struct {
	text, plural string
	lines        string // all of its entry before the translation
}

var templateEntry = regexp.MustCompile(`(?m)(?:^#.*\n)+msgid (".+")\n(?:msgid_plural (".+")\n)?`)

var sources = sync.OnceValue(func() (all []source) {
	for _, entry := range templateEntry.FindAllStringSubmatch(Template, -1) {
		s := source{lines: entry[0]}
		s.text, _ = strconv.Unquote(entry[1])
		s.plural, _ = strconv.Unquote(entry[2]) // most have none
		all = append(all, s)
	}
	return all
})

// Export gives a .po file of all strings with the translations in use, from which a vendor goes on.
func (l *Language) Export() string {
	rule := pluralRule{header: "nplurals=2; plural=(n != 1);", forms: 2}
	for _, f := range l.files {
		if f.plural.forms > 0 {
			rule = f.plural
			break
		}
	}
	var out strings.Builder
	notes, _, _ := strings.Cut(Template, "msgid")
	out.WriteString(notes)
	if l.Shipped != nil {
		out.WriteString("#\n# The translation that comes with Keybridge is model-translated. No native speaker has read it.\n")
	}
	out.WriteString("msgid \"\"\nmsgstr \"\"\n")
	for _, field := range []string{
		"Project-Id-Version: Keybridge", "Language: " + strings.ReplaceAll(l.Tag, "-", "_"), "MIME-Version: 1.0",
		"Content-Type: text/plain; charset=UTF-8", "Content-Transfer-Encoding: 8bit", "Plural-Forms: " + rule.header,
	} {
		fmt.Fprintln(&out, quote(field+"\n"))
	}
	for _, s := range sources() {
		out.WriteString("\n" + s.lines)
		forms, f := make([]string, rule.forms), cmp.Or(l.fileWith(s.text), &File{})
		copy(forms, f.strings[s.text])
		if s.plural == "" {
			fmt.Fprintln(&out, "msgstr", quote(forms[0]))
			continue
		}
		for i, form := range forms {
			fmt.Fprintf(&out, "msgstr[%d] %s\n", i, quote(form))
		}
	}
	return out.String()
}

// quote differs from Go's, whose \u00a0 gettext cannot read.
func quote(s string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(s) + `"`
}
