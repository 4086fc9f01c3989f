package releases

import (
	"regexp"
	"slices"
	"strings"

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
	// fileTitle is a first line such as "*** Acme Changelog ***", with the line that may underline it.
	fileTitle = regexp.MustCompile(`(?i)^\s*[#=*]*[^\n#=*]*change ?log[ #=*]*\n([=-]{3,}\n)?`)
	// datedTitle is how WooCommerce's extensions start an entry: "2026-05-01 - version 1.1.0".
	datedTitle  = regexp.MustCompile(`(?im)^(\d{4}[.-]\d\d[.-]\d\d +[-–] +version .*)$`)
	versionWord = regexp.MustCompile(`\d[0-9A-Za-z.+_-]*`)
)

// readme gives an empty one if the release has none.
func (a archive) readme() (readme, error) {
	name := a.find("readme.txt")
	if name == "" {
		return readme{}, nil
	}
	data, fits, err := a.read(name, maxReadmeBytes)
	if err != nil {
		return readme{}, err
	}
	if !fits {
		return readme{}, license.Refuse(CodeTooLarge, "readme.txt is over the limit of %d MiB.", maxReadmeBytes>>20)
	}
	content, err := config.DecodeText(data)
	if err != nil {
		return readme{}, invalid("readme.txt cannot be read: %s.", err)
	}
	return parseReadme(content), nil
}

func parseReadme(content string) readme {
	lines := map[string][]string{}
	var section string
	var inCode bool
	// Text that was pasted from a web page has no-break spaces, which would hide titles and lists.
	for line := range strings.SplitSeq(strings.ReplaceAll(content, "\u00a0", " "), "\n") {
		if strings.HasPrefix(line, "```") && strings.Count(line, "```") == 1 {
			inCode = !inCode
		}
		title := sectionTitle.FindStringSubmatch(line)
		if title == nil {
			title = knownTitle.FindStringSubmatch(line)
		}
		switch {
		case title == nil, section == "" && strings.Contains(line, "==="): // the latter is the name
		case isByVersion(section) && versionTitle.MatchString("# "+title[1]):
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

func isByVersion(section string) bool {
	return section == "changelog" || section == "upgrade notice"
}

// parseChangelog reads a file that is all changelog, and drops its own title.
func parseChangelog(content string) string {
	content = datedTitle.ReplaceAllString(fileTitle.ReplaceAllString(content, ""), "#### $1")
	return parseReadme("== Changelog ==\n" + content).sections["changelog"]
}

// entryOf gives one version's entry in a changelog, or among the upgrade notices.
func entryOf(section, version string) string {
	lines := strings.Split(section, "\n")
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
	return strings.TrimSpace(strings.Join(lines, "\n"))
}
