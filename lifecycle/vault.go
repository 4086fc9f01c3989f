package lifecycle

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"

	"gorm.io/gorm"

	"keybridge/models"
)

// sealVersion leads every sealed value, so that a later secret can be told from this one.
const sealVersion = 1

// Vault encrypts and signs with keys derived from the installation's secret.
type Vault struct {
	cipher  cipher.AEAD
	signing []byte
}

func openVault(ctx context.Context, db *models.DB, secret string) (*Vault, error) {
	keys, err := hkdf.Key(sha256.New, []byte(secret), nil, "keybridge", 64)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(keys[:32])
	if err != nil {
		return nil, err
	}
	gcm, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil, err
	}
	vault := &Vault{cipher: gcm, signing: keys[32:]}

	proof := hex.EncodeToString(vault.Sign("secret", ""))
	return vault, db.Write(ctx, func(tx *gorm.DB) error {
		stored, err := models.KeepFirstNote(tx, "secret_proof", proof)
		if err == nil && stored != proof {
			return errors.New("the secret does not fit this database; set KEYBRIDGE_SECRET, or restore the file secret in the data folder, to the one that it was created with")
		}
		return err
	})
}

// Seal encrypts a value for the database.
func (v *Vault) Seal(value string) []byte {
	return v.cipher.Seal([]byte{sealVersion}, nil, []byte(value), nil)
}

// Open decrypts what Seal gave.
func (v *Vault) Open(sealed []byte) (string, error) {
	if len(sealed) == 0 || sealed[0] != sealVersion {
		return "", errors.New("a sealed value has an unknown version")
	}
	value, err := v.cipher.Open(nil, nil, sealed[1:], nil)
	return string(value), err
}

// Sign authenticates a value. A signature for one purpose is worthless for another.
func (v *Vault) Sign(purpose, value string) []byte {
	mac := hmac.New(sha256.New, v.signing)
	mac.Write([]byte(purpose + "\x00" + value))
	return mac.Sum(nil)
}

// InstallationID is the same on all nodes that share the secret, and gives nothing of it away.
func (v *Vault) InstallationID() string {
	return hex.EncodeToString(v.Sign("installation", "")[:8])
}
