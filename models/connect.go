package models

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"keybridge/config"
)

// errNoDatabase stands for a missing file, and for a database without Keybridge's tables.
var errNoDatabase = errors.New("there is no Keybridge database")

// connect creates an SQLite file that is missing, but no tables.
func connect(ctx context.Context, settings config.Settings) (*DB, error) {
	if settings.Database.MySQL != nil {
		return openMySQL(ctx, settings.Database, "KEYBRIDGE_DATABASE_URL")
	}
	return openSQLite(ctx, settings)
}

// Visit connects to another program's MySQL database, to read from it.
func Visit(ctx context.Context, address string) (*DB, error) {
	target, err := config.ParseMySQL(address)
	if err != nil {
		return nil, fmt.Errorf("the address %w", err)
	}
	return openMySQL(ctx, config.Database{MySQL: target, MaxConnections: 1}, "that address")
}

// connectAsItIs neither creates nor migrates.
func connectAsItIs(ctx context.Context, settings config.Settings) (*DB, error) {
	if exists, err := Exists(ctx, settings); err != nil {
		return nil, err
	} else if !exists {
		return nil, errNoDatabase
	}
	return connect(ctx, settings)
}

// hasTables tells missing tables from a database that does not answer.
func (db *DB) hasTables(handle *gorm.DB, wanted ...string) (bool, error) {
	query := "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE()"
	if db.dialect.name == "sqlite" {
		query = "SELECT name FROM sqlite_schema WHERE type = 'table'"
	}
	var names []string
	err := handle.Raw(query).Scan(&names).Error
	return !slices.ContainsFunc(wanted, func(name string) bool { return !slices.Contains(names, name) }), err
}
