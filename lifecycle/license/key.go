package license

import (
	"crypto/rand"
	"crypto/sha256"
	"strings"
	"unicode"

	"keybridge/lifecycle/catalog"
)

const crockford = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"

// Origin is the purchase that a key is made from, so that it can be made again without the database.
type Origin struct {
	Product  *catalog.Product // as it was first bought
	Purchase string           // what its store knows it by
	Lost     int              // how many keys it has had before, as far as the store shows
}

// NewKey gives a random key.
func NewKey(prefix string) string {
	random := make([]byte, 16)
	_, _ = rand.Read(random) // never fails
	return KeyFrom(prefix, random)
}

// KeyFrom gives the prefix and four groups of four characters, which are 80 bits of the first 16 bytes.
func KeyFrom(prefix string, bytes []byte) string {
	key := []byte(prefix)
	for i, b := range bytes[:16] {
		if i%4 == 0 {
			key = append(key, '-')
		}
		key = append(key, crockford[b%32])
	}
	return string(key)
}

// FoldKey undoes what typing, pasting and word processors do to a key.
func FoldKey(key string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r <= unicode.MaxASCII:
		case unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point):
			return -1
		case unicode.Is(unicode.Dash, r):
			return '-'
		}
		return unicode.ToUpper(r)
	}, key))
}

// HashKey is KeyID as the database holds it.
func HashKey(key string) []byte {
	sum := sha256.Sum256([]byte(FoldKey(key)))
	return sum[:]
}

// KeyID is the same for all the ways of typing one key.
func KeyID(key string) [sha256.Size]byte {
	return [sha256.Size]byte(HashKey(key))
}

// MaskKey shows a key's prefix and last four characters, and never more than half of a short key.
func MaskKey(key string) (mask, tail string) {
	runes := []rune(key)
	tail = string(runes[len(runes)-min(4, len(runes)/2):])
	groups := strings.Split(key, "-")
	if len(groups) == 5 && len(groups[0]) <= 16 && len(key)-len(groups[0]) == 20 {
		return groups[0] + "-****-****-****-" + tail, FoldKey(tail)
	}
	return "****" + tail, FoldKey(tail)
}
