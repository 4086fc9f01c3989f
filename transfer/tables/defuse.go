package tables

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// defuse decrypts what the PHP library defuse/php-encryption 2 has encrypted with a key.
type defuse struct {
	key []byte
}

const (
	keyHeader, messageHeader  = "\xde\xf0\x00\x00", "\xde\xf5\x02\x00"
	keySize, saltSize, ivSize = 32, 32, aes.BlockSize
)

// readDefuse takes the folder that holds defuse.txt, or that file. pluginFolder is where the plugin keeps it.
func readDefuse(path, pluginFolder string) (*defuse, error) {
	where := fmt.Sprintf("the plugin keeps defuse.txt in wp-content/uploads/%s, unless wp-config.php defines its ..._PLUGIN_DEFUSE; then put that value into such a file", pluginFolder)
	if path == "" {
		return nil, errors.New("the keys are encrypted, so --secrets must name the folder of their secret; " + where)
	}
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		path = filepath.Join(path, "defuse.txt")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, where)
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(file, 4096), unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	d := parseDefuse(string(text))
	if d == nil {
		return nil, fmt.Errorf("%s is damaged, or is another file; it must hold 136 hex digits that start with def00000", path)
	}
	return d, nil
}

// parseDefuse reads a header, a key and the checksum of both, or gives nil.
func parseDefuse(text string) *defuse {
	data, err := hex.DecodeString(strings.TrimSpace(text))
	const end = len(keyHeader) + keySize
	if err != nil || len(data) != end+sha256.Size || !bytes.HasPrefix(data, []byte(keyHeader)) {
		return nil
	}
	if sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil
	}
	return &defuse{key: data[len(keyHeader):end]}
}

// open reads a header, a salt, an IV, the ciphertext and a tag over all that. It gives "" for what is damaged, or under another key.
func (d *defuse) open(text string) string {
	data, err := hex.DecodeString(strings.TrimSpace(text))
	const start = len(messageHeader) + saltSize + ivSize
	if err != nil || len(data) < start+sha256.Size || !bytes.HasPrefix(data, []byte(messageHeader)) {
		return ""
	}
	signed, tag := data[:len(data)-sha256.Size], data[len(data)-sha256.Size:]
	salt, iv, message := signed[len(messageHeader):start-ivSize], signed[start-ivSize:start], signed[start:]
	mac := hmac.New(sha256.New, d.derive(salt, "KeyForAuthentication"))
	mac.Write(signed)
	if !hmac.Equal(mac.Sum(nil), tag) {
		return ""
	}
	block, _ := aes.NewCipher(d.derive(salt, "KeyForEncryption")) // its length fits
	cipher.NewCTR(block, iv).XORKeyStream(message, message)
	return string(message)
}

func (d *defuse) derive(salt []byte, purpose string) []byte {
	key, _ := hkdf.Key(sha256.New, d.key, salt, "DefusePHP|V2|"+purpose, keySize) // fails only for a length that is too great
	return key
}
