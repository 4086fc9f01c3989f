package billing

import (
	"bytes"
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/models"
)

// A database from an earlier version holds what opens receipts as it came. This file deals with that.

const (
	redactedNote      = "receipts_redacted"
	plainSessionsNote = "stripe_sessions_plain_until"
)

// RedactOld takes the order keys out of the facts and deliveries of such a database. It does so once.
func (s *Service) RedactOld(ctx context.Context) error {
	if done, err := models.ReadNote(s.db.Read(ctx), redactedNote); done != "" || err != nil {
		return err
	}
	if err := s.db.Rewrite(ctx, models.Column{Table: "kb_facts", Name: "data", IsText: true}, ifChanged(fact.WithoutPlainKey)); err != nil {
		return err
	}
	err := s.db.Rewrite(ctx, models.Column{Table: "kb_deliveries", Name: "body"}, ifChanged(func(body []byte) []byte {
		for _, store := range s.stores {
			body = store.Redact(body)
		}
		return body
	}))
	if err == nil {
		err = s.db.Scrub(ctx)
	}
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *gorm.DB) error { return models.WriteNote(tx, redactedNote, "yes") })
}

func ifChanged(change func([]byte) []byte) func([]byte) []byte {
	return func(old []byte) []byte {
		if changed := change(old); !bytes.Equal(changed, old) {
			return changed
		}
		return nil
	}
}

// PlainSessionsUntil tells until when Stripe's sessions were made that are stored under their own ids. The first call settles that.
func (s *Service) PlainSessionsUntil(ctx context.Context) (time.Time, error) {
	note, err := models.ReadNote(s.db.Read(ctx), plainSessionsNote)
	if note == "" && err == nil {
		err = s.db.Write(ctx, func(tx *gorm.DB) error {
			last, err := ledger.LastCheckoutSeen(tx)
			if err == nil {
				note, err = models.KeepFirstNote(tx, plainSessionsNote, last.Add(syncOverlap).Format(time.RFC3339)) // the two clocks may differ
			}
			return err
		})
	}
	if err != nil {
		return time.Time{}, err
	}
	return time.Parse(time.RFC3339, note)
}
