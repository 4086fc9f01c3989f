// Package backup writes an installation's data and release files to one archive, and restores that into either database.
//
// An archive is a zip, followed by the SHA-256 of the zip in hexadecimal. Every later version has to read what this one writes.
package backup

import (
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"keybridge/models"
)

// format changes with the layout of an archive, and not with the tables in it.
const format = 1

// The names in the zip. A release file has the path that it has in the data folder.
const (
	// markerName comes first, so that even the start of an archive says what it is.
	markerName     = "keybridge-backup"
	manifestName   = "manifest.json"
	tablesFolder   = "tables/"
	releasesFolder = "releases/"
)

const licensesTable, notesTable, releasesTable = "kb_licenses", "kb_notes", "kb_releases"

// staysBehind is true of sessions and sign-in links: a restore must not bring back one that has been ended or used since.
func staysBehind(table models.Table) bool {
	return table.Name == "kb_passes"
}

// manifest says what an archive holds.
type manifest struct {
	Format int                  `json:"format"`
	Schema int64                `json:"schema"`
	MadeAt time.Time            `json:"made_at"`
	Tables map[string]tableInfo `json:"tables"`
	Files  []string             `json:"files"`
	Absent []string             `json:"absent_files"`
}

type tableInfo struct {
	Columns []string `json:"columns"`
	Rows    int      `json:"rows"`
	LastID  int64    `json:"last_id"`
}

// Report says what was backed up or restored.
type Report struct {
	MadeAt   time.Time
	Licenses int
	Files    int
	// Absent are the release files that were not in the data folder: they are in a bucket, or lost.
	Absent []string
}

func (m manifest) report() Report {
	return Report{MadeAt: m.MadeAt, Licenses: m.Tables[licensesTable].Rows, Files: len(m.Files), Absent: m.Absent}
}

// isReleasePath keeps a name from reaching any file outside the folder of releases.
func isReleasePath(name string) bool {
	_, err := filepath.Localize(name)
	return err == nil && strings.HasPrefix(name, releasesFolder)
}

// textIn gives a row's text in a column.
func textIn(table models.Table, row models.Values, column string) string {
	text, _ := row[slices.Index(table.Columns, column)].(string)
	return text
}

// startsAsArchive is also true of an archive that is not whole.
func startsAsArchive(file io.ReaderAt) bool {
	const nameOffset = 30 // in a zip's first header
	name := make([]byte, len(markerName))
	_, _ = file.ReadAt(name, nameOffset) // what cannot be read does not match
	return string(name) == markerName
}
