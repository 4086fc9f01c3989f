package backup

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"keybridge/config"
	"keybridge/models"
)

// writer is an archive while it is being written.
type writer struct {
	zip      *zip.Writer
	manifest manifest
	releases []string // the files that the rows so far have named
}

// Write streams an archive of the configured installation, which may be serving. It needs no secret, and changes nothing.
func Write(ctx context.Context, settings config.Settings, to io.Writer) (Report, error) {
	sum := sha256.New()
	w := &writer{
		zip:      zip.NewWriter(io.MultiWriter(to, sum)),
		manifest: manifest{Format: format, MadeAt: time.Now().UTC().Truncate(time.Second), Tables: map[string]tableInfo{}},
	}
	w.zip.RegisterCompressor(zip.Deflate, func(to io.Writer) (io.WriteCloser, error) { return flate.NewWriter(to, flate.BestSpeed) })
	if _, err := w.create(markerName, zip.Store); err != nil {
		return Report{}, err
	}
	if err := models.ReadSnapshot(ctx, settings, w.addTables); err != nil {
		return Report{}, err
	}
	// A release's file is stored before its row, and never changed or removed. So these are the snapshot's, whatever has happened since.
	for _, name := range w.releases {
		if err := errors.Join(ctx.Err(), w.addRelease(settings.DataDir, name)); err != nil {
			return Report{}, err
		}
	}
	if err := w.close(); err != nil {
		return Report{}, err
	}
	_, err := fmt.Fprintf(to, "%x", sum.Sum(nil))
	return w.manifest.report(), err
}

func (w *writer) create(name string, method uint16) (io.Writer, error) {
	header := &zip.FileHeader{Name: name, Method: method, Modified: w.manifest.MadeAt}
	header.SetMode(0o600)
	return w.zip.CreateHeader(header)
}

func (w *writer) addTables(snapshot *models.Snapshot) error {
	w.manifest.Schema = snapshot.Version
	for _, table := range snapshot.Tables {
		if staysBehind(table) {
			continue
		}
		if err := w.addTable(snapshot, table); err != nil {
			return fmt.Errorf("cannot back up %s: %w", table.Name, err)
		}
	}
	return nil
}

func (w *writer) addTable(snapshot *models.Snapshot, table models.Table) error {
	entry, err := w.create(tablesFolder+table.Name, zip.Deflate)
	if err != nil {
		return err
	}
	info, out := tableInfo{Columns: table.Columns}, bufio.NewWriterSize(entry, 64<<10)
	err = snapshot.Rows(table, func(row models.Values) error {
		if info.Rows++; table.Name == releasesTable {
			w.releases = append(w.releases, textIn(table, row, "file"))
		}
		line, err := appendRow(out.AvailableBuffer(), row)
		if err == nil {
			_, err = out.Write(line)
		}
		return err
	})
	if err != nil {
		return err
	}
	if info.LastID, err = snapshot.LastID(table); err != nil {
		return err
	}
	w.manifest.Tables[table.Name] = info
	return out.Flush()
}

// addRelease only notes a file that is missing, because one lost zip must not stop every backup of the licenses.
func (w *writer) addRelease(dataDir, name string) error {
	file, err := (*os.File)(nil), fs.ErrNotExist
	if isReleasePath(name) {
		file, err = os.Open(filepath.Join(dataDir, filepath.FromSlash(name)))
	}
	if errors.Is(err, fs.ErrNotExist) {
		w.manifest.Absent = append(w.manifest.Absent, name)
		return nil
	} else if err != nil {
		return fmt.Errorf("%w; back up as the user that runs the server", err)
	}
	defer file.Close()
	entry, err := w.create(name, zip.Store)
	if err != nil {
		return err
	}
	w.manifest.Files = append(w.manifest.Files, name)
	_, err = io.Copy(entry, file)
	return err
}

func (w *writer) close() error {
	entry, err := w.create(manifestName, zip.Deflate)
	if err != nil {
		return err
	}
	if err := json.NewEncoder(entry).Encode(w.manifest); err != nil {
		return err
	}
	return w.zip.Close()
}
