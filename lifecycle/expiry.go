package lifecycle

import (
	"context"
	"slices"
	"time"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// paymentPatience is how much longer sites are kept while a subscription may still collect
// its renewal, because stores retry cards for longer than grace lasts.
const paymentPatience = 30 * day

// RecordExpiries writes down the expiries that have come. Verdicts do not wait for it.
func (s *Service) RecordExpiries(ctx context.Context) error {
	now := s.Now()
	var ended, revived []int64
	licenses := func(ids *[]int64, where string, statuses ...license.Status) error {
		return s.db.Read(ctx).Model(&models.License{}).Where(where, statuses, now).Pluck("id", ids).Error
	}
	if err := licenses(&ended, "status IN ? AND expires_at <= ?", license.Trial, license.Active); err != nil {
		return err
	}
	// Only a clock that was set back leaves any of these.
	if err := licenses(&revived, "status IN ? AND expires_at > ?", license.Expired); err != nil {
		return err
	}
	return s.changeEach(ctx, append(ended, revived...), (*locked).settle)
}

// DueForRelease lists the expired licenses whose sites auto-deactivation would release now.
func (s *Service) DueForRelease(ctx context.Context) ([]int64, error) {
	if !s.rules.AutoDeactivate {
		return nil, nil
	}
	graceEnded := s.Now().Add(-s.rules.Grace)
	var ids []int64
	err := s.db.Read(ctx).Model(&models.License{}).
		Where("release_pending = ? AND expires_at <= ?", true, graceEnded).
		Where("awaits_payment = ? OR expires_at <= ?", false, graceEnded.Add(-paymentPatience)).
		Where("grace_until IS NULL OR grace_until <= ?", s.Now()).
		Pluck("id", &ids).Error
	return ids, err
}

// ReleaseLapsed releases the sites of those of the licenses that are still due.
func (s *Service) ReleaseLapsed(ctx context.Context, ids []int64) error {
	return s.changeEach(ctx, ids, func(l *locked) error {
		var wait time.Duration
		if l.AwaitsPayment {
			wait = paymentPatience
		}
		isCollected := l.GraceUntil != nil && l.tx.Now.Before(*l.GraceUntil)
		if !l.ReleasePending || isCollected || !license.HasEnded(l.ExpiresAt, l.tx.Now.Add(-s.rules.Grace-wait)) {
			return nil
		}
		l.ReleasePending = false
		if err := l.releaseAll(license.ByExpiry); err != nil {
			return err
		}
		return l.settle()
	})
}

func (s *Service) changeEach(ctx context.Context, ids []int64, change func(*locked) error) error {
	slices.Sort(ids)
	for batch := range slices.Chunk(ids, 100) {
		err := s.transact(ctx, string(license.ByExpiry), func(tx *Tx) error {
			for _, id := range batch {
				l, err := tx.lock(id)
				if err != nil {
					return err
				}
				if err := change(l); err != nil {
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
