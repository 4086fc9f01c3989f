package main

import (
	"errors"
	"io"
	"os"

	"keybridge/internal/spool"
	"keybridge/transfer"
)

// openImport lets a file be read more than once. What comes through a pipe is copied first.
func openImport(file *os.File, dataDir string) (content *io.SectionReader, done func(), err error) {
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		return io.NewSectionReader(file, 0, info.Size()), func() {}, nil
	}
	if err == nil && info.IsDir() {
		return nil, nil, errors.New("this is a folder; name a CSV file")
	}
	// One byte past the limit is enough for the import to refuse the file.
	return spool.Copy(io.LimitReader(file, transfer.MaxFileBytes+1), dataDir)
}
