package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// SQLiteFile is the name of the database in the data folder.
const SQLiteFile = "keybridge.db"

// HasSQLiteFile reports whether the data folder holds a database. An empty file is none.
func (s Settings) HasSQLiteFile() (bool, error) {
	info, err := os.Stat(filepath.Join(s.DataDir, SQLiteFile))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return false, fmt.Errorf("cannot look for the database (%w); check %sDATA_DIR and its permissions", err, prefix)
	}
	return info.Size() > 0, nil
}
