package models

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"keybridge/config"
)

// Exists reports whether Keybridge has made its database, and creates nothing. A MySQL database without its tables counts as none.
func Exists(ctx context.Context, settings config.Settings) (bool, error) {
	if settings.Database.MySQL == nil {
		return settings.HasSQLiteFile()
	}
	db, err := openMySQL(ctx, settings.Database, "KEYBRIDGE_DATABASE_URL")
	if err != nil {
		return false, err
	}
	exists, err := db.hasTables(db.Read(ctx), "kb_migrations")
	return exists, errors.Join(err, db.Close())
}

// HasLicenses neither creates nor migrates the database.
func HasLicenses(ctx context.Context, settings config.Settings) (bool, error) {
	db, err := connectAsItIs(ctx, settings)
	if err != nil {
		return false, err
	}
	licensed, err := hasLicenses(db.Read(ctx))
	return licensed, errors.Join(err, db.Close())
}

// MustExist refuses settings that lead to no database.
func MustExist(ctx context.Context, settings config.Settings) error {
	if exists, err := Exists(ctx, settings); exists || err != nil {
		return err
	}
	return fmt.Errorf("there is no Keybridge database in %s; run this in the server's folder, or with its KEYBRIDGE_DATA_DIR or KEYBRIDGE_DATABASE_URL. "+
		"To begin a new installation, run keybridge init", Place(settings))
}

// Place names where the database is looked for, with a whole path, since the usual mistake is the wrong folder.
func Place(settings config.Settings) string {
	if mysql := settings.Database.MySQL; mysql != nil {
		if mysql.Socket != "" {
			return "the MySQL database " + mysql.Name + " at " + mysql.Socket
		}
		return "the MySQL database " + mysql.Name + " at " + mysql.Addr
	}
	if folder, err := filepath.Abs(settings.DataDir); err == nil {
		return folder
	}
	return settings.DataDir
}
