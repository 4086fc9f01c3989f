package models

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"strings"

	"github.com/glebarez/sqlite"
	"github.com/pressly/goose/v3"
)

// Table is one of Keybridge's own tables, alike in both databases.
type Table struct {
	Name    string
	Columns []string

	isText  []bool // for each column
	numbers bool   // the database numbers its new rows
	noRowID bool   // SQLite keeps it in the order of its key
}

// Values are one row in the order of its table's columns. Each is nil, an int64, a string, a []byte or a time.Time.
type Values []any

// Schema is the tables of one version, without those that say which version it is and who works on it.
type Schema struct {
	Version int64
	Tables  []Table

	isNewest bool // no migration comes after it
}

// SchemaAt runs the migrations up to a version in memory, and reads what they made. So no list of
// tables has to be kept, and a stranger's table is never taken for ours because its name starts with kb_.
func SchemaAt(ctx context.Context, version int64) (Schema, error) {
	pool, err := sql.Open(sqlite.DriverName, ":memory:")
	if err != nil {
		return Schema{}, err
	}
	defer pool.Close()
	pool.SetMaxOpenConns(1) // each connection would have a database of its own
	provider, err := sqliteMigrator(pool)
	if err != nil {
		return Schema{}, err
	}
	sources := provider.ListSources()
	known := sources[len(sources)-1].Version
	if version > known {
		return Schema{}, fmt.Errorf("the tables have version %d, and this Keybridge knows only %d; run a newer Keybridge", version, known)
	}
	if _, err := provider.UpTo(ctx, version); err != nil {
		return Schema{}, err
	}
	tables, err := readTables(ctx, pool)
	return Schema{Version: version, Tables: tables, isNewest: version == known}, err
}

// sqliteMigrator is for a database that no other process knows, and that so needs no lease.
func sqliteMigrator(pool *sql.DB) (*goose.Provider, error) {
	files, err := fs.Sub(migrations, "migrations/sqlite")
	if err != nil {
		return nil, err
	}
	return (&DB{pools: []*sql.DB{pool}, dialect: dialect{name: "sqlite"}}).migrator(files)
}

func readTables(ctx context.Context, pool *sql.DB) (tables []Table, err error) {
	rows, err := pool.QueryContext(ctx, `SELECT t.name, t.sql LIKE '%AUTOINCREMENT%', t.sql LIKE '%WITHOUT ROWID', c.name, c.type = 'TEXT'
		FROM sqlite_schema t, pragma_table_info(t.name) c
		WHERE t.type = 'table' AND t.name GLOB 'kb_*' AND t.name <> 'kb_migrations' ORDER BY t.name, c.cid`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var table Table
		var column string
		var isText bool
		if err := rows.Scan(&table.Name, &table.numbers, &table.noRowID, &column, &isText); err != nil {
			return nil, err
		}
		if len(tables) == 0 || tables[len(tables)-1].Name != table.Name {
			tables = append(tables, table)
		}
		last := &tables[len(tables)-1]
		last.Columns, last.isText = append(last.Columns, column), append(last.isText, isText)
	}
	return tables, rows.Err()
}

func (t Table) columnList() string {
	return "`" + strings.Join(t.Columns, "`, `") + "`"
}
