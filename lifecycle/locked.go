package lifecycle

import (
	"bytes"
	"fmt"
	"reflect"

	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// locked is a license that its transaction may change. Set its fields, then call settle.
type locked struct {
	models.License
	tx    *Tx
	why   occasion
	saved models.License
}

// lock writes the license's row before reading it. A cluster does not share row locks
// between its members, but it does notice two writes to one row.
func (tx *Tx) lock(id int64) (*locked, error) {
	if err := tx.db.Exec("UPDATE kb_licenses SET revision = revision + 1 WHERE id = ?", id).Error; err != nil {
		return nil, err
	}
	row, err := models.Find[models.License](tx.db.Where("id = ?", id))
	if err != nil {
		return nil, err
	}
	if row == nil {
		return nil, ErrNoLicense(id)
	}
	// The license may have expired during the wait, and an earlier time would revive it.
	tx.Now = clock.Later(tx.Now, tx.service.Now())
	return &locked{License: *row, tx: tx, why: tx.why, saved: *row}, nil
}

// lockFor locks a license for the holder of its key, unless that has been replaced since Lookup.
func (tx *Tx) lockFor(holder license.License) (*locked, error) {
	l, err := tx.lock(holder.ID)
	if err == nil && !bytes.Equal(l.KeyHash, holder.KeyID[:]) {
		return nil, errUnknownKey()
	}
	return l, err
}

// view reads the license as a verdict sees it.
func (l *locked) view() (license.License, error) {
	licenses, err := l.tx.service.WithSeats(l.tx.db, l.License)
	if err != nil {
		return license.License{}, err
	}
	return licenses[0], nil
}

func (l *locked) log(eventType, format string, args ...any) {
	l.tx.log(l.why, models.Event{LicenseID: l.ID, Type: eventType, Detail: fmt.Sprintf(format, args...)})
}

// move is the only place where a license changes state.
func (l *locked) move(to license.Status) error {
	if !license.CanMove(l.Status, to) {
		return errTransition(l.Status, to)
	}
	l.tx.log(l.why, models.Event{
		LicenseID: l.ID, Type: license.EventStatusChanged, OldStatus: l.Status, NewStatus: to,
		Detail: fmt.Sprintf("From %s to %s.", l.Status, to),
	})
	l.Status, l.ReleasePending = to, to == license.Expired
	return nil
}

// cancel ends a license for good, and releases its sites in the name of whoever or whatever did that.
func (l *locked) cancel(by license.Releaser) error {
	if err := l.move(license.Cancelled); err != nil {
		return err
	}
	l.AutoRenews, l.AwaitsPayment, l.ReviewAt, l.RenewsAt = false, false, nil, nil
	if !l.tx.service.rules.AutoDeactivate {
		return nil
	}
	return l.releaseAll(by)
}

func errFinal() error {
	return license.Refuse(license.CodeInvalidTransition, "A cancelled license is final; issue a new one.")
}

func errTransition(from, to license.Status) error {
	return license.Refuse(license.CodeInvalidTransition, "A license cannot go from %s to %s.", from, to)
}

// advance takes the legal steps to the state that the license's dates and holds call for.
func (l *locked) advance() error {
	for {
		next := license.NextStatus(l.Status, license.HasEnded(l.ExpiresAt, l.tx.Now), l.Held, l.NeverPaid)
		if next == l.Status {
			return nil
		}
		if err := l.move(next); err != nil {
			return err
		}
	}
}

// settle advances the license and stores it.
func (l *locked) settle() error {
	if err := l.advance(); err != nil || reflect.DeepEqual(l.License, l.saved) {
		return err
	}
	l.saved = l.License
	return l.tx.db.Save(&l.License).Error
}
