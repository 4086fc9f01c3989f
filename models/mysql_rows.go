package models

import (
	"bytes"
	"context"
	"database/sql"
	"io"
	"io/fs"
	"path"
	"regexp"
)

// Our indexes are too long for compact rows, which some hosts still make by default, and no session can change that default.

// dynamicRows gives MySQL's migrations with a row format on each table that they create.
type dynamicRows struct {
	fs.FS
}

func (d dynamicRows) Open(name string) (fs.File, error) {
	if path.Ext(name) != ".sql" {
		return d.FS.Open(name)
	}
	text, err := fs.ReadFile(d.FS, name)
	if err != nil {
		return nil, err
	}
	text = bytes.ReplaceAll(text, []byte(" ENGINE=InnoDB "), []byte(" ENGINE=InnoDB ROW_FORMAT=DYNAMIC "))
	file, err := d.FS.Open(name)
	return rewrittenFile{File: file, text: bytes.NewReader(text)}, err
}

type rewrittenFile struct {
	fs.File
	text io.Reader
}

func (f rewrittenFile) Read(p []byte) (int, error) {
	return f.text.Read(p)
}

// A table that names no format takes the server's default again whenever a migration rebuilds it.
const narrowTablesQuery = `SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ? AND (
	LOWER(row_format) IN ('compact', 'redundant') OR
	LOWER(@@innodb_default_row_format) <> 'dynamic' AND LOWER(create_options) NOT LIKE '%row_format%')`

var createdTable = regexp.MustCompile(`CREATE TABLE IF NOT EXISTS (\w+)`)

// widenRows converts the tables that an earlier version has left with compact rows. It touches only those that the migrations create.
func widenRows(ctx context.Context, pool *sql.DB, files fs.FS) error {
	names, err := fs.Glob(files, "*.sql")
	if err != nil {
		return err
	}
	conn, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	for _, name := range names {
		text, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		for _, match := range createdTable.FindAllStringSubmatch(string(text), -1) {
			if err := widenTable(ctx, conn, match[1]); err != nil {
				return err
			}
		}
	}
	return nil
}

func widenTable(ctx context.Context, conn *sql.Conn, table string) error {
	var isNarrow bool
	if err := conn.QueryRowContext(ctx, narrowTablesQuery, table).Scan(&isNarrow); !isNarrow {
		return err
	}
	_, err := conn.ExecContext(ctx, "ALTER TABLE "+table+" ROW_FORMAT=DYNAMIC")
	return err
}
