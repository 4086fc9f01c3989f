package models

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"gorm.io/gorm"

	"keybridge/config"
)

// Snapshot is a database as it was at one moment, while others go on writing to it.
type Snapshot struct {
	Schema

	db *DB
	tx *gorm.DB
}

// ReadSnapshot gives read a snapshot of the configured database. It creates, migrates and writes nothing.
func ReadSnapshot(ctx context.Context, settings config.Settings, read func(*Snapshot) error) error {
	db, err := connectAsItIs(ctx, settings)
	if err == nil {
		err = errors.Join(db.snapshot(ctx, read), db.Close())
	}
	if errors.Is(err, errNoDatabase) {
		return fmt.Errorf("%w in %s; run this in the server's folder, or with its KEYBRIDGE_DATA_DIR or KEYBRIDGE_DATABASE_URL", errNoDatabase, Place(settings))
	}
	return err
}

func (db *DB) snapshot(ctx context.Context, read func(*Snapshot) error) error {
	return db.Read(ctx).Transaction(func(tx *gorm.DB) error {
		if has, err := db.hasTables(tx, "kb_migrations", "kb_notes"); err != nil {
			return err
		} else if !has {
			return errNoDatabase
		}
		if db.dialect.name == "mysql" {
			// The server would give up on a reader that waits for a slow pipe for a minute.
			if err := tx.Exec("SET SESSION net_write_timeout = 3600").Error; err != nil {
				return err
			}
		}
		if err := checkWhole(tx); err != nil {
			return err
		}
		var version int64
		if err := tx.Raw("SELECT COALESCE(MAX(version_id), 0) FROM kb_migrations").Scan(&version).Error; err != nil {
			return err
		}
		if version == 0 {
			return errNoDatabase
		}
		schema, err := SchemaAt(ctx, version)
		if err != nil {
			return err
		}
		return read(&Snapshot{Schema: schema, db: db, tx: tx})
	}, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
}

// Rows hands out a table's rows one by one. each may keep them.
func (s *Snapshot) Rows(table Table, each func(Values) error) error {
	rows, err := s.tx.Raw("SELECT " + table.columnList() + " FROM " + table.Name).Rows()
	if err != nil {
		return err
	}
	defer rows.Close()
	places := make([]any, len(table.Columns))
	for rows.Next() {
		row := make(Values, len(places))
		for i := range row {
			places[i] = &row[i]
		}
		if err := rows.Scan(places...); err != nil {
			return err
		}
		for i, value := range row {
			// MySQL's driver gives text as bytes, which SQLite would store as a blob that equals no text.
			if text, isBytes := value.([]byte); isBytes && table.isText[i] {
				row[i] = string(text)
			}
		}
		if err := each(row); err != nil {
			return err
		}
	}
	return rows.Err()
}

var nextID = regexp.MustCompile(`\bAUTO_INCREMENT=(\d+)`)

// LastID gives the highest id that the database has handed out for a table, even if that row has been deleted since.
func (s *Snapshot) LastID(table Table) (last int64, err error) {
	if !table.numbers {
		return 0, nil
	}
	if s.db.dialect.name == "sqlite" {
		err = s.tx.Raw("SELECT COALESCE(MAX(seq), 0) FROM sqlite_sequence WHERE name = ?", table.Name).Scan(&last).Error
		return last, err
	}
	// The figure in MySQL's information_schema may be a day old.
	var name, definition string
	if err := s.tx.Raw("SHOW CREATE TABLE "+table.Name).Row().Scan(&name, &definition); err != nil {
		return 0, err
	}
	match := nextID.FindStringSubmatch(definition)
	if match == nil {
		return 0, nil
	}
	next, err := strconv.ParseInt(match[1], 10, 64)
	return next - 1, err
}
