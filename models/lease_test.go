package models

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"keybridge/test/testdb"
)

// isFree reports whether a node can take the lease now.
func isFree(t *testing.T, db *DB, name string) bool {
	t.Helper()
	ran, err := db.WithLease(t.Context(), name, func(context.Context) error { return nil })
	must(t, err)
	return ran
}

func TestLeases(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		t.Parallel()
		db := open(t, env)

		t.Run("a lease keeps others from its own work only, and only while that runs", func(t *testing.T) {
			failure := errors.New("the work failed")
			ran, err := db.WithLease(t.Context(), "expiry", func(context.Context) error {
				if isFree(t, db, "expiry") || !isFree(t, db, "erasure") {
					t.Error("the wrong lease is taken")
				}
				return failure
			})
			if !ran || !errors.Is(err, failure) || !isFree(t, db, "expiry") {
				t.Errorf("ran %t with %v, or the lease is still taken", ran, err)
			}
		})

		t.Run("of many at once, one gets it", func(t *testing.T) {
			var refused atomic.Int32
			othersLeft := make(chan struct{})
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			together(t, 8, func(int) error {
				ran, err := db.WithLease(ctx, "rush", func(ctx context.Context) error {
					select {
					case <-othersLeft:
						return nil
					case <-ctx.Done():
						return errors.New("another got the lease too")
					}
				})
				if !ran && refused.Add(1) == 7 {
					close(othersLeft)
				}
				return err
			})
		})

		t.Run("a dead node loses it", func(t *testing.T) {
			create(t, db, &Lease{Name: "orphan", Holder: "dead", EndsMs: time.Now().Add(-time.Second).UnixMilli()})
			if !isFree(t, db, "orphan") {
				t.Error("the lease is still taken")
			}
		})

		t.Run("work that panics gives it back", func(t *testing.T) {
			defer func() {
				if recover() == nil || !isFree(t, db, "panic") {
					t.Error("the panic was lost, or the lease is still taken")
				}
			}()
			_, _ = db.WithLease(t.Context(), "panic", func(context.Context) error { panic("a fault in a job") })
		})

		t.Run("work ends when another node has taken over", func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			_, err := db.WithLease(ctx, "slow", func(ctx context.Context) error {
				execute(t, db, "UPDATE kb_leases SET holder = 'other', ends_ms = ? WHERE name = 'slow'", time.Now().Add(time.Hour).UnixMilli())
				<-ctx.Done()
				return context.Cause(ctx)
			})
			if !errors.Is(err, errLeaseLost) || isFree(t, db, "slow") {
				t.Errorf("the work ended with %v, or the other node's lease is gone", err)
			}
		})
	})
}
