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
	path := filepath.Join(s.DataDir, "secret")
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
	draft := path + "." + rand.Text()
	defer func() { _ = os.Remove(draft) }()
	if err := writeNewSecret(draft); err != nil {
		return err
	}
	err := os.Link(draft, path)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		err = writeNewSecret(path) // Some shared folders have no hard links.
	}
	if folder, openErr := os.Open(dir); openErr == nil {
		_ = folder.Sync() // Windows cannot sync a folder.
		_ = folder.Close()
	}
	return err
}

func writeNewSecret(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	secret := make([]byte, 32)
	rand.Read(secret)
	_, err = file.WriteString(hex.EncodeToString(secret) + "\n")
	if err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return err
}
