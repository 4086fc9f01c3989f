package config

import (
	"cmp"
	"crypto/rand"
	"io/fs"
	"os"
)

// WriteNew writes a file through to the disk. It replaces none, and leaves none if it fails.
func WriteNew(path, text string, mode fs.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = cmp.Or(err, file.Sync(), file.Close()); err != nil {
		_ = os.Remove(path)
	}
	return err
}

// draftOf names a file that is to take the place of another.
func draftOf(path string) string {
	return path + "." + rand.Text()
}

func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync() // Windows cannot sync a folder.
		_ = folder.Close()
	}
}
