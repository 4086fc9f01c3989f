package lifecycle

import (
	"context"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Unended is a license that came from a plugin's tables, and that would run on if its row there were deleted.
type Unended struct {
	LicenseID, RowID int64
	KeyHash          []byte
}

// UnendedMoves lists a page of them. It leaves out those of subscriptions and those that had run out: API Manager deletes
// such rows by itself, and their renewal must still work. It also leaves out those whose key has been replaced here.
func (s *Service) UnendedMoves(ctx context.Context, plugin config.Protocol, place string, afterID int64) (page []Unended, err error) {
	wasUsable := gorm.Expr("NOT m.suspended AND (m.expires_at IS NULL OR m.expires_at > ?)", s.Now())
	err = s.db.Read(ctx).Table("kb_moves m").Select("m.license_id, m.row_id, l.key_hash").Joins("JOIN kb_licenses l ON l.id = m.license_id").
		Where("m.license_id > ? AND m.plugin = ? AND m.place = ?", afterID, plugin, place).
		Where(wasUsable).Where("m.subscription_id = 0 AND l.status <> ?", license.Cancelled).Where(HasFirstKey("l.id")).
		Order("m.license_id").Limit(5000).Scan(&page).Error
	return page, err
}

// SuspendDeleted suspends licenses whose keys are no longer in the plugin's tables. An admin can lift that, as does the row's return.
func (s *Service) SuspendDeleted(ctx context.Context, cause string, ids []int64) error {
	return s.Write(ctx, cause, func(tx *Tx) error {
		for _, id := range ids {
			l, err := tx.lockQuietly(id)
			if err != nil {
				return err
			}
			if err := l.holdForAdmin(); err != nil {
				return err
			}
			if err := l.settle(); err != nil {
				return err
			}
		}
		return tx.db.Model(&models.Move{}).Where("license_id IN ?", ids).Update("suspended", true).Error
	})
}
