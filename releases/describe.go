package releases

import (
	"cmp"
	"fmt"
	"net/url"
	"path"
	"regexp"
	"strings"

	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const (
	maxChangelogFileBytes = 8 << 20
	// maxChangelogBytes is how much of that file is kept, since every site stores it with each update check.
	maxChangelogBytes = 64 << 10
	maxNoticeLength   = 300
)

var requirement = regexp.MustCompile(`\d+(\.\d+)*`)

// description is what a zip says about itself.
type description struct {
	Release
	images   []models.Image
	warnings []string
}

func (d *description) warn(format string, args ...any) {
	d.warnings = append(d.warnings, fmt.Sprintf(format, args...))
}

func describe(zip archive, product *catalog.Product) (d description, err error) {
	h, err := zip.mainHeader(product)
	if err != nil {
		return d, err
	}
	version := h.field("Version")
	switch {
	case version == "":
		return d, invalid("%.200s has no Version header in its first 8 KiB.", h.file)
	case len(version) > license.MaxVersionLength || !wellFormedVersion.MatchString(version) || !strings.ContainsAny(version, "0123456789"):
		return d, invalid("The Version of %.200s is %.100q. Write it like 1.2.0 or 1.2.0-beta1, in at most %d characters.", h.file, version, license.MaxVersionLength)
	}
	about, err := zip.readme()
	if err != nil {
		return d, err
	}
	needs := func(name string) string {
		return text.Line(cmp.Or(requirement.FindString(h.field(name)), requirement.FindString(about.field(name))), 32)
	}
	d.Release = Release{
		ProductID: product.ID, Version: version, VersionKey: versionKey(version), Beta: betaVersion.MatchString(version),
		MainFile: strings.ToValidUTF8(path.Join(zip.folder, h.file), "?"), Images: map[string]string{},
		Author: text.Line(plainText(h.field("Author")), 255), Homepage: webURL(cmp.Or(h.field("Plugin URI"), h.field("Theme URI"))),
		Requires: needs("Requires at least"), RequiresPHP: needs("Requires PHP"), Tested: needs("Tested up to"),
		Description:   toHTML(cmp.Or(about.sections["description"], h.field("Description"))),
		UpgradeNotice: toLine(entryOf(about.sections["upgrade notice"], version), maxNoticeLength),
	}
	if err := d.readChangelog(zip, about.sections["changelog"]); err != nil {
		return d, err
	}
	return d, d.readImages(zip)
}

// readChangelog takes a file of its own unless the readme tells of this version.
func (d *description) readChangelog(zip archive, changelog string) error {
	name := zip.find("changelog.txt", "changelog.md", "changelog", "changes.txt", "changes.md")
	if name != "" && entryOf(changelog, d.Version) == "" {
		data, fits, err := zip.read(name, maxChangelogFileBytes)
		if err != nil {
			return err
		}
		switch content, err := config.DecodeText(data); {
		case !fits:
			d.warn("%s is not shown, because it is over the limit of %d MiB.", name, maxChangelogFileBytes>>20)
		case err != nil:
			d.warn("%s is not shown, because it cannot be read: %s.", name, err)
		default:
			changelog = cmp.Or(parseChangelog(firstLines(content, maxChangelogBytes)), changelog)
		}
	}
	d.Changelog, d.Notes = toHTML(changelog), toHTML(entryOf(changelog, d.Version))
	return nil
}

func firstLines(content string, limit int) string {
	if len(content) <= limit {
		return content
	}
	return content[:strings.LastIndexByte(content[:limit], '\n')+1]
}

func webURL(address string) string {
	u, err := url.Parse(address)
	isWeb := err == nil && (u.Scheme == "http" || u.Scheme == "https")
	fitsInLink := len(address) <= 2000 && !strings.ContainsAny(address, ` "'<>`)
	if !isWeb || !fitsInLink {
		return ""
	}
	return address
}
