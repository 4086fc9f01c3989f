package releases

import (
	"crypto/ed25519"
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
)

// maxSignatures leaves room for the old keys that sites still have after a change of key.
const maxSignatures = 5

// secretPrefix keeps a signing key from being taken for a signature, which has the same length.
const secretPrefix = "keybridge-signing-key:"

// SigningKey stays on the vendor's machine.
type SigningKey struct {
	private ed25519.PrivateKey
}

// NewSigningKey gives a random key.
func NewSigningKey() SigningKey {
	_, private, _ := ed25519.GenerateKey(nil) // never fails
	return SigningKey{private: private}
}

// ParseSigningKey reads what Secret gives.
func ParseSigningKey(secret string) (SigningKey, error) {
	encoded, isKey := strings.CutPrefix(strings.TrimSpace(secret), secretPrefix)
	seed, err := base64.StdEncoding.DecodeString(encoded)
	if !isKey || err != nil || len(seed) != ed25519.SeedSize {
		return SigningKey{}, errors.New("it is no signing key, such as keybridge release keygen writes")
	}
	return SigningKey{private: ed25519.NewKeyFromSeed(seed)}, nil
}

// Secret is the key as a line of text.
func (k SigningKey) Secret() string {
	return secretPrefix + base64.StdEncoding.EncodeToString(k.private.Seed())
}

// Public is what goes into the client's option public_key.
func (k SigningKey) Public() string {
	return base64.StdEncoding.EncodeToString(k.private[ed25519.SeedSize:])
}

// Sign signs a zip's SHA-384, as WordPress core does. It gives the signature and the public key, with a space between.
func (k SigningKey) Sign(zip io.Reader) (string, error) {
	hash := sha512.New384()
	if _, err := io.Copy(hash, zip); err != nil {
		return "", err
	}
	return signature{value: base64.StdEncoding.EncodeToString(ed25519.Sign(k.private, hash.Sum(nil))), key: k.Public()}.String(), nil
}

// signature comes with its public key only so that a vendor's mistake shows when publishing. A site trusts its own copy of the key.
type signature struct {
	value, key string // in base64
}

func (s signature) String() string {
	return s.value + " " + s.key
}

func (s signature) fits(sha384 []byte) bool {
	value, valueErr := base64.StdEncoding.DecodeString(s.value)
	key, keyErr := base64.StdEncoding.DecodeString(s.key)
	return errors.Join(valueErr, keyErr) == nil && len(key) == ed25519.PublicKeySize && ed25519.Verify(key, sha384, value)
}

// parseSignatures reads the lines of a signature file, or an HTTP header in which commas stand for the line ends.
func parseSignatures(text string) (all []signature) {
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == '\ufeff' || unicode.IsSpace(r) })
	for pair := range slices.Chunk(words, 2) {
		all = append(all, signature{value: pair[0], key: pair[len(pair)-1]})
	}
	return all
}

// CheckSignatureFile refuses an empty one, with which a zip would be published unsigned, and sites with a public key would refuse it.
func CheckSignatureFile(text string) error {
	if len(parseSignatures(text)) == 0 {
		return invalid("The signature file is empty. Sign the zip again with keybridge release sign.")
	}
	return nil
}

// checkSignatures refuses what would not verify on a site, and gives the signatures as they are stored.
func checkSignatures(text string, sha384 []byte) (string, error) {
	if strings.Contains(text, secretPrefix) {
		return "", invalid("That is the signing key, which must stay on your machine. Send the .sig file that keybridge release sign writes.")
	}
	var lines []string
	for _, s := range parseSignatures(text) {
		if !s.fits(sha384) {
			return "", invalid("The signature does not fit this zip. Sign the zip again with keybridge release sign.")
		}
		if lines = append(lines, s.String()); len(lines) > maxSignatures {
			return "", invalid("The limit is %d signatures for a release.", maxSignatures)
		}
	}
	return strings.Join(lines, "\n"), nil
}

// SignaturesOf gives a release's signatures, in base64.
func SignaturesOf(r Release) (values []string) {
	for _, s := range parseSignatures(r.Signatures) {
		values = append(values, s.value)
	}
	return values
}

// SignersOf gives the public keys that have signed a release, in base64.
func SignersOf(r Release) (keys []string) {
	for _, s := range parseSignatures(r.Signatures) {
		keys = append(keys, s.key)
	}
	return keys
}
