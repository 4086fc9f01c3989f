package releases

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"keybridge/internal/disk"
)

// filesFolder holds all that is ours in the data folder or the bucket.
const filesFolder = "releases"

// storage keeps files by their paths, each in a folder of its own. Its String names it to an admin.
type storage interface {
	fmt.Stringer
	put(ctx context.Context, file string, content *io.SectionReader) error
	open(ctx context.Context, file string) (stored, error)
	remove(ctx context.Context, file string) error
	// url gives anyone the file for fileLinkLife, which ends at the given time.
	url(ctx context.Context, file string, expires time.Time) (string, error)
}

// stored is an open file of the storage.
type stored interface {
	io.ReadSeekCloser
	io.ReaderAt
}

// folder is the storage in the data folder, whose files Keybridge serves itself.
type folder struct {
	root  string
	links links
}

func (f folder) String() string {
	return "the folder " + f.path(filesFolder)
}

func (f folder) path(file string) string {
	return filepath.Join(f.root, filepath.FromSlash(file))
}

// temporary is not in the system's temporary folder, which may be memory, or missing from a container.
func (f folder) temporary() (*os.File, error) {
	if err := os.MkdirAll(f.path(filesFolder), 0o700); err != nil {
		return nil, err
	}
	return os.CreateTemp(f.path(filesFolder), ".upload-*")
}

// put gives the file its name last, so that no download sees half of it.
func (f folder) put(_ context.Context, file string, content *io.SectionReader) error {
	draft, err := f.temporary()
	if err != nil {
		return err
	}
	defer disk.Discard(draft)
	if _, err := io.Copy(draft, content); err != nil {
		return err
	}
	if err := draft.Sync(); err != nil {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(f.path(file)), 0o700); err != nil {
		return err
	}
	return os.Rename(draft.Name(), f.path(file))
}

func (f folder) open(_ context.Context, file string) (stored, error) {
	return os.Open(f.path(file))
}

func (f folder) remove(_ context.Context, file string) error {
	if err := os.Remove(f.path(file)); err != nil {
		return err
	}
	return os.Remove(filepath.Dir(f.path(file)))
}

func (f folder) url(_ context.Context, file string, expires time.Time) (string, error) {
	return f.links.make(filePath, file, expires, file), nil
}
