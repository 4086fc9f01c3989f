package lifecycle

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"slices"
	"sync/atomic"
)

// sealVersion leads every sealed value, so that a later cipher can be told from this one.
const sealVersion = 1

// secret is the keys that one secret gives.
type secret struct {
	cipher  cipher.AEAD
	signing []byte
}

func newSecret(text string) (*secret, error) {
	keys, err := hkdf.Key(sha256.New, []byte(text), nil, "keybridge", 64)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(keys[:32])
	if err != nil {
		return nil, err
	}
	gcm, err := cipher.NewGCMWithRandomNonce(block)
	return &secret{cipher: gcm, signing: keys[32:]}, err
}

// proof stands for the secret in the database, and gives nothing of it away.
func (s *secret) proof() string {
	return hex.EncodeToString(sign(s.signing, "secret", ""))
}

func (s *secret) seal(value string) []byte {
	return s.cipher.Seal([]byte{sealVersion}, nil, []byte(value), nil)
}

func (s *secret) open(sealed []byte) (value string, ok bool) {
	if len(sealed) == 0 || sealed[0] != sealVersion {
		return "", false
	}
	opened, err := s.cipher.Open(nil, nil, sealed[1:], nil)
	return string(opened), err == nil
}

func sign(key []byte, purpose, value string) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(purpose + "\x00" + value))
	return mac.Sum(nil)
}

// Vault encrypts and signs with keys derived from the installation's secret.
type Vault struct {
	secrets []*secret              // the present one, and while it is being changed the previous
	sealing atomic.Pointer[secret] // the one that the database is under, which every node can open
	lasting []byte                 // the signing key of the installation's first secret
}

// Seal encrypts a value for the database.
func (v *Vault) Seal(value string) []byte {
	return v.sealing.Load().seal(value)
}

// Open decrypts what Seal gave.
func (v *Vault) Open(sealed []byte) (string, error) {
	for _, s := range v.secrets {
		if value, ok := s.open(sealed); ok {
			return value, nil
		}
	}
	return "", errors.New("a value in the database cannot be decrypted; if the secret was changed, set KEYBRIDGE_SECRET_PREVIOUS to the old one and restart")
}

// Sign authenticates a value, and gives the same after a change of the secret. A signature for one purpose is worthless for another.
func (v *Vault) Sign(purpose, value string) []byte {
	return sign(v.lasting, purpose, value)
}

// SignLink is Sign with the present secret. It is for what runs out, and what anyone with a leaked secret could forge.
func (v *Vault) SignLink(purpose, value string) []byte {
	return sign(v.secrets[0].signing, purpose, value)[:18]
}

// IsOurLink reports whether SignLink gave a signature, with the present secret or the previous.
func (v *Vault) IsOurLink(purpose, value string, signature []byte) bool {
	return slices.ContainsFunc(v.secrets, func(s *secret) bool { return hmac.Equal(signature, sign(s.signing, purpose, value)[:18]) })
}

// Hide encrypts a text so that it always gives the same, and can stand for it in the database.
func (v *Vault) Hide(text string) string {
	nonce := v.Sign("veil nonce", text)[:veilNonceSize]
	return base64.RawURLEncoding.EncodeToString(append(nonce, v.veil(nonce, []byte(text))...))
}

// Reveal undoes Hide. It gives "" for anything else.
func (v *Vault) Reveal(hidden string) string {
	data, _ := base64.RawURLEncoding.DecodeString(hidden)
	if len(data) < veilNonceSize {
		return ""
	}
	if text := string(v.veil(data[:veilNonceSize], data[veilNonceSize:])); v.Hide(text) == hidden {
		return text
	}
	return ""
}

const veilNonceSize = 12

func (v *Vault) veil(nonce, text []byte) []byte {
	block, _ := aes.NewCipher(v.Sign("veil", "")) // a signature has the length of a key
	veiled := make([]byte, len(text))
	cipher.NewCTR(block, append(slices.Clone(nonce), 0, 0, 0, 0)).XORKeyStream(veiled, text)
	return veiled
}

// InstallationID is the same on all nodes that share the secret, and gives nothing of it away.
func (v *Vault) InstallationID() string {
	return hex.EncodeToString(v.Sign("installation", "")[:8])
}
