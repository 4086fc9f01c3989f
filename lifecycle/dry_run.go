package lifecycle

import (
	"context"
	"errors"
	"slices"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

var errDryRun = errors.New("dry run")

// dryRun is Write, but for the commit. So it refuses what the real change would, in the same words.
func (s *Service) dryRun(ctx context.Context, fn func(*Tx) error) error {
	err := s.Write(ctx, "dry run", func(tx *Tx) error {
		if err := fn(tx); err != nil {
			return err
		}
		return errDryRun
	})
	if errors.Is(err, errDryRun) {
		return nil
	}
	return err
}

// Foresee makes a change to a license, sees which sites that locks out, and takes it back. db is for the caller's own tables.
func (s *Service) Foresee(ctx context.Context, id int64, change func(db *gorm.DB, tx *Tx) error) (lockout license.Lockout, err error) {
	err = s.dryRun(ctx, func(tx *Tx) error {
		before, err := s.viewOf(tx.db, id)
		if err != nil {
			return err
		}
		if err := change(tx.db, tx); err != nil {
			return err
		}
		after, err := s.viewOf(tx.db, id)
		lockout = license.LockoutOf(before, after, tx.Now)
		return err
	})
	return lockout, err
}

func (s *Service) foreseeOn(ctx context.Context, id int64, change func(*Tx) error) (license.Lockout, error) {
	return s.Foresee(ctx, id, func(_ *gorm.DB, tx *Tx) error { return change(tx) })
}

// ForeseeTerms says which sites a license would lock out on other terms.
func (s *Service) ForeseeTerms(ctx context.Context, id int64, terms license.Terms) (license.Lockout, error) {
	db := s.db.Read(ctx)
	before, err := s.viewOf(db, id)
	if err != nil {
		return license.Lockout{}, err
	}
	// A hold that the license has already either locks its sites out now, or has been overruled.
	var placed []string
	if err := db.Model(&models.Hold{}).Where("license_id = ?", id).Pluck("owner", &placed).Error; err != nil {
		return license.Lockout{}, err
	}
	after := before
	after.Plan, after.ExpiresAt, after.GraceUntil = terms.Plan, terms.ExpiresAt, license.ProlongedGrace(terms.ExpiresAt, terms.GraceUntil)
	after.Held = terms.Revoked || slices.ContainsFunc(terms.Holds, func(owner string) bool { return !slices.Contains(placed, owner) })
	return license.LockoutOf(before, after, s.Now()), nil
}

// viewOf reads a license as a verdict sees it.
func (s *Service) viewOf(db *gorm.DB, id int64) (license.License, error) {
	row, err := models.Find[models.License](db.Where("id = ?", id))
	if err != nil {
		return license.License{}, err
	}
	if row == nil {
		return license.License{}, ErrNoLicense(id)
	}
	licenses, err := s.WithSeats(db, *row)
	if err != nil {
		return license.License{}, err
	}
	return licenses[0], nil
}
