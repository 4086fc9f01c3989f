package releases

import (
	"bytes"
	"html"
	"regexp"
	"slices"
	"strings"

	"github.com/microcosm-cc/bluemonday"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	markup "github.com/yuin/goldmark/renderer/html"
	source "github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"keybridge/internal/text"
)

// toHTML gives HTML that is safe inside a customer's WordPress admin.
func toHTML(markdown string) string {
	var unsafe bytes.Buffer
	// Readmes mix HTML into their Markdown, so it is let through here and sanitized below.
	converter := goldmark.New(goldmark.WithExtensions(extension.Linkify), goldmark.WithRendererOptions(markup.WithUnsafe()))
	_ = converter.Convert(escapeNamedTags([]byte(markdown)), &unsafe) // only the writer can fail

	policy := bluemonday.NewPolicy()
	policy.AllowElements("p", "br", "hr", "h2", "h3", "h4", "h5", "h6", "ul", "ol", "li", "dl", "dt", "dd", "blockquote", "pre", "code", "em", "strong", "b", "i")
	policy.AllowAttrs("href").OnElements("a")
	policy.AllowURLSchemes("http", "https", "mailto")
	return strings.TrimSpace(strings.ToValidUTF8(policy.Sanitize(unsafe.String()), "\ufffd"))
}

// toLine gives Markdown as one line of HTML without tags, of at most so many characters.
func toLine(markdown string, limit int) string {
	words := strings.Fields(withoutTags(toHTML(markdown)))
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(text.Line(strings.Join(words, " "), limit))
}

// plainText drops the tags that a header may have. Clients print it unescaped, so no angle bracket stays.
func plainText(value string) string {
	return strings.NewReplacer("<", "", ">", "").Replace(withoutTags(value))
}

func withoutTags(value string) string {
	return html.UnescapeString(bluemonday.StrictPolicy().Sanitize(value))
}

// escapeNamedTags turns a tag that a sentence only names, as in "Escape the <textarea> value", into text.
// A tag is markup if it has its other half, and within a list item that half must be in the same item.
func escapeNamedTags(markdown []byte) []byte {
	type family struct {
		item ast.Node
		name string
	}
	var named []int
	unclosed := map[family][]int{}
	for _, t := range tagsIn(markdown) {
		f := family{t.item, t.name}
		switch open := unclosed[f]; {
		case t.standsAlone:
		case !t.closes:
			unclosed[f] = append(open, t.at)
		case len(open) > 0:
			unclosed[f] = open[:len(open)-1]
		default:
			named = append(named, t.at)
		}
	}
	for _, open := range unclosed {
		named = append(named, open...)
	}
	slices.Sort(named)

	var escaped []byte
	from := 0
	for _, at := range named {
		escaped, from = append(append(escaped, markdown[from:at]...), "&lt;"...), at+1
	}
	return append(escaped, markdown[from:]...)
}

// tag is a piece of HTML in Markdown, outside code.
type tag struct {
	at          int
	name        string
	closes      bool
	standsAlone bool     // it is markup without another half
	item        ast.Node // the list item that it is in, or nil
}

var (
	tagName = regexp.MustCompile(`^<(/?)([\w-]*)`)
	// A comment, an image with a source, or a break that ends its line or touches a word.
	loneMarkup = regexp.MustCompile(`(?i)^(.<!--|.<img [^>]*src=|\S<[bh]r ?/?>|.<[bh]r ?/?>(\S|\s*$))`)
)

func tagsIn(markdown []byte) (tags []tag) {
	// Without the parser of HTML blocks, each tag is a node of its own.
	blocks := slices.DeleteFunc(parser.DefaultBlockParsers(), func(p util.PrioritizedValue) bool { return p.Value == parser.NewHTMLBlockParser() })
	reader := parser.NewParser(parser.WithBlockParsers(blocks...), parser.WithInlineParsers(parser.DefaultInlineParsers()...))
	_ = ast.Walk(reader.Parse(source.NewReader(markdown)), func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if raw, isTag := node.(*ast.RawHTML); isTag && entering {
			at := raw.Segments.At(0).Start
			match := tagName.FindSubmatch(markdown[at:])
			tags = append(tags, tag{
				at: at, name: strings.ToLower(string(match[2])), closes: len(match[1]) > 0,
				standsAlone: loneMarkup.MatchString(around(markdown, at)), item: itemOf(node),
			})
		}
		return ast.WalkContinue, nil
	})
	return tags
}

// around gives the byte before a tag, and the start of the rest of its line.
func around(markdown []byte, at int) string {
	line, _, _ := strings.Cut(string(markdown[at:min(at+500, len(markdown))]), "\n")
	if at == 0 || markdown[at-1] <= ' ' {
		return " " + line
	}
	return "x" + line
}

func itemOf(node ast.Node) ast.Node {
	for node != nil && node.Kind() != ast.KindListItem {
		node = node.Parent()
	}
	return node
}
