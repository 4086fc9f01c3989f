package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"keybridge/config"
	"keybridge/internal/disk"
	"keybridge/lifecycle"
	"keybridge/models"
)

// Restore makes the configured installation what the archive holds. A damaged archive, a wrong secret, and a database with
// licenses or a running server are refused before anything changes. If it fails or is killed later, it can be run again.
func Restore(ctx context.Context, settings config.Settings, file *io.SectionReader) (Report, error) {
	a, err := openArchive(ctx, file)
	if err != nil {
		return Report{}, err
	}
	if err := a.checkSecret(settings); err != nil {
		return Report{}, err
	}
	err = models.Restore(ctx, settings, a.schema, a, func() error {
		for _, name := range a.manifest.Files {
			if err := errors.Join(ctx.Err(), a.restoreRelease(settings.DataDir, name)); err != nil {
				return fmt.Errorf("cannot restore %s: %w", name, err)
			}
		}
		return nil
	})
	return a.manifest.report(), err
}

func (a *archive) checkSecret(settings config.Settings) error {
	// LoadSecret would generate a secret that cannot fit.
	path := filepath.Join(settings.DataDir, "secret")
	if _, err := os.Stat(path); settings.Secret == "" && errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("a backup does not hold its secret; set KEYBRIDGE_SECRET to the old server's, or copy that server's file secret to %s", path)
	}
	secret, err := settings.LoadSecret()
	if err != nil {
		return err
	}
	notes, err := a.secretNotes()
	if err != nil {
		return err
	}
	if err := lifecycle.CheckSecrets(lifecycle.Secrets{Present: secret, Previous: settings.SecretPrevious}, notes); err != nil {
		return fmt.Errorf("the backup's database cannot be opened: %w", err)
	}
	return nil
}

// restoreRelease gives the file its name last: on a move to MySQL, the old server may be serving it from the same folder.
func (a *archive) restoreRelease(dataDir, name string) error {
	entry, err := a.zip.Open(name)
	if err != nil {
		return err
	}
	defer entry.Close()
	path := filepath.Join(dataDir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	draft, err := os.OpenFile(path+draftSuffix, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	defer disk.Discard(draft)
	if _, err := io.Copy(draft, entry); err != nil {
		return err
	}
	return keep(draft, path, os.Rename)
}
