package models

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/go-sql-driver/mysql"
	"gorm.io/gorm"
)

// writeHealth is kept in memory, because a database that takes no writes cannot hold that news.
type writeHealth struct {
	mu       sync.Mutex
	inDoubt  bool
	fault    error
	failures uint64
}

// observe takes the result of a write, and adds the remedy to an error that every write would meet.
// A success proves little: the transaction may have changed nothing, or have fitted into the last free page.
func (h *writeHealth) observe(err error) error {
	if err == nil {
		return nil
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if remedy := remedyForWrites(err); remedy != "" {
		h.inDoubt, h.fault = true, fmt.Errorf("%w; %s", err, remedy)
		h.failures++
		return h.fault
	}
	// A MySQL server whose disk is full may wait for space in silence.
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, mysql.ErrInvalidConn) {
		h.inDoubt = true
	}
	return err
}

// WriteFault says why this process cannot write to the database, with the remedy. It is nil while nothing speaks against writing.
func (db *DB) WriteFault() error {
	db.health.mu.Lock()
	defer db.health.mu.Unlock()
	return db.health.fault
}

// WriteFailures counts this process's writes that met a full disk, or a database that may only be read.
func (db *DB) WriteFailures() uint64 {
	db.health.mu.Lock()
	defer db.health.mu.Unlock()
	return db.health.failures
}

// RecheckWrites tries a write if an earlier one has failed, and so confirms or ends the WriteFault.
func (db *DB) RecheckWrites(ctx context.Context) error {
	db.health.mu.Lock()
	inDoubt := db.health.inDoubt
	db.health.mu.Unlock()
	if !inDoubt {
		return nil
	}
	err := db.tryWrite(ctx)
	if err != nil && remedyForWrites(err) == "" {
		err = fmt.Errorf("%w; check that the database runs, and that its disk has space", err)
	}
	db.health.mu.Lock()
	defer db.health.mu.Unlock()
	db.health.inDoubt, db.health.fault = err != nil, err
	return err
}

// tryWrite stores as much as a large order takes, and removes it again.
func (db *DB) tryWrite(ctx context.Context) error {
	const name, size = "write_check", 64 << 10
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	if err := db.Write(ctx, func(tx *gorm.DB) error { return WriteNote(tx, name, strings.Repeat("x", size)) }); err != nil {
		return err
	}
	return db.Write(ctx, func(tx *gorm.DB) error { return DeleteNote(tx, name) })
}
