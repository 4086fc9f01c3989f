package lifecycle

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"gorm.io/gorm"

	"keybridge/models"
)

// sightings gathers when activations were last seen, so that validation writes nothing itself.
type sightings struct {
	mu   sync.Mutex
	last map[int64]int64 // Unix seconds, by activation
}

func (s *sightings) note(id, at int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.last == nil {
		s.last = map[int64]int64{}
	}
	s.last[id] = max(s.last[id], at)
}

func (s *sightings) take() map[int64]int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := s.last
	s.last = nil
	return last
}

func (s *Service) sawSite(ctx context.Context, l License, ask Ask, now time.Time) {
	for _, seat := range l.SeatsOf(ask.Site.Host, ask.Product) {
		s.seen.note(seat.ID, now.Unix())
		if ask.Fingerprint == "" {
			continue
		}
		product := first(l.Plan.Product.Parts, func(p *Product) bool { return p.ID == seat.ProductID })
		if fingerprint := l.fingerprintFor(product, ask); fingerprint != "" && fingerprint != seat.Fingerprint {
			// The verdict stands whether or not this is stored, and the site's next call tries again.
			if err := s.storeFingerprint(ctx, l.ID, seat, fingerprint); err != nil {
				slog.Warn("cannot store a fingerprint", "activation", seat.Code, "error", err)
			}
		}
	}
}

func (s *Service) storeFingerprint(ctx context.Context, licenseID int64, seat Seat, fingerprint string) error {
	return s.transact(ctx, string(BySite), func(tx *Tx) error {
		if _, err := tx.lock(licenseID); err != nil {
			return err
		}
		stored := tx.DB.Model(&models.Activation{}).Where("id = ? AND fingerprint <> ?", seat.ID, fingerprint).Update("fingerprint", fingerprint)
		if stored.RowsAffected > 0 {
			detail := seat.Site + " has another server fingerprint."
			if seat.Fingerprint == "" {
				detail = seat.Site + " sent its first server fingerprint."
			}
			tx.log(models.Event{LicenseID: licenseID, Type: EventFingerprintChanged, ActivationID: &seat.ID, Detail: detail})
		}
		return stored.Error
	})
}

// FlushSightings writes last_seen_at for the sites that validated since the last flush.
// What cannot be written is kept for the next.
func (s *Service) FlushSightings(ctx context.Context) error {
	last := s.seen.take()
	bySecond := map[int64][]int64{}
	for id, at := range last {
		bySecond[at] = append(bySecond[at], id)
	}
	for _, second := range slices.Sorted(maps.Keys(bySecond)) {
		at := time.Unix(second, 0).UTC()
		slices.Sort(bySecond[second])
		for ids := range slices.Chunk(bySecond[second], 1000) {
			err := s.db.Write(ctx, func(tx *gorm.DB) error {
				return tx.Exec("UPDATE kb_activations SET last_seen_at = ? WHERE id IN ? AND last_seen_at < ?", at, ids, at).Error
			})
			if err != nil {
				for id, at := range last {
					s.seen.note(id, at)
				}
				return err
			}
		}
	}
	return nil
}
