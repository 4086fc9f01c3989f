package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"keybridge/internal/spool"
	"keybridge/transfer"
)

// openImport opens a file so that it can be read more than once. What comes through a pipe is copied first.
func openImport(path, dataDir string) (content *io.SectionReader, done func(), err error) {
	file := os.Stdin
	if path != "-" {
		if file, err = os.Open(path); err != nil {
			if failure, ok := errors.AsType[*fs.PathError](err); ok {
				err = failure.Err
			}
			return nil, nil, fmt.Errorf("the file cannot be read (%w); check its path and permissions", err)
		}
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		return io.NewSectionReader(file, 0, info.Size()), func() { _ = file.Close() }, nil
	}
	defer func() { _ = file.Close() }()
	if err == nil && info.IsDir() {
		return nil, nil, errors.New("this is a folder; name a CSV file")
	}
	// One byte past the limit is enough for the import to refuse the file.
	return spool.Copy(io.LimitReader(file, transfer.MaxFileBytes+1), dataDir)
}
