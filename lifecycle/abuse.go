package lifecycle

import (
	"context"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// reviewBatch is how many licenses one round looks at.
const reviewBatch = 200

// ReviewAbuse stores the refusals that this node has counted, and keeps the list of licenses that look abused.
// Reading that list then takes no longer with a million licenses than with ten.
func (s *Service) ReviewAbuse(ctx context.Context) error {
	now := s.Now()
	if err := s.forgetOldRefusals(ctx, now); err != nil {
		return err
	}
	if err := s.storeAttempts(ctx, now); err != nil {
		return err
	}
	var due []int64
	err := s.db.Read(ctx).Model(&models.Suspect{}).Where("review_at <= ?", now).Order("review_at").Limit(reviewBatch).Pluck("id", &due).Error
	if err != nil {
		return err
	}
	for _, id := range due {
		if err := s.review(ctx, id, now); err != nil {
			return err
		}
	}
	return nil
}

// askForReview has the next round look at a license, and leaves its figures until then.
func askForReview(db *gorm.DB, id int64, now time.Time) error {
	onlyTheTime := clause.OnConflict{Columns: []clause.Column{{Name: "id"}}, DoUpdates: clause.AssignmentColumns([]string{"review_at"})}
	return db.Clauses(onlyTheTime).Create(&models.Suspect{ID: id, ReviewAt: now}).Error
}

// review reads outside its transaction, so that a license with very many sites holds up no activation.
func (s *Service) review(ctx context.Context, id int64, now time.Time) error {
	l, err := s.viewOf(s.db.Read(ctx), id)
	if err != nil {
		return err
	}
	usage, err := usageOf(s.db.Read(ctx), id, now)
	if err != nil {
		return err
	}
	var reasons []string
	for _, reason := range usage.Suspicions(l) {
		reasons = append(reasons, string(reason))
	}
	suspect := models.Suspect{ID: id, Reasons: strings.Join(reasons, " "), Usage: usage, ReviewAt: now.Add(time.Hour)}
	return s.db.Write(ctx, func(db *gorm.DB) error {
		if len(reasons) == 0 {
			return db.Delete(&suspect).Error
		}
		return db.Clauses(clause.OnConflict{UpdateAll: true}).Create(&suspect).Error
	})
}

func usageOf(db *gorm.DB, id int64, now time.Time) (license.Usage, error) {
	since, err := keySince(db, id)
	if err != nil {
		return license.Usage{}, err
	}
	var stays []license.Stay
	if err := db.Model(&models.Activation{}).Where("license_id = ?", id).Order("id").Find(&stays).Error; err != nil {
		return license.Usage{}, err
	}
	usage := license.UsageOf(stays, since, now)
	var attempts []int
	err = db.Model(&models.RefusedSite{}).Where("license_id = ?", id).Pluck("attempts", &attempts).Error
	for _, count := range attempts {
		usage.RefusedSites++
		usage.Refusals += count
	}
	return usage, err
}

// forgetAbuse starts a license afresh, once its key is no longer the one that leaked.
func (l *locked) forgetAbuse() error {
	if err := l.tx.db.Where("license_id = ?", l.ID).Delete(&models.RefusedSite{}).Error; err != nil {
		return err
	}
	return l.tx.db.Delete(&models.Suspect{ID: l.ID}).Error
}
