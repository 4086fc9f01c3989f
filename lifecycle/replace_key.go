package lifecycle

import (
	"context"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// ReplaceKey gives a license a new key, because the old one has leaked, and releases its sites.
func (s *Service) ReplaceKey(ctx context.Context, cause string, id int64) error {
	return s.Write(ctx, cause, func(tx *Tx) error { return tx.replaceKey(id) })
}

// ForeseeReplaceKey is the dry run of ReplaceKey.
func (s *Service) ForeseeReplaceKey(ctx context.Context, id int64) (license.Lockout, error) {
	return s.foreseeOn(ctx, id, func(tx *Tx) error { return tx.replaceKey(id) })
}

func (tx *Tx) replaceKey(id int64) error {
	l, err := tx.lock(id)
	if err != nil {
		return err
	}
	if l.Status == license.Cancelled {
		return errFinal()
	}
	if err := tx.db.Create(&models.RetiredKey{KeyHash: l.KeyHash}).Error; err != nil {
		return err
	}
	tx.service.setKey(&l.License, license.NewKey(tx.Catalog.Plan(l.PlanID).Product.KeyPrefix))
	l.log(license.EventKeyReplaced, "From %s to %s.", l.saved.KeyMask, l.KeyMask)
	if err := l.releaseAll(license.ByAdmin); err != nil {
		return err
	}
	if err := l.retireTokens(); err != nil {
		return err
	}
	if err := l.forgetAbuse(); err != nil {
		return err
	}
	return l.settle()
}

// HasFirstKey matches the licenses whose key has never been replaced. column holds their ids.
func HasFirstKey(column string) clause.Expr {
	return gorm.Expr("NOT EXISTS (SELECT 1 FROM kb_events v WHERE v.license_id = "+column+" AND v.type = ?)", license.EventKeyReplaced)
}

// keySince is when a license's key was last replaced, or the zero time.
func keySince(db *gorm.DB, id int64) (time.Time, error) {
	replaced, err := models.Find[models.Event](db.Where("license_id = ? AND type = ?", id, license.EventKeyReplaced).Order("id DESC"))
	if replaced == nil {
		return time.Time{}, err
	}
	return replaced.At, nil
}
