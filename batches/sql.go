package batches

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

func readBatch(db *gorm.DB, id int64) (models.Batch, error) {
	b, err := models.Find[models.Batch](db.Where("id = ? AND state <> ?", id, listing))
	if err != nil {
		return models.Batch{}, err
	}
	if b == nil {
		return models.Batch{}, license.Refuse(license.CodeNotFound, "There is no batch %d.", id)
	}
	return *b, nil
}

func saveBatch(db *gorm.DB, b *models.Batch) error {
	return db.Save(b).Error
}

// List gives the batches that have been started.
func (s *Service) List(ctx context.Context, page models.Page) (models.List[models.Batch], error) {
	return models.ReadPage(s.db.Read(ctx).Where("started_at IS NOT NULL"), page, func(b models.Batch) int64 { return b.ID })
}

// Deals names the deals that have keys.
func (s *Service) Deals(ctx context.Context) (names []string, err error) {
	err = s.db.Read(ctx).Model(&models.Batch{}).Where("action = ? AND worked > 0", Issue).Distinct().Order("deal").Pluck("deal", &names).Error
	return names, err
}

func runningIDs(db *gorm.DB) (ids []int64, err error) {
	err = db.Model(&models.Batch{}).Where("state = ?", Running).Order("id").Pluck("id", &ids).Error
	return ids, err
}

func items(db *gorm.DB, batchID int64) *gorm.DB {
	return db.Model(&models.BatchItem{}).Where("batch_id = ?", batchID)
}

func itemsWith(db *gorm.DB, batchID int64, outcome string, limit int) (ids []int64, err error) {
	err = items(db, batchID).Where("outcome = ?", outcome).Order("license_id").Limit(limit).Pluck("license_id", &ids).Error
	return ids, err
}

func insertItems(db *gorm.DB, batchID int64, byOutcome map[string][]int64) error {
	for outcome, ids := range byOutcome {
		err := db.Exec("INSERT INTO kb_batch_items (batch_id, license_id, outcome) SELECT ?, id, ? FROM kb_licenses WHERE id IN ?", batchID, outcome, ids).Error
		if err != nil {
			return err
		}
	}
	return nil
}

func updateItems(db *gorm.DB, batchID int64, byOutcome map[string][]int64) error {
	for outcome, ids := range byOutcome {
		if err := items(db, batchID).Where("license_id IN ?", ids).Update("outcome", outcome).Error; err != nil {
			return err
		}
	}
	return nil
}

func countOutcomes(db *gorm.DB, batchID int64) (map[string]int, error) {
	var rows []struct {
		Outcome  string
		Licenses int
	}
	err := items(db, batchID).Select("outcome, COUNT(*) AS licenses").Group("outcome").Scan(&rows).Error
	counts := map[string]int{}
	for _, row := range rows {
		counts[row.Outcome] = row.Licenses
	}
	return counts, err
}

// countGivenSince counts the licenses of a draft to which a recent batch has added days, or is about to.
func countGivenSince(db *gorm.DB, draftID int64, since time.Time) (n int, err error) {
	var recent []int64
	if err := db.Model(&models.Batch{}).Where("action = ? AND started_at > ?", AddDays, since).Pluck("id", &recent).Error; err != nil || len(recent) == 0 {
		return 0, err
	}
	running, err := runningIDs(db)
	if err != nil {
		return 0, err
	}
	err = items(db, draftID).Select("COUNT(*)").Where("outcome = ?", Waiting).
		Where(`EXISTS (SELECT 1 FROM kb_batch_items other WHERE other.batch_id IN ? AND other.license_id = kb_batch_items.license_id
			AND (other.outcome = ? OR other.outcome = ? AND other.batch_id IN ?))`, recent, Changed, Waiting, running).Scan(&n).Error
	return n, err
}

func countKeysOf(db *gorm.DB, deal string) (n int, err error) {
	err = db.Model(&models.DealKey{}).Select("COUNT(*)").Where("deal = ?", deal).Scan(&n).Error
	return n, err
}

// countSites counts a bundle's site once.
func countSites(db *gorm.DB, ids []int64) (n int, err error) {
	err = db.Raw("SELECT COUNT(*) FROM (SELECT DISTINCT license_id, site FROM kb_activations WHERE license_id IN ? AND deactivated_at IS NULL) sites", ids).Scan(&n).Error
	return n, err
}

func readCandidates(db *gorm.DB, ids []int64, grace time.Duration) ([]candidate, error) {
	var rows []struct {
		ID                                   int64
		Status                               license.Status
		ExpiresAt, GraceUntil                *time.Time
		TermWaits, HeldByAdmin, HeldByOthers bool
	}
	err := db.Raw(`SELECT id, status, expires_at, grace_until,
		EXISTS (SELECT 1 FROM kb_deal_keys k WHERE k.license_id = l.id AND k.waiting_term <> '') AS term_waits,
		EXISTS (SELECT 1 FROM kb_holds h WHERE h.license_id = l.id AND h.owner = ?) AS held_by_admin,
		EXISTS (SELECT 1 FROM kb_holds h WHERE h.license_id = l.id AND h.owner <> ? AND NOT h.overruled) AS held_by_others
		FROM kb_licenses l WHERE id IN ? ORDER BY id`, license.AdminHold, license.AdminHold, ids).Scan(&rows).Error
	candidates := make([]candidate, len(rows))
	for i, row := range rows {
		candidates[i] = candidate{
			License: license.License{
				ID: row.ID, Recorded: row.Status, ExpiresAt: row.ExpiresAt, Grace: grace, GraceUntil: license.ProlongedGrace(row.ExpiresAt, row.GraceUntil),
			},
			termWaits: row.TermWaits, heldByAdmin: row.HeldByAdmin, heldByOthers: row.HeldByOthers,
		}
	}
	return candidates, err
}

// Sweep deletes the drafts that nobody started, a day after they were made.
func (s *Service) Sweep(ctx context.Context) error {
	var old []int64
	err := s.db.Read(ctx).Model(&models.Batch{}).
		Where("state IN ? AND drafted_at < ?", []string{listing, Draft}, s.licenses.Now().AddDate(0, 0, -1)).Pluck("id", &old).Error
	for err == nil && len(old) > 0 {
		var ids []int64
		if err := items(s.db.Read(ctx), old[0]).Limit(listSize).Pluck("license_id", &ids).Error; err != nil {
			return err
		}
		err = s.db.Write(ctx, func(db *gorm.DB) error {
			if len(ids) == 0 {
				return db.Delete(&models.Batch{ID: old[0]}).Error
			}
			return items(db, old[0]).Where("license_id IN ?", ids).Delete(&models.BatchItem{}).Error
		})
		if len(ids) == 0 {
			old = old[1:]
		}
	}
	return err
}

// replacedIn gives the licenses of a deal whose keys have been replaced.
func replacedIn(db *gorm.DB, deal string) (map[int64]bool, error) {
	var ids []int64
	err := db.Model(&models.Event{}).Where("type = ? AND license_id IN (SELECT license_id FROM kb_deal_keys WHERE deal = ?)", license.EventKeyReplaced, deal).
		Pluck("license_id", &ids).Error
	replaced := map[int64]bool{}
	for _, id := range ids {
		replaced[id] = true
	}
	return replaced, err
}
