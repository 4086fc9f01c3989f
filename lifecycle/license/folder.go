package license

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"keybridge/internal/text"
)

// Folder is where on its host a WordPress is installed, such as "/staging". It is empty if the site did not tell.
// All folders of a host share its seat, so a folder matters only to who may give that seat up.
type Folder string

// Root is the Folder of a URL without a path.
const Root Folder = "/"

const maxFolderLength = 255

// Frees reports whether a deactivation from the folder frees a seat that was taken from another, or the same.
// Copies live below a site and not above it, so the root frees any.
func (f Folder) Frees(taken Folder) bool {
	return f == "" || f == Root || taken == "" || f == taken
}

// FolderOf gives the folder of an address that ParseSite takes. A bare host tells none:
// a plugin that sends only that may be in any folder.
func FolderOf(address string) Folder {
	_, rest, isURL := cutScheme(strings.TrimSpace(address))
	if end := strings.IndexAny(rest, "/?#"); end >= 0 {
		return ParseFolder(rest[end:])
	}
	if isURL {
		return Root
	}
	return ""
}

// ParseFolder reads the path of a site's address, however it is spelled and in whichever language the site is shown.
func ParseFolder(input string) Folder {
	if input == "" {
		return ""
	}
	if end := strings.IndexAny(input, "?#"); end >= 0 {
		input = input[:end]
	}
	if decoded, err := url.PathUnescape(input); err == nil {
		input = decoded
	}
	folder := path.Clean("/" + strings.ToLower(text.Line(input, len(input))))
	for isLanguage(path.Base(folder)) {
		folder = cmp.Or(folder[:strings.LastIndexByte(folder, '/')], string(Root))
	}
	if len(folder) > maxFolderLength {
		// The hash keeps apart two paths that start alike.
		return Folder(fmt.Sprintf("%.200s…%.16x", folder, sha256.Sum256([]byte(folder))))
	}
	return Folder(folder)
}

// longLanguages are those of three letters that sites use. The whole standard would make languages of /new, /old and /tmp.
var longLanguages = strings.Fields("ary ast azb bel ceb ckb dsb fil fur haw haz hsb kab kir oci rhg sah skr snd szl tah yue")

// isLanguage reports whether a multilingual plugin may have added the part of a path, as in de, pt-br, de_de_formal or zh-hans.
func isLanguage(part string) bool {
	tags := strings.Split(strings.ReplaceAll(part, "_", "-"), "-")
	_, err := language.ParseBase(tags[0])
	isBase := len(tags[0]) == 2 && (err == nil || isCountry(tags[0])) || slices.Contains(longLanguages, tags[0])
	return isBase && !slices.ContainsFunc(tags[1:], func(tag string) bool { return !isVariety(tag) })
}

// isCountry reports whether a code names one, as /jp and /cn do in place of their languages. /qa is more often a copy than Qatar.
func isCountry(code string) bool {
	region, err := language.ParseRegion(code)
	return err == nil && region.IsCountry() && code != "qa"
}

// isVariety reports whether a tag narrows a language: to a country, Latin America, a script or a form of address.
func isVariety(tag string) bool {
	var err error
	switch len(tag) {
	case 2:
		_, err = language.ParseRegion(tag)
	case 4:
		_, err = language.ParseScript(tag)
	default:
		return tag == "419" || tag == "formal" || tag == "informal"
	}
	return err == nil
}
