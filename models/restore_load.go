package models

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"
)

// batchBytes is about how much memory the rows of one transaction take. Each commit writes every page of
// an index that it has touched, so small ones are slow; and large ones keep a lease from being renewed.
const batchBytes = 8 << 20

// load empties each table, and fills it from the source.
func (db *DB) load(ctx context.Context, schema Schema, from Source) error {
	if err := db.ExpectBulk(ctx); err != nil {
		return err
	}
	for _, table := range schema.Tables {
		err := db.empty(ctx, table)
		if err == nil {
			err = db.fill(ctx, table, from)
		}
		if err == nil {
			err = db.setLastID(ctx, table, from)
		}
		const duplicate = 1062
		if IsMySQLError(err, duplicate) {
			return fmt.Errorf("%s has two rows that MySQL takes for one, as it ignores spaces at the end of text (%w); change one in the old database, and back up again", table.Name, err)
		} else if err != nil {
			return fmt.Errorf("cannot restore %s: %w", table.Name, err)
		}
	}
	return nil
}

// empty deletes, because TRUNCATE needs the right to drop tables.
func (db *DB) empty(ctx context.Context, table Table) error {
	which := table.Name
	if table.Name == "kb_notes" {
		which += " WHERE name <> '" + restoringNote + "'"
	}
	statement := "DELETE FROM " + which + " LIMIT 10000"
	if db.dialect.name == "sqlite" {
		row := "rowid"
		if table.noRowID {
			row = table.columnList()
		}
		statement = "DELETE FROM " + table.Name + " WHERE (" + row + ") IN (SELECT " + row + " FROM " + which + " LIMIT 10000)"
	}
	for deleted := int64(1); deleted > 0; {
		err := db.Write(ctx, func(tx *gorm.DB) error {
			result := tx.Exec(statement)
			deleted = result.RowsAffected
			return result.Error
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (db *DB) fill(ctx context.Context, table Table, from Source) error {
	var batch []Values
	var size int
	flush := func() error {
		err := db.Write(ctx, func(tx *gorm.DB) error { return db.insertValues(ctx, tx, table, batch) })
		batch, size = nil, 0
		return err
	}
	err := from.Rows(table, func(row Values) error {
		if batch, size = append(batch, row), size+row.size(); size < batchBytes {
			return nil
		}
		return flush()
	})
	if err != nil || len(batch) == 0 {
		return err
	}
	return flush()
}

func (row Values) size() int {
	const overhead = 24
	size := overhead * len(row)
	for _, value := range row {
		switch value := value.(type) {
		case string:
			size += len(value)
		case []byte:
			size += len(value)
		}
	}
	return size
}

// insertValues goes past GORM, which would take longer to write a statement than the database to run it.
func (db *DB) insertValues(ctx context.Context, tx *gorm.DB, table Table, rows []Values) error {
	// A MySQL host may allow packets of only 1 MiB. SQLite's driver takes time by the square of a statement's arguments.
	statementBytes := 400 << 10
	if db.dialect.name == "sqlite" {
		statementBytes = 6 << 10
	}
	start, marks := "INSERT INTO "+table.Name+" ("+table.columnList()+") VALUES ", ",(?"+strings.Repeat(",?", len(table.Columns)-1)+")"
	for len(rows) > 0 {
		count, size := 1, rows[0].size()
		for ; count < len(rows) && size+rows[count].size() <= statementBytes; count++ {
			size += rows[count].size()
		}
		if _, err := tx.Statement.ConnPool.ExecContext(ctx, start+strings.Repeat(marks, count)[1:], slices.Concat(rows[:count]...)...); err != nil {
			return err
		}
		rows = rows[count:]
	}
	return nil
}

// setLastID keeps a new row from getting the id of a deleted one, which other rows and other systems may still name.
func (db *DB) setLastID(ctx context.Context, table Table, from Source) error {
	last, err := from.LastID(table)
	if err != nil || !table.numbers {
		return err
	}
	return db.Write(ctx, func(tx *gorm.DB) error {
		if db.dialect.name == "mysql" {
			return tx.Exec(fmt.Sprintf("ALTER TABLE %s AUTO_INCREMENT = %d", table.Name, last+1)).Error
		}
		if err := tx.Exec("DELETE FROM sqlite_sequence WHERE name = ?", table.Name).Error; err != nil {
			return err
		}
		return tx.Exec("INSERT INTO sqlite_sequence (name, seq) VALUES (?, ?)", table.Name, last).Error
	})
}
