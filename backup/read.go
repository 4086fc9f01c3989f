package backup

import (
	"archive/zip"
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"keybridge/models"
)

// These only keep a broken archive from filling the memory. The longest row is a webhook's body of 8 MiB, in hexadecimal.
const maxRowBytes, maxManifestBytes = 64 << 20, 64 << 20

var errNoArchive = errors.New("this is no Keybridge backup; name the file as keybridge backup wrote it, neither unpacked nor packed again")

func damaged(format string, args ...any) error {
	return fmt.Errorf("the backup is damaged: %s; copy it again, as a binary file, or use another", fmt.Sprintf(format, args...))
}

// archive is one that has passed its checks.
type archive struct {
	zip      *zip.Reader
	manifest manifest
	schema   models.Schema
}

func openArchive(ctx context.Context, file *io.SectionReader) (*archive, error) {
	content, err := checkSum(file)
	if err != nil {
		return nil, err
	}
	a := &archive{}
	if a.zip, err = zip.NewReader(content, content.Size()); err != nil {
		return nil, damaged("%v", err)
	}
	if err := a.readManifest(); err != nil {
		return nil, err
	}
	if a.schema, err = models.SchemaAt(ctx, a.manifest.Schema); err != nil {
		return nil, fmt.Errorf("the backup cannot be read: %w", err)
	}
	return a, a.checkEntries()
}

// checkSum gives the zip, if not a byte of the file has changed.
func checkSum(file *io.SectionReader) (*io.SectionReader, error) {
	const sumLength = 2 * sha256.Size
	var written [sumLength]byte
	if !startsAsArchive(file) {
		return nil, errNoArchive
	}
	content, sum := io.NewSectionReader(file, 0, max(0, file.Size()-sumLength)), sha256.New()
	if _, err := io.Copy(sum, content); err != nil {
		return nil, err
	}
	if _, err := file.ReadAt(written[:], content.Size()); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if hex.EncodeToString(sum.Sum(nil)) != string(written[:]) {
		return nil, damaged("it was cut off or changed, and its checksum does not fit")
	}
	return content, nil
}

func (a *archive) readManifest() error {
	entry, err := a.zip.Open(manifestName)
	if err != nil {
		return damaged("%v", err)
	}
	defer entry.Close()
	err = json.NewDecoder(io.LimitReader(entry, maxManifestBytes)).Decode(&a.manifest)
	switch {
	case a.manifest.Format > format: // its other fields may be beyond this version
		return fmt.Errorf("the backup has format %d, and this Keybridge knows only %d; run a newer Keybridge", a.manifest.Format, format)
	case err != nil, a.manifest.Format < 1, a.manifest.Schema < 1:
		return damaged("%s cannot be read", manifestName)
	}
	return nil
}

func (a *archive) checkEntries() error {
	names := slices.Clone(a.manifest.Files)
	if i := slices.IndexFunc(names, func(name string) bool { return !isReleasePath(name) }); i >= 0 {
		return damaged("%q is not in the folder of releases", names[i])
	}
	for _, table := range a.schema.Tables {
		if staysBehind(table) {
			continue
		}
		if !slices.Equal(a.manifest.Tables[table.Name].Columns, table.Columns) {
			return damaged("%s does not have the columns of version %d", table.Name, a.schema.Version)
		}
		names = append(names, tablesFolder+table.Name)
	}
	for _, name := range names {
		if _, err := fs.Stat(a.zip, name); err != nil {
			return damaged("%s is missing", name)
		}
	}
	return nil
}

// Rows hands out a table's rows one by one.
func (a *archive) Rows(table models.Table, each func(models.Values) error) error {
	if staysBehind(table) {
		return nil
	}
	entry, err := a.zip.Open(tablesFolder + table.Name)
	if err != nil {
		return err
	}
	defer entry.Close()
	lines, count := bufio.NewScanner(entry), 0
	lines.Buffer(make([]byte, 64<<10), maxRowBytes)
	for lines.Scan() {
		count++
		row, err := parseRow(lines.Text(), len(table.Columns))
		if err != nil {
			return damaged("in row %d of %s, %v", count, table.Name, err)
		}
		if err := each(row); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return damaged("%s: %v", table.Name, err)
	}
	if want := a.manifest.Tables[table.Name].Rows; count != want {
		return damaged("%s has %d rows of %d", table.Name, count, want)
	}
	return nil
}

// LastID gives the highest id that the table had handed out.
func (a *archive) LastID(table models.Table) (int64, error) {
	return a.manifest.Tables[table.Name].LastID, nil
}

// secretNotes gives what the database remembered of its secrets.
func (a *archive) secretNotes() (map[string]string, error) {
	table := a.schema.Tables[slices.IndexFunc(a.schema.Tables, func(t models.Table) bool { return t.Name == notesTable })]
	notes := map[string]string{}
	err := a.Rows(table, func(row models.Values) error {
		if name := textIn(table, row, "name"); strings.HasPrefix(name, "secret_") {
			notes[name] = textIn(table, row, "value")
		}
		return nil
	})
	return notes, err
}
