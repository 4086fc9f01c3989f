package models

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/internal/retry"
)

// SQLiteFile is the name of the database in the data folder.
const SQLiteFile = config.SQLiteFile

const writerOptions = "_txlock=immediate&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)" +
	"&_pragma=secure_delete(1)" + // erased personal data leaves no trace in free pages
	"&_pragma=temp_store(memory)" + // or a statement with many rows copies each page that it changes to a file
	"&_pragma=journal_size_limit(16777216)" // the log shrinks again after an import

func openSQLite(ctx context.Context, settings config.Settings) (*DB, error) {
	db := &DB{dialect: dialect{
		name:       "sqlite",
		groundwork: []string{`CREATE TABLE IF NOT EXISTS kb_leases (name TEXT NOT NULL PRIMARY KEY, holder TEXT NOT NULL, ends_ms INTEGER NOT NULL)`},
		isConflict: isSQLiteBusy,
	}}
	path := filepath.Join(settings.DataDir, SQLiteFile)
	err := os.MkdirAll(settings.DataDir, 0o700)
	if err == nil {
		db.writer, err = db.connectSQLite(ctx, path, writerOptions, 1)
	}
	if err == nil {
		// Readers wait for little but a core, and each has a page cache of its own.
		readers := min(settings.Database.MaxConnections, max(4, runtime.GOMAXPROCS(0)))
		db.reader, err = db.connectSQLite(ctx, path, "_pragma=query_only(1)", readers)
	}
	if err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("cannot open %s: %w; %s", path, err, cmp.Or(remedyForWrites(err), "check KEYBRIDGE_DATA_DIR"))
	}
	return db, nil
}

func (db *DB) connectSQLite(ctx context.Context, path, options string, connections int) (*gorm.DB, error) {
	file := (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath()
	pool, err := openUTC(sqlite.DriverName, "file:"+file+"?_pragma=busy_timeout(10000)&"+options)
	if err != nil {
		return nil, err
	}
	db.pools = append(db.pools, pool)
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)

	// Turning a new file to WAL does not wait for the busy timeout, and two processes may start at once.
	err = pool.PingContext(ctx)
	for tries := 0; isSQLiteBusy(err) && tries < 100; tries++ {
		if err = retry.Sleep(ctx, 20*time.Millisecond); err == nil {
			err = pool.PingContext(ctx)
		}
	}
	if err != nil {
		return nil, err
	}
	return gorm.Open(sqlite.Dialector{Conn: pool}, gormConfig())
}

func isSQLiteBusy(err error) bool {
	const busy = 5
	return isSQLiteError(err, busy)
}

// Scrub removes the copies of erased data that SQLite's log still holds. A MySQL server's logs are its own affair.
func (db *DB) Scrub(ctx context.Context) error {
	if db.dialect.name != "sqlite" {
		return nil
	}
	return db.writer.WithContext(ctx).Exec("PRAGMA wal_checkpoint(TRUNCATE)").Error
}
