package lifecycle

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"
	"unique"

	"gorm.io/gorm"

	"keybridge/internal/retry"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const (
	// sightingsInAWrite keeps a transaction short enough to hold up no activation.
	sightingsInAWrite = 1000
	// sightingsPause leaves the cores to requests. Writing without a break doubles the slowest answers' time on SQLite.
	sightingsPause = 25 * time.Millisecond
)

// sightings gathers when activations were last seen and what they run, so that validation writes nothing itself.
type sightings struct {
	mu   sync.Mutex
	last map[int64]sighting // by activation

	watcher SightingWatcher
}

// sighting is the last that was heard of one activation.
type sighting struct {
	at int64 // Unix seconds
	// Sites that run the same share one copy, which keeps no request's body alive.
	software unique.Handle[license.Software]
}

func (s sighting) told() license.Software {
	if s.software == (unique.Handle[license.Software]{}) {
		return license.Software{}
	}
	return s.software.Value()
}

// with adds what was heard at some time, which is earlier if a flush failed.
func (s sighting) with(at int64, told license.Software) sighting {
	known := s.told()
	if latest := latestSoftware(known, told, at < s.at); latest != known {
		s.software = unique.Make(latest)
	}
	s.at = max(s.at, at)
	return s
}

// SightingWatcher is told when a site of a license is seen for the first time in a UTC day.
// That is too frequent for the event log, which is each license's history.
type SightingWatcher struct {
	// Wanted is asked once for each flush. It spares the search when nobody listens.
	Wanted func(context.Context) (bool, error)
	// Seen runs in the transaction that stores the sightings, which holds the lock of the reader ForWebhooks.
	Seen Act[models.Activation]
}

// WatchSightings sets the watcher. Call it before the first flush.
func (s *Service) WatchSightings(watcher SightingWatcher) {
	s.seen.watcher = watcher
}

func (s *sightings) note(id, at int64, told license.Software) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.last == nil {
		s.last = map[int64]sighting{}
	}
	s.last[id] = s.last[id].with(at, told)
}

func (s *sightings) take() map[int64]sighting {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := s.last
	s.last = nil
	return last
}

func (s *Service) sawSite(ctx context.Context, l license.License, ask license.Ask, now time.Time) {
	told := l.SoftwareFor(ask)
	for seat := range l.HeldBy(ask.Site.Host, ask.Product) {
		s.seen.note(seat.ID, now.Unix(), told)
		if ask.Fingerprint != "" && !s.followFingerprint(ctx, l, seat, ask) {
			ask.Fingerprint = "" // a bundle does not wait again for each product
		}
	}
}

// FlushSightings writes last_seen_at and the versions of the sites that validated since the last flush.
// What cannot be written is kept for the next.
func (s *Service) FlushSightings(ctx context.Context) error {
	return s.flushSightings(ctx, 0)
}

// FlushSightingsGently is FlushSightings for a server that is answering.
func (s *Service) FlushSightingsGently(ctx context.Context) error {
	return s.flushSightings(ctx, sightingsPause)
}

func (s *Service) flushSightings(ctx context.Context, pause time.Duration) error {
	last := s.seen.take()
	if len(last) == 0 {
		return nil
	}
	err := s.storeSightings(ctx, last, pause)
	if err != nil {
		for id, seen := range last {
			s.seen.note(id, seen.at, seen.told())
		}
	}
	return err
}

func (s *Service) storeSightings(ctx context.Context, last map[int64]sighting, pause time.Duration) (err error) {
	watched := false
	if wanted := s.seen.watcher.Wanted; wanted != nil {
		if watched, err = wanted(ctx); err != nil {
			return err
		}
	}
	// Neighbors share a transaction, so that each page of the table is written once.
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(last)), sightingsInAWrite) {
		if err := s.db.Write(ctx, func(db *gorm.DB) error { return s.storeSeen(db, ids, last, watched) }); err != nil {
			return err
		}
		if len(ids) == sightingsInAWrite {
			_ = retry.Sleep(ctx, pause) // the next write notices a canceled ctx
		}
	}
	return nil
}

// storeSeen takes one statement for all the activations that were last seen in the same second.
func (s *Service) storeSeen(db *gorm.DB, ids []int64, last map[int64]sighting, watched bool) error {
	bySecond := map[int64][]int64{}
	for _, id := range ids {
		bySecond[last[id].at] = append(bySecond[last[id].at], id)
	}
	for _, second := range slices.Sorted(maps.Keys(bySecond)) {
		at, ids := time.Unix(second, 0).UTC(), bySecond[second]
		if err := storeSoftware(db, ids, last, at); err != nil {
			return err
		}
		if watched {
			if err := s.reportFirstSightings(db, ids, at); err != nil {
				return err
			}
		}
		if err := db.Exec("UPDATE kb_activations SET last_seen_at = ? WHERE id IN ? AND last_seen_at < ?", at, ids, at).Error; err != nil {
			return err
		}
	}
	return nil
}

// reportFirstSightings tells the watcher of each site that had not been seen that day, once however many products it runs.
func (s *Service) reportFirstSightings(db *gorm.DB, ids []int64, at time.Time) error {
	now := s.Now()
	// Two nodes that saw the same site take turns, and the second finds it seen.
	if err := models.Count(db, string(ForWebhooks)); err != nil {
		return err
	}
	var first []models.Activation
	err := db.Raw(`SELECT seen.* FROM kb_activations seen JOIN (
			SELECT MIN(a.id) AS id FROM kb_activations a WHERE a.id IN ? AND NOT EXISTS (
				SELECT 1 FROM kb_activations b WHERE b.license_id = a.license_id AND b.site = a.site AND b.last_seen_at >= ?)
			GROUP BY a.license_id, a.site
		) sites ON sites.id = seen.id ORDER BY seen.id`, ids, at.Truncate(day)).Scan(&first).Error
	if err != nil || len(first) == 0 {
		return err
	}
	for i := range first {
		first[i].LastSeenAt = at
	}
	current, err := s.freshCatalog(db)
	if err != nil {
		return err
	}
	return s.seen.watcher.Seen(db, first, current, now)
}
