package lifecycle

import (
	"context"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// ReplaceKey gives a license a new key, because the old one has leaked, and releases its sites.
func (s *Service) ReplaceKey(ctx context.Context, cause string, id int64) error {
	return s.Write(ctx, cause, func(tx *Tx) error {
		l, err := tx.lock(id)
		if err != nil {
			return err
		}
		if l.Status == license.Cancelled {
			return license.Refuse(license.CodeInvalidTransition, "A cancelled license is final; issue a new one.")
		}
		if err := tx.db.Create(&models.RetiredKey{KeyHash: l.KeyHash}).Error; err != nil {
			return err
		}
		s.setKey(&l.License, license.NewKey(tx.Catalog.Plan(l.PlanID).Product.KeyPrefix))
		l.log(license.EventKeyReplaced, "From %s to %s.", l.saved.KeyMask, l.KeyMask)
		if err := l.releaseAll(license.ByAdmin); err != nil {
			return err
		}
		return l.settle()
	})
}
