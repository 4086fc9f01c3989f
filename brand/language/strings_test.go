package language

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/leonelquinteros/gotext"
)

var update = flag.Bool("update", false, "write the template from the source")

const root = "../.."

// found is the strings of the source, and the words for customers that were written past the translation.
type found struct {
	sources []source
	files   map[string][]string
	bare    []string
}

func (f *found) add(file string, texts ...string) {
	s := source{text: texts[0]}
	if len(texts) > 1 {
		s.plural = texts[1]
	}
	if f.files[s.text] == nil {
		f.sources = append(f.sources, s)
	}
	if !slices.Contains(f.files[s.text], file) {
		f.files[s.text] = append(f.files[s.text], file)
	}
}

// forCustomers matches the files whose words all reach customers, but for those in notTranslated.
var forCustomers = regexp.MustCompile(`^web/(portal|signin|page)/|^notify/mail/(compose\.go|letter\.)`)

var notTranslated = []string{
	"PHP", "WordPress", "example.com",
	"The site", // siteFaults has its sentences
	// Only admins see these.
	"Main", "Section", "Keybridge", "Open the license", "To the shop’s dashboard.", "WordPress username or e-mail", "Password",
	"Or get a link by e-mail", "E-mail address", "On the server,", "keybridge login", "prints a sign-in link.",
	"The name or password is wrong, or that user cannot manage the shop.",
}

func search(t *testing.T) *found {
	t.Helper()
	f := &found{files: map[string][]string{}}
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == "test" || name != "." && entry.Name()[0] == '.'):
			return fs.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			return f.searchGo(name)
		case forCustomers.MatchString(name) && (strings.HasSuffix(name, ".html") || strings.HasSuffix(name, ".txt")):
			return f.searchTemplate(name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

var sentence = regexp.MustCompile(`^ ?[A-Z][a-z]+ [a-z]| [a-z]+\.$`)

func (f *found) searchGo(name string) error {
	file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, name), nil, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	taken := map[ast.Node]bool{}
	ast.Inspect(file, func(node ast.Node) bool {
		if text, ok := literal(node); ok && !taken[node] && sentence.MatchString(text) && forCustomers.MatchString(name) {
			f.addBare(name, text)
		}
		call, ok := node.(*ast.CallExpr)
		if !ok {
			return true
		}
		var texts []ast.Expr
		switch called := calledName(call); {
		case strings.HasPrefix(called, "slog."):
			return false
		case called == "phrase.New", called == "New" && file.Name.Name == "phrase":
			texts = call.Args[:1]
		case called == "phrase.Count":
			texts = call.Args[1:3]
		}
		var english []string
		for _, text := range texts {
			if written, ok := literal(text); ok {
				english, taken[text] = append(english, written), true
			} else if name != "web/page/words.go" { // which passes on those of the templates
				f.bare = append(f.bare, name+": a phrase whose text is no literal")
			}
		}
		if len(english) > 0 {
			f.add(name, english...)
		}
		return true
	})
	return nil
}

func literal(node ast.Node) (string, bool) {
	if lit, ok := node.(*ast.BasicLit); ok && lit.Kind == token.STRING {
		text, err := strconv.Unquote(lit.Value)
		return text, err == nil
	}
	return "", false
}

func calledName(call *ast.CallExpr) string {
	if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
		return fmt.Sprint(selector.X, ".", selector.Sel)
	}
	return fmt.Sprint(call.Fun)
}

var (
	action     = regexp.MustCompile(`(?s)\{\{.*?\}\}`)
	translates = regexp.MustCompile(`[{(]-? ?(?:t ("(?:[^"\\]|\\.)*")|tn (?:\([^)]*\)|\S+) ("(?:[^"\\]|\\.)*") ("(?:[^"\\]|\\.)*"))`)
	readAloud  = regexp.MustCompile(`\b(?:aria-label|alt|title|placeholder)="([^"]*)"`)
	markup     = regexp.MustCompile(`(?s)<[^>]*>|&\w+;`)
	word       = regexp.MustCompile(`\pL\pL`)
)

func (f *found) searchTemplate(name string) error {
	content, err := os.ReadFile(filepath.Join(root, name))
	if err != nil {
		return err
	}
	for _, call := range translates.FindAllStringSubmatch(string(content), -1) {
		var english []string
		for _, quoted := range call[1:] {
			if text, err := strconv.Unquote(quoted); err == nil {
				english = append(english, text)
			}
		}
		f.add(name, english...)
	}
	const gap = "\x00"
	fixed := action.ReplaceAllString(string(content), gap)
	visible := markup.ReplaceAllString(fixed, gap)
	for _, attribute := range readAloud.FindAllStringSubmatch(fixed, -1) {
		visible += gap + attribute[1]
	}
	for text := range strings.SplitSeq(visible, gap) {
		if word.MatchString(text) {
			f.addBare(name, strings.Trim(text, " ·\n"))
		}
	}
	return nil
}

func (f *found) addBare(name, text string) {
	if !slices.Contains(notTranslated, text) {
		f.bare = append(f.bare, fmt.Sprintf("%s: %q", name, text))
	}
}

const templateHeader = `# Keybridge's portal and customers' mail.
#
# Keep each placeholder in braces as it is. A translation is plain text, on one line.
#   {license} is "{product} license" or "{product} trial"; {when} is "in {count} days" or "within a day".
#   {runs_until} is the sentence "It runs until {date}."; {same_buyer} is "with the same account".
#   {link} and {end} stand around the words of a link.
#   {month} is your translation of Jan to Dec, in the form that a date needs.
msgid ""
msgstr ""
"Project-Id-Version: Keybridge\n"
"Language: \n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Content-Transfer-Encoding: 8bit\n"
"Plural-Forms: nplurals=INTEGER; plural=EXPRESSION;\n"
`

func (f *found) template() string {
	var out strings.Builder
	out.WriteString(templateHeader)
	for _, s := range f.sources {
		fmt.Fprintln(&out, "\n#:", strings.Join(f.files[s.text], " "))
		if strings.Contains(s.text+s.plural, "{") {
			fmt.Fprintln(&out, "#, python-brace-format") // so that Poedit checks the placeholders
		}
		fmt.Fprintln(&out, "msgid", quote(s.text))
		if s.plural == "" {
			fmt.Fprintln(&out, `msgstr ""`)
		} else {
			fmt.Fprintf(&out, "msgid_plural %s\nmsgstr[0] \"\"\nmsgstr[1] \"\"\n", quote(s.plural))
		}
	}
	return out.String()
}

func TestTheTemplateHasEveryStringThatCustomersRead(t *testing.T) {
	f := search(t)
	for _, bare := range f.bare {
		t.Errorf("%s is not translated; use phrase.New, or t in a template", bare)
	}
	if *update {
		if err := os.WriteFile("shipped/keybridge.pot", []byte(f.template()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if f.template() != Template || len(sources()) != len(f.sources) {
		t.Error("the template is out of date; run go test ./brand/language -update, and translate what is new")
	}
}

func TestEachShippedLanguageHasEveryStringAndNoOther(t *testing.T) {
	for _, tag := range []string{"de", "es", "fr"} {
		data, err := os.ReadFile("shipped/" + tag + ".po")
		if err != nil {
			t.Fatal(err)
		}
		file, err := Parse(data)
		if err != nil {
			t.Fatalf("%s: %v", tag, err)
		}
		if file.Tag != tag || len(file.Faults) > 0 || !strings.Contains(file.Text, "model-translated") {
			t.Errorf("%s.po is for %q, with the faults %q; it must say that it is model-translated", tag, file.Tag, file.Faults)
		}
		for _, s := range sources() {
			if file.strings[s.text] == nil {
				t.Errorf("%s.po lacks %q", tag, s.text)
			}
		}
		po := gotext.NewPo()
		po.Parse(data)
		for text := range po.GetDomain().GetTranslations() {
			if text != "" && file.strings[text] == nil {
				t.Errorf("%s.po has %q left over", tag, text)
			}
		}
	}
}
