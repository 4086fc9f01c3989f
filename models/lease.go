package models

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/internal/retry"
)

// leaseLength is how long a dead node keeps others from its work. Leases keep to real time.
const leaseLength = 6 * time.Second

// Lease is one node's claim on a piece of work.
type Lease struct {
	Name   string `gorm:"primaryKey"`
	Holder string
	EndsMs int64
}

var errLeaseLost = errors.New("another node took over the work")

// WithLease runs work unless someone else holds the named lease, and reports whether it ran.
// The lease is renewed while work runs; work's context ends if it is lost.
func (db *DB) WithLease(ctx context.Context, name string, work func(context.Context) error) (bool, error) {
	holder := rand.Text()
	if held, err := db.claim(ctx, name, holder); !held {
		return false, err
	}

	working, stop := context.WithCancelCause(ctx)
	// Work may take a while to wind down after ctx has ended, and nobody else may begin it meanwhile.
	lasting := context.WithoutCancel(ctx)
	renewing, stopRenewing := context.WithCancel(lasting)
	renewed := make(chan struct{})
	go func() {
		defer close(renewed)
		for retry.Sleep(renewing, leaseLength/3) == nil {
			if held, err := db.claim(lasting, name, holder); !held && err == nil {
				stop(errLeaseLost)
			}
		}
	}()
	// A caller may survive a panic of work, and must not then renew the lease forever.
	defer func() {
		stop(nil)
		stopRenewing()
		<-renewed
		db.giveBack(ctx, name, holder)
	}()
	return true, work(working)
}

// giveBack may fail, because a lease runs out by itself.
func (db *DB) giveBack(ctx context.Context, name, holder string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaseLength/2)
	defer cancel()
	_ = db.Write(ctx, func(tx *gorm.DB) error {
		return tx.Where("name = ? AND holder = ?", name, holder).Delete(&Lease{}).Error
	})
}

func (db *DB) claim(ctx context.Context, name, holder string) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, leaseLength)
	defer cancel()
	var held bool
	err := db.Write(ctx, func(tx *gorm.DB) error {
		if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&Lease{Name: name}).Error; err != nil {
			return err
		}
		now := time.Now()
		taken := tx.Model(&Lease{}).
			Where("name = ? AND (holder = ? OR ends_ms < ?)", name, holder, now.UnixMilli()).
			Updates(Lease{Holder: holder, EndsMs: now.Add(leaseLength).UnixMilli()})
		held = taken.RowsAffected == 1
		return taken.Error
	})
	return held && err == nil, err
}
