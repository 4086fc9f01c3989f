// Package spool keeps a stream on the disk, so that it takes no memory and can be read again.
package spool

import (
	"fmt"
	"io"
	"os"

	"keybridge/internal/disk"
)

// Copy reads source to its end. It prefers dir, because the temporary folder is often memory,
// and a container may have none that it can write. Unless it fails, call done to remove the copy.
func Copy(source io.Reader, dir string) (content *io.SectionReader, done func(), err error) {
	file, err := os.CreateTemp(dir, "spool-")
	if err != nil {
		if file, err = os.CreateTemp("", "keybridge-spool-"); err != nil {
			return nil, nil, fmt.Errorf("there is no place for a copy of the input (%w); check KEYBRIDGE_DATA_DIR, or set TMPDIR", err)
		}
	}
	// The copy holds keys or addresses. Without a name it cannot outlive the process, but Windows removes no file that is open.
	_ = os.Remove(file.Name())
	done = func() { disk.Discard(file) }
	size, err := io.Copy(file, source)
	if err != nil {
		done()
		return nil, nil, err
	}
	return io.NewSectionReader(file, 0, size), done, nil
}
