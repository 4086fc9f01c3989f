package models

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/internal/retry"
)

// ExpectBulk trades about 160 MiB of this process's memory for speed in writing very many rows to SQLite. Commits stay as durable.
func (db *DB) ExpectBulk(ctx context.Context) error {
	if db.dialect.name != "sqlite" {
		return nil
	}
	db.gaveWayAt.Store(new(time.Now()))
	return db.writer.WithContext(ctx).Exec("PRAGMA cache_size = -81920; PRAGMA wal_autocheckpoint = 65536").Error
}

// GiveWay lets a server write about once a second. Call it between the transactions of bulk work.
// SQLite has no queue: a process that waits for the lock only looks every 100 ms whether it is free.
func (db *DB) GiveWay(ctx context.Context) {
	if last := db.gaveWayAt.Load(); last != nil && time.Since(*last) > time.Second {
		_ = retry.Sleep(ctx, 110*time.Millisecond) // the next transaction notices a canceled ctx
		db.gaveWayAt.Store(new(time.Now()))
	}
}

// insertSize is small, because SQLite's driver takes time by the square of a statement's arguments.
const insertSize = 32

// Insert adds rows, many to a statement.
func Insert[Row any](tx *gorm.DB, rows []Row, clauses ...clause.Expression) error {
	for chunk := range slices.Chunk(rows, insertSize) {
		if err := tx.Clauses(clauses...).Create(chunk).Error; err != nil {
			return err
		}
	}
	return nil
}

// Put stores whole rows that have their ids. A new one that clashes with a stored row fails, and never overwrites it.
func Put[Row any](tx *gorm.DB, rows []Row, isNew func(Row) bool) error {
	known := slices.DeleteFunc(slices.Clone(rows), isNew)
	// Only an insert can give each row its own values in one statement.
	if err := Insert(tx, known, clause.OnConflict{Columns: []clause.Column{{Name: "id"}}, UpdateAll: true}); err != nil {
		return err
	}
	return Insert(tx, slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !isNew(row) }))
}
