package releases

import (
	"bytes"
	"html"
	"strings"

	"github.com/microcosm-cc/bluemonday"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	markup "github.com/yuin/goldmark/renderer/html"

	"keybridge/internal/text"
)

var keptTags = strings.Fields("a p br hr h2 h3 h4 h5 h6 ul ol li dl dt dd blockquote pre code em strong b i")

// toHTML gives HTML that is safe inside a customer's WordPress admin.
func toHTML(markdown string) string {
	var unsafe bytes.Buffer
	// Readmes mix HTML into their Markdown, so it is let through here and sanitized below.
	converter := goldmark.New(goldmark.WithExtensions(extension.Linkify), goldmark.WithRendererOptions(markup.WithUnsafe()))
	_ = converter.Convert(escapeNamedTags([]byte(markdown)), &unsafe) // only the writer can fail

	policy := bluemonday.NewPolicy()
	policy.AllowElements(keptTags[1:]...) // a link is kept only with its address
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
