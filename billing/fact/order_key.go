package fact

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"regexp"
)

// HashKey gives all that is kept of an order key, which opens the order's receipt. No secret goes
// into it, or a change of the secret would make every old order look like another with its id.
func HashKey(key string) string {
	if key == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(key))
	return hex.EncodeToString(sum[:])
}

var plainKey = regexp.MustCompile(`"key":("(?:[^"\\]|\\.)*")`)

// WithoutPlainKey brings a stored fact from before hashed order keys into today's form.
func WithoutPlainKey(data []byte) []byte {
	return plainKey.ReplaceAllFunc(data, func(field []byte) []byte {
		var key string
		_ = json.Unmarshal(plainKey.FindSubmatch(field)[1], &key) // the pattern admits only a string
		return []byte(`"key_hash":"` + HashKey(key) + `"`)
	})
}
