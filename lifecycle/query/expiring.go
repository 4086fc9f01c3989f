package query

import (
	"context"
	"math"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Expiring lists the trial and active licenses that end within OverviewDays, the first to end first, with masked keys.
// A page's Before is how many come before it, because a renewal takes a license out of its place.
func (r *Reader) Expiring(ctx context.Context, page models.Page) (models.List[Record], error) {
	db, now := r.db.Read(ctx), r.licenses.Now()
	skip, limit := int(min(page.Before, math.MaxInt32)), max(page.Limit, 1)
	// The index is in order only within a state.
	firstOf := func(status license.Status) *gorm.DB {
		return endingSoon(db, now, status).Select("id", "expires_at").Order("expires_at, id").Limit(skip + limit + 1)
	}
	var rows []models.License
	err := db.Raw(`SELECT l.* FROM (SELECT * FROM (?) t UNION ALL SELECT * FROM (?) a ORDER BY expires_at, id LIMIT ? OFFSET ?) soon
		JOIN kb_licenses l ON l.id = soon.id ORDER BY l.expires_at, l.id`, firstOf(license.Trial), firstOf(license.Active), limit+1, skip).Scan(&rows).Error
	var list models.List[Record]
	if err != nil {
		return list, err
	}
	if len(rows) > limit {
		rows, list.Next = rows[:limit], int64(skip+limit)
	}
	list.Rows, err = r.records(db, rows...)
	return list, err
}

func endingSoon(db *gorm.DB, now time.Time, statuses ...license.Status) *gorm.DB {
	return db.Model(&models.License{}).Where("status IN ? AND expires_at > ? AND expires_at <= ?", statuses, now, now.Add(OverviewDays*24*time.Hour))
}
