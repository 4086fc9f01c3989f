package backup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"keybridge/config"
	"keybridge/internal/disk"
)

const draftSuffix = ".partial"

// WriteFile is Write to a file that only its owner can read, and that gets its name once it is whole.
// With overwrite it replaces an earlier backup, but still no other file.
func WriteFile(ctx context.Context, settings config.Settings, path string, overwrite bool) (Report, error) {
	if err := checkName(path, overwrite); err != nil {
		return Report{}, err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*"+draftSuffix)
	if err != nil {
		return Report{}, fmt.Errorf("cannot write in %s (%w); name a file in a folder that exists and is writable", filepath.Dir(path), errors.Unwrap(err))
	}
	defer disk.Discard(draft)
	report, err := Write(ctx, settings, draft)
	if err != nil {
		return Report{}, err
	}
	return report, keep(draft, path, func(from, to string) error {
		// A backup takes long enough for another to take the name.
		if err := checkName(to, overwrite); err != nil {
			return err
		}
		return os.Rename(from, to)
	})
}

// checkName guards above all against backup typed for restore, which would replace the only good archive with an empty one.
func checkName(path string, overwrite bool) error {
	info, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is a folder, a link or a device; name a file, or - for standard output", path)
	case info.Size() == 0: // as mktemp leaves it
		return nil
	case !isArchive(path):
		return fmt.Errorf("%s exists and is no Keybridge backup; choose another name", path)
	case !overwrite:
		return fmt.Errorf("%s exists; choose another name, or pass --overwrite", path)
	}
	return nil
}

func isArchive(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return startsAsArchive(file)
}

// keep gives a draft its name, and has both on the disk before it returns.
func keep(draft *os.File, path string, rename func(from, to string) error) error {
	if err := errors.Join(draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := rename(draft.Name(), path); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // Windows cannot sync a folder.
		_ = folder.Close()
	}
	return nil
}
