package releases

import (
	"bytes"
	"cmp"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"keybridge/config"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
)

// headerBytes is how much of a file WordPress searches for headers.
const headerBytes = 8 << 10

// header is the start of a plugin's main file, or of a theme's style.css.
type header struct {
	file, text string
}

var (
	commentEnd  = regexp.MustCompile(`(\*/|\?>).*`)
	requirement = regexp.MustCompile(`\d+(\.\d+)*`)
)

// field reads a header as WordPress's get_file_data does.
func (h header) field(name string) string {
	match := regexp.MustCompile(`(?mi)^(?:[ \t]*<\?php)?[ \t/*#@]*` + name + `:(.*)$`).FindStringSubmatch(h.text)
	if match == nil {
		return ""
	}
	value := strings.Trim(commentEnd.ReplaceAllString(match[1], ""), " \t\x00\v")
	if !utf8.ValidString(value) {
		value, _ = charmap.Windows1252.NewDecoder().String(value) // which decodes any bytes
	}
	return value
}

// describe reads what a release says about itself.
func describe(files archive, product *catalog.Product) (Release, error) {
	h, err := files.mainHeader(product)
	if err != nil {
		return Release{}, err
	}
	version := h.field("Version")
	switch {
	case version == "":
		return Release{}, invalid("%s has no Version header in its first 8 KiB.", h.file)
	case len(version) > maxVersionLength || !wellFormedVersion.MatchString(version) || !strings.ContainsAny(version, "0123456789"):
		return Release{}, invalid("The Version of %s is %.100q. Write it like 1.2.0 or 1.2.0-beta1, in at most %d characters.", h.file, version, maxVersionLength)
	}
	about, err := files.readme()
	if err != nil {
		return Release{}, err
	}
	needs := func(name string) string {
		return text.Line(cmp.Or(requirement.FindString(h.field(name)), requirement.FindString(about.field(name))), 32)
	}
	return Release{
		ProductID: product.ID, Rollout: 100, Images: map[string]string{}, Version: version, VersionKey: versionKey(version), Beta: betaVersion.MatchString(version),
		Author: text.Line(plainText(h.field("Author")), 255), Homepage: webURL(cmp.Or(h.field("Plugin URI"), h.field("Theme URI"))),
		Requires: needs("Requires at least"), RequiresPHP: needs("Requires PHP"), Tested: needs("Tested up to"),
		Description: toHTML(cmp.Or(about.sections["description"], h.field("Description"))),
		Changelog:   toHTML(about.sections["changelog"]), Notes: toHTML(about.notesOf(version)),
	}, nil
}

func webURL(address string) string {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || len(address) > 2000 || strings.ContainsAny(address, ` "'<>`) {
		return ""
	}
	return address
}

// mainHeader finds the header by which WordPress knows the plugin or theme.
func (a archive) mainHeader(product *catalog.Product) (*header, error) {
	// Of several files with a plugin header, the one named after the product is the plugin.
	scripts := slices.DeleteFunc(append([]string{product.Slug + ".php"}, slices.Sorted(maps.Keys(a))...), func(name string) bool {
		return !strings.HasSuffix(name, ".php") || strings.HasPrefix(name, ".") || strings.Contains(name, "/")
	})
	plugin, pluginErr := a.findHeader("Plugin Name", scripts...)
	theme, themeErr := a.findHeader("Theme Name", "style.css")
	if product.Type != config.TypeTheme {
		switch {
		case plugin != nil, pluginErr != nil:
			return plugin, pluginErr
		case theme != nil:
			return nil, invalid("The zip holds a theme, and %s is a plugin. If that is wrong, give it type: theme in the catalog.", product.Slug)
		}
		return nil, invalid("The zip holds no plugin: no PHP file directly in %s/ has a Plugin Name header in its first 8 KiB.", product.Slug)
	}
	switch {
	case themeErr != nil:
		return nil, themeErr
	case theme == nil && plugin != nil:
		return nil, invalid("The zip holds a plugin, and %s is a theme. If that is wrong, give it type: plugin in the catalog.", product.Slug)
	case theme == nil:
		return nil, invalid("The zip holds no theme: there is no %s/style.css with a Theme Name header in its first 8 KiB.", product.Slug)
	case theme.field("Template") == "" && cmp.Or(a["index.php"], a["templates/index.html"], a["block-templates/index.html"]) == nil:
		return nil, invalid("WordPress would refuse the theme: it has neither index.php nor templates/index.html, and is no child theme.")
	}
	return theme, nil
}

// findHeader gives the first of the files that has the field, or nil.
func (a archive) findHeader(field string, names ...string) (*header, error) {
	var unreadable error
	for _, name := range names {
		if a[name] == nil {
			continue
		}
		var start bytes.Buffer
		if err := unpack(a[name], &start, headerBytes); err != nil {
			return nil, err
		}
		h := header{file: text.Line(name, 200), text: strings.ReplaceAll(start.String(), "\r", "\n")}
		if h.field(field) != "" {
			return &h, nil
		}
		if h.text = strings.NewReplacer("\x00", "", "\ufeff", "", "\xff\xfe", "", "\xfe\xff", "").Replace(h.text); h.field(field) != "" {
			unreadable = invalid("WordPress cannot read the header of %s. Save the file as UTF-8, without a byte-order mark.", h.file)
		}
	}
	return nil, unreadable
}
