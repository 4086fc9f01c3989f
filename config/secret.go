package config

import (
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const minSecretLength = 32

// LoadSecret returns the secret that was set. On SQLite without one, it
// reads the file "secret" in the data folder, and generates it if there is no database yet.
func (s Settings) LoadSecret() (string, error) {
	if s.Secret != "" || s.Database.MySQL != nil {
		return s.Secret, named("SECRET", s.checkSecret())
	}
	path := s.SecretPath()
	// The database is looked for first: a process that starts alongside writes its secret before that.
	hasData, err := s.HasSQLiteFile()
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(path); err != nil {
		if hasData {
			return "", fmt.Errorf("%s is missing, and the database beside it is encrypted with it; restore that file, or set %sSECRET to the same secret", path, prefix)
		}
		if err := generateSecret(path); err != nil && !errors.Is(err, fs.ErrExist) {
			return "", fmt.Errorf("cannot write the secret (%w); point %sDATA_DIR at a writable folder, or set %[2]sSECRET", err, prefix)
		}
	}
	secret, err := readSecret(path)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	if checkLength(secret, minSecretLength) != nil {
		return "", fmt.Errorf("%s is damaged; restore it from a backup, as license keys are encrypted with it", path)
	}
	return secret, nil
}

// SecretPath is where a generated secret is kept.
func (s Settings) SecretPath() string {
	return filepath.Join(s.DataDir, "secret")
}

// NewSecret makes a secret or a password that needs escaping nowhere.
func NewSecret() string {
	secret := make([]byte, 32)
	rand.Read(secret)
	return hex.EncodeToString(secret)
}

func readSecret(path string) (string, error) {
	text, err := readText(path)
	if err != nil {
		return "", err
	}
	if strings.TrimSpace(text) == "" {
		return "", errors.New("the file is empty; put the secret in it")
	}
	return strings.TrimRight(text, "\n"), nil
}

// generateSecret writes a draft and links it into place. A link never replaces
// a file, so of two processes one wins, and neither can read half a secret.
func generateSecret(path string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	draft, text := draftOf(path), NewSecret()+"\n"
	defer func() { _ = os.Remove(draft) }()
	if err := WriteNew(draft, text, 0o600); err != nil {
		return err
	}
	err := os.Link(draft, path)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		err = WriteNew(path, text, 0o600) // Some shared folders have no hard links.
	}
	syncFolder(dir)
	return err
}
