package models

import (
	"context"
	"time"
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
		_ = sleep(ctx, 110*time.Millisecond) // the next transaction notices a canceled ctx
		db.gaveWayAt.Store(new(time.Now()))
	}
}
