package license

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"keybridge/lifecycle/catalog"
)

// randomLength is how many characters of one of our keys follow its prefix.
const randomLength = 16

var (
	// lookAlikes are the letters that Crockford's alphabet leaves out, because people take its digits for them.
	lookAlikes = strings.NewReplacer("O", "0", "I", "1", "L", "1")
	// bareKey is one of our keys without its dashes, as someone may have read it.
	bareKey = regexp.MustCompile(`^[A-Z0-9]{1,16}[A-TV-Z0-9]{16}$`)
)

// MendTail gives the last characters of one of our keys, for what someone has read there.
func MendTail(typed string) string {
	return lookAlikes.Replace(FoldKey(typed))
}

// KeysMeantBy lists the other keys of our own form that someone may have meant: with O for 0, I or L for 1,
// or spaces inside. What was typed may be an imported key as it stands, so look for that first.
func KeysMeantBy(typed string, products []*catalog.Product) []string {
	typed = FoldKey(typed)
	unspaced := strings.Join(strings.FieldsFunc(typed, unicode.IsSpace), "")
	bare := strings.ReplaceAll(unspaced, "-", "")
	if !bareKey.MatchString(bare) {
		return nil
	}
	prefix, random := bare[:len(bare)-randomLength], lookAlikes.Replace(bare[len(bare)-randomLength:])
	groups := "-" + random[:4] + "-" + random[4:8] + "-" + random[8:12] + "-" + random[12:]

	var keys []string
	if strings.HasPrefix(unspaced, prefix+"-") { // the catalog may have had this prefix once
		keys = append(keys, prefix+groups)
	}
	// A prefix may hold both the letters and the digits, so only the catalog can mend it.
	for _, product := range products {
		readsAlike := len(product.KeyPrefix) == len(prefix) && lookAlikes.Replace(product.KeyPrefix) == lookAlikes.Replace(prefix)
		if readsAlike && !slices.Contains(keys, product.KeyPrefix+groups) {
			keys = append(keys, product.KeyPrefix+groups)
		}
	}
	return slices.DeleteFunc(keys, func(key string) bool { return key == typed })
}
