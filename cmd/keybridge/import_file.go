package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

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
	return spool(file, dataDir)
}

// spool stops one byte past the limit, which is enough for the import to refuse the file.
func spool(pipe io.Reader, dataDir string) (content *io.SectionReader, done func(), err error) {
	// The temporary folder is often memory, and a container may have none that it can write.
	file, err := os.CreateTemp(dataDir, "import-")
	if err != nil {
		if file, err = os.CreateTemp("", "keybridge-import-"); err != nil {
			return nil, nil, fmt.Errorf("there is no place for a copy of the input (%w); name a file, or set TMPDIR", err)
		}
	}
	// The copy holds keys. Without a name it cannot outlive the process, but Windows removes no file that is open.
	_ = os.Remove(file.Name())
	done = func() { _, _ = file.Close(), os.Remove(file.Name()) }
	size, err := io.Copy(file, io.LimitReader(pipe, transfer.MaxFileBytes+1))
	if err != nil {
		done()
		return nil, nil, err
	}
	return io.NewSectionReader(file, 0, size), done, nil
}
