// Package models holds the stored records and their migrations, and opens the database.
// All that differs between MySQL and SQLite is here.
package models

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	"gorm.io/gorm/schema"

	"keybridge/config"
	"keybridge/internal/retry"
)

// DB is an open, migrated database.
type DB struct {
	// On SQLite the writer is a single connection; on MySQL the two are one pool.
	reader, writer *gorm.DB
	pools          []*sql.DB // the one for migrations first, and the reader's last
	dialect        dialect
	byKey          *sql.Stmt
	gaveWayAt      atomic.Pointer[time.Time] // nil unless bulk work is expected
	health         writeHealth
	logsStatements atomic.Bool // the MySQL server has binlog_format=STATEMENT
}

type dialect struct {
	name string
	// groundwork creates what running migrations needs. Several nodes may run it at once, and again.
	groundwork []string
	txOptions  *sql.TxOptions
	// isConflict tells the errors after which a transaction may simply be run again.
	isConflict func(error) bool
}

// Open connects to the configured database and brings its tables up to date.
func Open(ctx context.Context, settings config.Settings) (*DB, error) {
	db, err := connect(ctx, settings)
	if err != nil {
		return nil, err
	}
	if err = db.migrate(ctx); err == nil {
		err = checkWhole(db.Read(ctx))
	}
	if err == nil {
		db.byKey, err = db.pools[len(db.pools)-1].PrepareContext(ctx, byKeyQuery)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func gormConfig() *gorm.Config {
	return &gorm.Config{
		NamingStrategy:         schema.NamingStrategy{TablePrefix: "kb_"},
		Logger:                 logger.Discard, // statements hold addresses
		SkipDefaultTransaction: true,
		DisableAutomaticPing:   true,
	}
}

// Close closes every connection.
func (db *DB) Close() error {
	var errs []error
	for _, pool := range db.pools {
		errs = append(errs, pool.Close())
	}
	return errors.Join(errs...)
}

// Ping reports whether the database answers.
func (db *DB) Ping(ctx context.Context) error {
	_, err := ReadCounter(db.Read(ctx), "ping")
	return err
}

// Read gives a handle for queries outside a transaction.
func (db *DB) Read(ctx context.Context) *gorm.DB {
	return db.reader.WithContext(ctx)
}

// Write runs fn in a transaction, and again if that lost a deadlock or a race for a unique row.
// So fn must make no network call, and keep nothing from an earlier run.
// It must use no handle but tx, because there may be only one connection.
func (db *DB) Write(ctx context.Context, fn func(tx *gorm.DB) error) error {
	var hooks []func(error)
	err := db.health.observe(db.writeWithRetries(context.WithValue(ctx, hooksKey{}, &hooks), fn))
	for _, hook := range hooks {
		hook(err)
	}
	return err
}

type hooksKey struct{}

// AfterWrite has hook called with the result of the Write that gave tx, just before that returns.
// The hooks of runs that were rolled back are called too, because a commit that reports an error may have gone through.
func AfterWrite(tx *gorm.DB, hook func(error)) error {
	hooks, inWrite := tx.Statement.Context.Value(hooksKey{}).(*[]func(error))
	if !inWrite {
		return errors.New("the database handle does not come from Write")
	}
	*hooks = append(*hooks, hook)
	return nil
}

func (db *DB) writeWithRetries(ctx context.Context, fn func(tx *gorm.DB) error) error {
	const attempts = 20
	for attempt := 1; ; attempt++ {
		err := db.writer.WithContext(ctx).Transaction(fn, db.txOptions())
		if isStatementLogging(err) {
			db.logsStatements.Store(true)
		} else if err == nil || !db.dialect.isConflict(err) {
			return err
		}
		if attempt == attempts {
			return fmt.Errorf("gave up after %d conflicts: %w", attempts, err)
		}
		if err := retry.Sleep(ctx, rand.N(time.Duration(attempt)*10*time.Millisecond)); err != nil {
			return err
		}
	}
}

// txOptions stand aside for statement logging, under which InnoDB takes no write at READ COMMITTED.
// SERIALIZABLE also reads what the last holder of a lock wrote, at the price of more waiting.
func (db *DB) txOptions() *sql.TxOptions {
	if db.LogsStatements() {
		return &sql.TxOptions{Isolation: sql.LevelSerializable}
	}
	return db.dialect.txOptions
}

// LogsStatements reports whether a write has shown that the MySQL server has binlog_format=STATEMENT.
func (db *DB) LogsStatements() bool {
	return db.logsStatements.Load()
}

// Find reads the first row that query matches, or nil if there is none.
func Find[Row any](query *gorm.DB) (*Row, error) {
	var row Row
	result := query.Limit(1).Find(&row)
	if result.Error != nil || result.RowsAffected == 0 {
		return nil, result.Error
	}
	return &row, nil
}
