package lifecycle

import (
	"crypto/rand"
	"crypto/sha256"
	"strings"
	"unicode"

	"keybridge/models"
)

const crockford = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"

// newKey gives the prefix and four groups of four characters, which are 80 random bits.
func newKey(prefix string) string {
	var random [16]byte
	_, _ = rand.Read(random[:]) // never fails
	key := []byte(prefix)
	for i, b := range random {
		if i%4 == 0 {
			key = append(key, '-')
		}
		key = append(key, crockford[b%32])
	}
	return string(key)
}

// foldKey undoes what typing, pasting and word processors do to a key.
func foldKey(key string) string {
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

func hashKey(key string) []byte {
	sum := sha256.Sum256([]byte(foldKey(key)))
	return sum[:]
}

// KeyID is the same for all the ways of typing one key.
func KeyID(key string) [sha256.Size]byte {
	return [sha256.Size]byte(hashKey(key))
}

// maskKey shows a key's prefix and last four characters, and never more than half of a short key.
func maskKey(key string) (mask, tail string) {
	runes := []rune(key)
	tail = string(runes[len(runes)-min(4, len(runes)/2):])
	groups := strings.Split(key, "-")
	if len(groups) == 5 && len(groups[0]) <= 16 && len(key)-len(groups[0]) == 20 {
		return groups[0] + "-****-****-****-" + tail, foldKey(tail)
	}
	return "****" + tail, foldKey(tail)
}

// setKey stores a key in the only forms that the database may hold.
func (s *Service) setKey(row *models.License, key string) {
	row.KeyHash, row.KeySealed = hashKey(key), s.vault.Seal(key)
	row.KeyMask, row.KeyTail = maskKey(key)
}
