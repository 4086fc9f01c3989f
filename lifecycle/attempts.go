package lifecycle

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// maxAttempted bounds the licenses that one round hears of. Abuse goes on, so a later round hears of the others.
const maxAttempted = 1000

// attempts gathers the activations that bear on abuse. A flood of them writes no more than a trickle does.
type attempts struct {
	mu        sync.Mutex
	byLicense map[int64]*attempted
}

type attempted struct {
	grew    bool           // it has many sites, and took another
	refused map[string]int // by site
}

// note takes the outcome of an activation. A site that has had a seat is no stranger, unless it is blocked.
func (a *attempts) note(l license.License, ask license.Ask, outcome error) {
	host := ask.Site.Host
	grew := outcome == nil && len(l.Seats) >= license.ManySites
	refused := license.CodeOf(outcome) != "" && (l.Blocked.Covers(host) || !l.HasHadSeat(host)) && !ask.Site.IsStaging(nil)
	if !grew && !refused {
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	news := a.of(l.ID)
	if news == nil {
		return
	}
	news.grew = news.grew || grew
	if refused && (news.refused[host] > 0 || len(news.refused) < license.MaxRefusedSites) {
		news.refused[strings.Clone(host)]++ // the original would keep its request's body alive
	}
}

// of gives nil if there is no room.
func (a *attempts) of(id int64) *attempted {
	if a.byLicense == nil {
		a.byLicense = map[int64]*attempted{}
	}
	if a.byLicense[id] == nil && len(a.byLicense) < maxAttempted {
		a.byLicense[id] = &attempted{refused: map[string]int{}}
	}
	return a.byLicense[id]
}

func (a *attempts) take() map[int64]*attempted {
	a.mu.Lock()
	defer a.mu.Unlock()
	taken := a.byLicense
	a.byLicense = nil
	return taken
}

// storeAttempts drops what it cannot write, as the counts are only a hint.
func (s *Service) storeAttempts(ctx context.Context, now time.Time) error {
	taken := s.attempts.take()
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(taken)), 20) {
		err := s.db.Write(ctx, func(db *gorm.DB) error {
			// Nodes take turns, so that together they keep to the bound.
			if err := models.Count(db, "attempts"); err != nil {
				return err
			}
			for _, id := range ids {
				if err := taken[id].store(db, id, now); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *attempted) store(db *gorm.DB, id int64, now time.Time) error {
	var stored, changed []models.RefusedSite
	if err := db.Where("license_id = ?", id).Find(&stored).Error; err != nil {
		return err
	}
	counts := map[string]int{}
	for _, row := range stored {
		counts[row.Site] = row.Attempts
	}
	for _, site := range slices.Sorted(maps.Keys(a.refused)) {
		if counts[site] > 0 || len(counts) < license.MaxRefusedSites {
			counts[site] += a.refused[site]
			changed = append(changed, models.RefusedSite{LicenseID: id, Site: site, Attempts: counts[site], LastAt: now})
		}
	}
	err := models.Insert(db, changed, clause.OnConflict{UpdateAll: true})
	if err != nil || !a.grew && len(counts) < license.ManySites {
		return err
	}
	return askForReview(db, id, now)
}

// forgetOldRefusals looks first, so that an idle server writes nothing.
func (s *Service) forgetOldRefusals(ctx context.Context, now time.Time) error {
	old := func(db *gorm.DB) *gorm.DB { return db.Where("last_at <= ?", now.Add(-license.AbuseWindow)) }
	if row, err := models.Find[models.RefusedSite](old(s.db.Read(ctx))); row == nil {
		return err
	}
	return s.db.Write(ctx, func(db *gorm.DB) error { return old(db).Delete(&models.RefusedSite{}).Error })
}
