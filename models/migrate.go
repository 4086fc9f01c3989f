package models

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"
	"gorm.io/gorm"

	"keybridge/internal/retry"
)

// MySQL cannot roll DDL back, so every statement of its migrations must be safe to run twice.
//
//go:embed migrations
var migrations embed.FS

func (db *DB) migrate(ctx context.Context) error {
	files, err := fs.Sub(migrations, "migrations/"+db.dialect.name)
	if err != nil {
		return err
	}
	provider, err := db.migrator(files)
	if err != nil {
		return err
	}
	sources := provider.ListSources()
	known := sources[len(sources)-1].Version

	for {
		// A new database has no such table, and counts as version 0.
		var stored int64
		db.Read(ctx).Raw("SELECT COALESCE(MAX(version_id), 0) FROM kb_migrations").Scan(&stored)
		switch {
		case stored == known:
			return nil
		case stored > known:
			return fmt.Errorf("the database has version %d, and this Keybridge knows only %d; run a newer Keybridge", stored, known)
		}

		for _, statement := range db.dialect.groundwork {
			if err := db.Write(ctx, func(tx *gorm.DB) error { return tx.Exec(statement).Error }); err != nil {
				return fmt.Errorf("cannot create tables: %w", err)
			}
		}
		ran, err := db.WithLease(ctx, "migrate", func(ctx context.Context) (err error) {
			if db.dialect.name == "mysql" {
				err = widenRows(ctx, db.pools[0], files)
			}
			if err == nil {
				_, err = provider.Up(ctx)
			}
			return db.health.observe(err)
		})
		if err != nil {
			return fmt.Errorf("cannot migrate the database: %w", err)
		}
		if ran {
			return nil
		}
		if err := retry.Sleep(ctx, 100*time.Millisecond); err != nil {
			return err
		}
	}
}

func (db *DB) migrator(files fs.FS) (*goose.Provider, error) {
	dialect := goose.DialectSQLite3
	if db.dialect.name == "mysql" {
		dialect, files = goose.DialectMySQL, dynamicRows{files}
	}
	return goose.NewProvider(dialect, db.pools[0], files, goose.WithTableName("kb_migrations"), goose.WithDisableGlobalRegistry(true))
}
