package models

import (
	"context"
	"fmt"
	"unicode/utf8"
)

// width is how much a MySQL column holds. SQLite's columns hold anything.
type width struct {
	Name         string
	Limit        int64
	InCharacters bool
}

// checkFit finds text that MySQL would refuse halfway through a restore, or cut without a word if it ends in spaces.
func (db *DB) checkFit(ctx context.Context, schema Schema, from Source) error {
	if db.dialect.name != "mysql" {
		return nil
	}
	for _, table := range schema.Tables {
		widths, err := db.widthsOf(ctx, table)
		if err != nil {
			return err
		}
		err = from.Rows(table, func(row Values) error {
			for i, value := range row {
				if fault := widths[table.Columns[i]].misfit(value); fault != "" {
					return fmt.Errorf("MySQL cannot hold %s.%s where %s is %.80q: it %s; change it in the old database and back up again, or restore into SQLite",
						table.Name, table.Columns[i], table.Columns[0], fmt.Sprint(row[0]), fault)
				}
			}
			return ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (db *DB) widthsOf(ctx context.Context, table Table) (map[string]width, error) {
	var rows []width
	err := db.Read(ctx).Raw("SELECT column_name AS name, character_maximum_length AS `limit`, data_type = 'varchar' AS in_characters "+
		"FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = ? AND character_maximum_length IS NOT NULL", table.Name).Scan(&rows).Error
	widths := map[string]width{}
	for _, row := range rows {
		widths[row.Name] = row
	}
	return widths, err
}

// misfit completes a sentence about a value that does not fit, and is empty otherwise.
func (w width) misfit(value any) string {
	length, unit := 0, "bytes"
	switch value := value.(type) {
	case []byte:
		length = len(value)
	case string:
		if !utf8.ValidString(value) {
			return "is not UTF-8"
		}
		if length = len(value); w.InCharacters {
			length, unit = utf8.RuneCountInString(value), "characters"
		}
	}
	if w.Limit > 0 && int64(length) > w.Limit {
		return fmt.Sprintf("has %d %s, and the column takes %d", length, unit, w.Limit)
	}
	return ""
}
