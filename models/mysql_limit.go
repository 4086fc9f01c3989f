package models

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"keybridge/internal/retry"
)

const (
	// turnLength is how long a process keeps a connection while there are too few for everyone.
	turnLength = time.Second
	// handOver is how long a process leaves its only connection free between two turns. Others ask more often than that.
	handOver = 50 * time.Millisecond
	// crowdMemory is how long a pool stays small after the server last refused it a connection.
	crowdMemory = 10 * time.Second
)

// share keeps a pool within the connections that a MySQL server will give, and leaves other processes their turn.
// The pool may shrink to one, so no code may ask for a connection while it holds one.
type share struct {
	pool *sql.DB

	mu         sync.Mutex
	usual      int  // the pool's size while nothing is refused
	limitIsLow bool // the pool could take every connection that the server allows
	size       int
	refusedAt  time.Time // zero once that is forgotten
}

// fit sizes the pool to the limits that the server states. One connection stays free for a command.
func (s *share) fit(ctx context.Context) error {
	var forUser, forAll int
	if err := s.pool.QueryRowContext(ctx, "SELECT @@max_user_connections, @@max_connections").Scan(&forUser, &forAll); err != nil {
		return err
	}
	limit := forAll
	if forUser > 0 {
		limit = min(limit, forUser)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if limit <= s.usual {
		s.usual, s.limitIsLow = max(1, limit-1), true
	}
	s.resize(s.usual)
	return nil
}

// shrink makes room for a caller that was refused. It waits outside the pool's queue, so only a connection that is closed helps it.
func (s *share) shrink() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refusedAt = time.Now()
	size := max(1, min(s.size, s.pool.Stats().OpenConnections-1))
	s.pool.SetMaxIdleConns(0)
	s.resize(size)
}

// pause says how long to wait before connecting. It also lets the pool grow again when the crowd has gone.
func (s *share) pause() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.refusedAt.IsZero() && time.Since(s.refusedAt) > crowdMemory {
		s.refusedAt = time.Time{}
		s.resize(s.usual)
	}
	if s.takesTurns() && s.size == 1 {
		return handOver
	}
	return 0
}

func (s *share) takesTurns() bool {
	return s.limitIsLow || !s.refusedAt.IsZero()
}

func (s *share) resize(size int) {
	var lifetime time.Duration
	if s.takesTurns() {
		lifetime = turnLength
	}
	s.size = size
	s.pool.SetMaxOpenConns(size)
	s.pool.SetMaxIdleConns(size)
	s.pool.SetConnMaxLifetime(lifetime)
}

// waitingConnector waits for a connection when the server has none to spare.
type waitingConnector struct {
	driver.Connector
	share *share
}

func (c waitingConnector) Connect(ctx context.Context) (driver.Conn, error) {
	// The pool also connects in the background, with no deadline.
	ctx, cancel := context.WithTimeout(ctx, silenceTimeout)
	defer cancel()
	var refusal error
	for pause := c.share.pause(); retry.Sleep(ctx, pause) == nil; pause = handOver/4 + rand.N(handOver/2) {
		conn, err := c.Connector.Connect(ctx)
		if isConnectionLimit(err) {
			refusal = err
			c.share.shrink()
		} else if err == nil || ctx.Err() == nil {
			return conn, err
		}
	}
	if refusal == nil {
		return nil, ctx.Err()
	}
	return nil, fmt.Errorf("no connection came free (%w): %w", ctx.Err(), refusal)
}

// reach makes the first connection. It waits a minute for a server that is full, and 10 seconds for one that is silent.
func (s *share) reach(ctx context.Context) (err error) {
	for range 6 {
		limited, cancel := context.WithTimeout(ctx, 10*time.Second)
		err = s.fit(limited)
		cancel()
		if !isConnectionLimit(err) || errors.Is(err, context.Canceled) {
			break
		}
	}
	return err
}
