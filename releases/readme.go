package releases

import (
	"bytes"
	"cmp"
	"html"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/microcosm-cc/bluemonday"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	markup "github.com/yuin/goldmark/renderer/html"

	"keybridge/config"
	"keybridge/lifecycle/license"
)

const maxReadmeBytes = 1 << 20

// readme is a readme.txt in the format of wordpress.org.
type readme struct {
	header                     // all that comes before the first section
	sections map[string]string // in Markdown, by their titles in lower case
}

var (
	sectionTitle = regexp.MustCompile(`^\s*==+\s*([^=\s].*?)[\s=]*$`)
	// A title in Markdown's style starts a section only if wordpress.org knows it, because "## 1.2.0" does not.
	knownTitle = regexp.MustCompile(`(?i)^\s*##\s*(description|installation|frequently asked questions|faq|screenshots|change ?log|upgrade notice)[\s#]*$`)
	subtitle   = regexp.MustCompile(`^\s*=+\s*([^=\s].*?)\s*=+\s*$`)
	// versionTitle starts an entry of the changelog, and a title such as "Fixed" does not.
	versionTitle = regexp.MustCompile(`(?i)^\s*(?:#.*\d\.\d.*|#+\s*v?\d+|(?:\*\*)?(?:version |v)?\d+\.\d[^ ]*)(?: +[-–(] ?\d.*)?\s*$`)
	versionWord  = regexp.MustCompile(`\d[0-9A-Za-z.+_-]*`)
)

// readme gives an empty one if the release has none.
func (a archive) readme() (readme, error) {
	names := slices.Sorted(maps.Keys(a))
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, "readme.txt") })
	if i < 0 {
		return readme{}, nil
	}
	entry := cmp.Or(a["readme.txt"], a[names[i]])
	if entry.UncompressedSize64 > maxReadmeBytes {
		return readme{}, license.Refuse(CodeTooLarge, "readme.txt is over the limit of %d MiB.", maxReadmeBytes>>20)
	}
	var data bytes.Buffer
	if err := unpack(entry, &data, maxReadmeBytes); err != nil {
		return readme{}, err
	}
	content, err := config.DecodeText(data.Bytes())
	if err != nil {
		return readme{}, invalid("readme.txt cannot be read: %s.", err)
	}
	// Text that was pasted from a web page has no-break spaces, which would hide titles and lists.
	return parseReadme(strings.ReplaceAll(content, "\u00a0", " ")), nil
}

func parseReadme(content string) readme {
	lines := map[string][]string{}
	var section string
	var inCode bool
	for line := range strings.SplitSeq(content, "\n") {
		if strings.HasPrefix(line, "```") && strings.Count(line, "```") == 1 {
			inCode = !inCode
		}
		title := sectionTitle.FindStringSubmatch(line)
		if title == nil {
			title = knownTitle.FindStringSubmatch(line)
		}
		switch {
		case title == nil, section == "" && strings.Contains(line, "==="): // the latter is the name
		case section == "changelog" && versionTitle.MatchString("# "+title[1]):
		default:
			section, inCode = strings.Replace(strings.ToLower(title[1]), "change log", "changelog", 1), false
			continue
		}
		if !inCode {
			line = subtitle.ReplaceAllString(line, "#### $1")
		}
		lines[section] = append(lines[section], line)
	}
	r := readme{header: header{text: strings.Join(lines[""], "\n")}, sections: map[string]string{}}
	for title, body := range lines {
		r.sections[title] = strings.TrimSpace(strings.Join(body, "\n"))
	}
	return r
}

// notesOf gives the changelog's entry for one version.
func (r readme) notesOf(version string) string {
	lines := strings.Split(r.sections["changelog"], "\n")
	start := slices.IndexFunc(lines, func(line string) bool {
		return versionTitle.MatchString(line) && slices.ContainsFunc(versionWord.FindAllString(line, -1), func(word string) bool {
			return Compare(strings.TrimRight(word, ".-"), strings.TrimLeft(version, "vV")) == 0
		})
	})
	if start < 0 {
		return ""
	}
	lines = lines[start+1:]
	if end := slices.IndexFunc(lines, versionTitle.MatchString); end >= 0 {
		lines = lines[:end]
	}
	return strings.Join(lines, "\n")
}

// toHTML gives HTML that is safe inside a customer's WordPress admin.
func toHTML(markdown string) string {
	var unsafe bytes.Buffer
	// Readmes mix HTML into their Markdown, so it is let through here and sanitized below.
	converter := goldmark.New(goldmark.WithExtensions(extension.Linkify), goldmark.WithRendererOptions(markup.WithUnsafe()))
	_ = converter.Convert([]byte(markdown), &unsafe) // only the writer can fail

	policy := bluemonday.NewPolicy()
	policy.AllowElements("p", "br", "hr", "h2", "h3", "h4", "h5", "h6", "ul", "ol", "li", "dl", "dt", "dd", "blockquote", "pre", "code", "em", "strong", "b", "i")
	policy.AllowAttrs("href").OnElements("a")
	policy.AllowURLSchemes("http", "https", "mailto")
	return strings.TrimSpace(strings.ToValidUTF8(policy.Sanitize(unsafe.String()), "\ufffd"))
}

// plainText drops the tags that a header may have. Clients print it unescaped, so no angle bracket stays.
func plainText(value string) string {
	return strings.NewReplacer("<", "", ">", "").Replace(html.UnescapeString(bluemonday.StrictPolicy().Sanitize(value)))
}
