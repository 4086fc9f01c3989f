package lifecycle

import (
	"context"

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
	err = s.db.Read(ctx).Raw(`SELECT m.license_id, m.row_id, l.key_hash FROM kb_moves m JOIN kb_licenses l ON l.id = m.license_id
		WHERE m.license_id > ? AND m.plugin = ? AND m.place = ? AND NOT m.suspended AND m.subscription_id = 0 AND (m.expires_at IS NULL OR m.expires_at > ?)
		AND l.status <> ? AND NOT EXISTS (SELECT 1 FROM kb_events v WHERE v.license_id = l.id AND v.type = ?) ORDER BY m.license_id LIMIT 5000`,
		afterID, plugin, place, s.Now(), license.Cancelled, license.EventKeyReplaced).Scan(&page).Error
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
