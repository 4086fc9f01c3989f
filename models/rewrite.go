package models

import (
	"context"

	"gorm.io/gorm"
)

// Column names a column of a table that has ids.
type Column struct {
	Table, Name string
	IsText      bool
}

// SealedColumns lists all that is encrypted with the secret.
func SealedColumns() []Column {
	return []Column{
		{Table: "kb_licenses", Name: "key_sealed"}, {Table: "kb_tokens", Name: "sealed"},
		{Table: "kb_webhook_endpoints", Name: "secret_sealed"}, {Table: "kb_mails", Name: "sealed"},
	}
}

// Rewrite passes every value of a column through a function, newest first, while the server runs. The function gives nil to leave a value.
// So does a row that someone else has changed meanwhile.
func (db *DB) Rewrite(ctx context.Context, column Column, rewrite func([]byte) []byte) error {
	type row struct {
		ID    int64
		Value []byte
	}
	typed := func(value []byte) any {
		if column.IsText {
			return string(value)
		}
		return value
	}
	for before := int64(1 << 62); ; {
		var rows []row
		err := db.Read(ctx).Table(column.Table).Select("id, "+column.Name+" AS value").Where("id < ?", before).
			Order("id DESC").Limit(100).Scan(&rows).Error
		if len(rows) == 0 {
			return err
		}
		before = rows[len(rows)-1].ID
		var changes [][]any
		for _, old := range rows {
			if value := rewrite(old.Value); value != nil {
				changes = append(changes, []any{typed(value), old.ID, typed(old.Value)})
			}
		}
		if len(changes) == 0 {
			continue
		}
		err = db.Write(ctx, func(tx *gorm.DB) error {
			for _, change := range changes {
				if err := tx.Exec("UPDATE "+column.Table+" SET "+column.Name+" = ? WHERE id = ? AND "+column.Name+" = ?", change...).Error; err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
}
