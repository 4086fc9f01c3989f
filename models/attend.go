package models

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/retry"
)

// servingLease starts the name of the lease by which a server shows that it runs.
const servingLease = "serving "

var errServing = errors.New("a server is running on this database; stop it, on every node, and restore again")

// Attend keeps a server and a restore apart, until ctx ends. It gives ErrHalfRestored if a restore has begun all the same.
// Licenses keep a restore away by themselves, so a server only writes its lease while there are none.
func (db *DB) Attend(ctx context.Context) error {
	holder := rand.Text()
	name, isHeld := servingLease+holder, false
	for {
		// A database that is away is no reason to stop serving, so other errors wait for the next round.
		if licensed, err := hasLicenses(db.Read(ctx)); err == nil && !licensed {
			isHeld = true
			_, _ = db.claim(ctx, name, holder)
		}
		if err := checkWhole(db.Read(ctx)); errors.Is(err, ErrHalfRestored) {
			return err
		}
		if stopped := retry.Sleep(ctx, leaseLength/3) != nil; stopped {
			if isHeld {
				db.giveBack(ctx, name, holder)
			}
			return nil
		}
	}
}

// servedUntil gives the end of the last server's lease, in Unix milliseconds.
func servedUntil(db *gorm.DB) (endsMs int64, err error) {
	err = db.Raw("SELECT COALESCE(MAX(ends_ms), 0) FROM kb_leases WHERE name LIKE ?", servingLease+"%").Scan(&endsMs).Error
	return endsMs, err
}

// checkUnattended tells a server that runs from one that was killed: only the first renews its lease.
// It gives what servedUntil says for as long as none starts.
func (db *DB) checkUnattended(ctx context.Context) (int64, error) {
	first, err := servedUntil(db.Read(ctx))
	wait := min(time.Until(time.UnixMilli(first)), leaseLength) // the server's clock may be ahead
	for deadline := time.Now().Add(wait); err == nil && time.Now().Before(deadline); {
		if err = retry.Sleep(ctx, 100*time.Millisecond); err == nil {
			err = checkNotServedAfter(db.Read(ctx), first)
		}
	}
	return first, err
}

func checkNotServedAfter(db *gorm.DB, knownMs int64) error {
	endsMs, err := servedUntil(db)
	if endsMs > knownMs {
		return errServing
	}
	return err
}
