package models

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/internal/retry"
)

// restoringNote is there from a restore's first change to its last. A restore is too large for one transaction.
const restoringNote = "restoring"

// ErrHalfRestored keeps everything but another restore away from a database that is not whole.
var ErrHalfRestored = errors.New("a restore into this database has not finished; wait for it, or run keybridge restore again")

var errHasLicenses = errors.New("the database holds licenses, and a restore never replaces those; point KEYBRIDGE_DATA_DIR or KEYBRIDGE_DATABASE_URL at an empty one")

// Source has the rows of the tables of some version: a backup, or a Snapshot.
type Source interface {
	Rows(table Table, each func(Values) error) error
	LastID(table Table) (int64, error)
}

// Restore replaces the rows of the configured database with those of a source that has the given schema. It refuses a database
// with licenses or a running server before it changes anything. The database can be used again once finish has succeeded too.
func Restore(ctx context.Context, settings config.Settings, schema Schema, from Source, finish func() error) error {
	servedMs, err := checkTarget(ctx, settings)
	const corrupt, notADatabase = 11, 26
	if isSQLiteError(err, corrupt, notADatabase) {
		return fmt.Errorf("%s is damaged, and may still hold licenses; move it out of %s, with its -wal and -shm files, and restore again", SQLiteFile, Place(settings))
	} else if err != nil {
		return err
	}
	db, err := connect(ctx, settings)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.migrate(ctx); err != nil {
		return err
	}
	replace := func(ctx context.Context, schema Schema, from Source) error {
		return db.replace(ctx, schema, from, servedMs, finish)
	}
	return db.whenLeased(ctx, "restore", func(ctx context.Context) error {
		if schema.isNewest {
			return replace(ctx, schema, from)
		}
		return migrated(ctx, filepath.Join(settings.DataDir, ".restoring"), schema, from, func(s *Snapshot) error { return replace(ctx, s.Schema, s) })
	})
}

// checkTarget looks at the database as it is, so that one which is refused is not even migrated.
func checkTarget(ctx context.Context, settings config.Settings) (servedMs int64, err error) {
	db, err := connectAsItIs(ctx, settings)
	if errors.Is(err, errNoDatabase) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	defer db.Close()
	if has, err := db.hasTables(db.Read(ctx), "kb_notes", "kb_licenses", "kb_leases"); !has || err != nil {
		return 0, err
	}
	if err := checkReplaceable(db.Read(ctx)); err != nil {
		return 0, err
	}
	return db.checkUnattended(ctx)
}

// whenLeased waits for the lease, which a process that was killed keeps for some seconds.
func (db *DB) whenLeased(ctx context.Context, name string, work func(context.Context) error) error {
	for {
		if ran, err := db.WithLease(ctx, name, work); ran || err != nil {
			return err
		}
		if err := retry.Sleep(ctx, 100*time.Millisecond); err != nil {
			return err
		}
	}
}

// migrated brings an older source up to date in an SQLite database in dir. The target
// cannot do that itself: it may have today's tables already, and its user may drop none.
func migrated(ctx context.Context, dir string, schema Schema, from Source, read func(*Snapshot) error) error {
	if err := os.RemoveAll(dir); err != nil { // a restore that was killed leaves it behind
		return err
	}
	defer os.RemoveAll(dir)
	db, err := openSQLite(ctx, config.Settings{DataDir: dir, Database: config.Database{MaxConnections: 1}})
	if err != nil {
		return err
	}
	defer db.Close()
	provider, err := sqliteMigrator(db.pools[0])
	if err != nil {
		return err
	}
	if _, err := provider.UpTo(ctx, schema.Version); err != nil {
		return err
	}
	if err := db.load(ctx, schema, from); err != nil {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("cannot migrate the backup: %w", err)
	}
	// The target needs the memory of this one's page cache.
	if err := db.writer.WithContext(ctx).Exec("PRAGMA shrink_memory").Error; err != nil {
		return err
	}
	return db.snapshot(ctx, read)
}

func (db *DB) replace(ctx context.Context, schema Schema, from Source, servedMs int64, finish func() error) error {
	if err := db.checkFit(ctx, schema, from); err != nil {
		return err
	}
	err := db.Write(ctx, func(tx *gorm.DB) error {
		// Another restore may have finished, or a server started, since the first look.
		if err := checkReplaceable(tx); err != nil {
			return err
		}
		if err := checkNotServedAfter(tx, servedMs); err != nil {
			return err
		}
		return WriteNote(tx, restoringNote, "on")
	})
	if err != nil {
		return err
	}
	if err = db.load(ctx, schema, from); err == nil {
		err = finish()
	}
	if err == nil {
		err = db.Write(ctx, func(tx *gorm.DB) error { return DeleteNote(tx, restoringNote) })
	}
	if err != nil {
		return fmt.Errorf("%w; nothing can use this database until keybridge restore has run to its end", err)
	}
	return nil
}

func checkWhole(db *gorm.DB) error {
	note, err := ReadNote(db, restoringNote)
	if note != "" {
		return ErrHalfRestored
	}
	return err
}

// checkReplaceable lets the licenses of an unfinished restore pass, since nobody has been able to use them.
func checkReplaceable(db *gorm.DB) error {
	if err := checkWhole(db); errors.Is(err, ErrHalfRestored) {
		return nil
	} else if err != nil {
		return err
	}
	licensed, err := hasLicenses(db)
	if licensed {
		return errHasLicenses
	}
	return err
}

func hasLicenses(db *gorm.DB) (has bool, err error) {
	err = db.Raw("SELECT EXISTS (SELECT 1 FROM kb_licenses)").Scan(&has).Error
	return has, err
}
