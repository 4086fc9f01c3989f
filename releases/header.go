package releases

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// headerBytes is how much of a file WordPress searches for headers.
const headerBytes = 8 << 10

// header is the start of a plugin's main file, or of a theme's style.css.
type header struct {
	file, text string
}

var commentEnd = regexp.MustCompile(`(\*/|\?>).*`)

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

// mainHeader finds the header by which WordPress knows the plugin or theme.
func (a archive) mainHeader(product *catalog.Product) (*header, error) {
	// Of several files with a plugin header, the one named after the product is the plugin.
	scripts := slices.DeleteFunc(append([]string{a.find(product.Slug + ".php")}, a.names...), func(name string) bool {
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
		return nil, invalid("The zip holds no plugin: no PHP file directly in %.200s/ has a Plugin Name header in its first 8 KiB.", a.folder)
	}
	switch {
	case themeErr != nil:
		return nil, themeErr
	case theme == nil && plugin != nil:
		return nil, invalid("The zip holds a plugin, and %s is a theme. If that is wrong, give it type: plugin in the catalog.", product.Slug)
	case theme == nil:
		return nil, invalid("The zip holds no theme: there is no %.200s/style.css with a Theme Name header in its first 8 KiB.", a.folder)
	case theme.field("Template") == "" && cmp.Or(a.files["index.php"], a.files["templates/index.html"], a.files["block-templates/index.html"]) == nil:
		return nil, invalid("WordPress would refuse the theme: it has neither index.php nor templates/index.html, and is no child theme.")
	}
	return theme, nil
}

// findHeader gives the first of the files that has the field, or nil.
func (a archive) findHeader(field string, names ...string) (*header, error) {
	var unreadable error
	for _, name := range names {
		if a.files[name] == nil {
			continue
		}
		var start bytes.Buffer
		if err := unpack(a.files[name], &start, headerBytes); err != nil {
			return nil, err
		}
		h := header{file: name, text: strings.ReplaceAll(start.String(), "\r", "\n")}
		if h.field(field) != "" {
			return &h, nil
		}
		if h.text = strings.NewReplacer("\x00", "", "\ufeff", "", "\xff\xfe", "", "\xfe\xff", "").Replace(h.text); h.field(field) != "" {
			unreadable = invalid("WordPress cannot read the header of %.200s. Save the file as UTF-8, without a byte-order mark.", h.file)
		}
	}
	return nil, unreadable
}
