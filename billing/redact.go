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

const (
	redactedNote      = "receipts_redacted"
	plainSessionsNote = "stripe_sessions_plain_until"
)

// Redact takes out of a delivery's body what would open a receipt, in any store: a payment at Stripe can carry a shop's order key.
func (s *Service) Redact(body []byte) []byte {
	for _, store := range s.stores {
		body = store.Redact(body)
	}
	return body
}

// RedactOld takes the order keys out of the facts and deliveries that an earlier version has stored. It does so once.
func (s *Service) RedactOld(ctx context.Context) error {
	if done, err := models.ReadNote(s.db.Read(ctx), redactedNote); done != "" || err != nil {
		return err
	}
	if err := s.db.Rewrite(ctx, models.Column{Table: "kb_facts", Name: "data", IsText: true}, ifChanged(fact.WithoutPlainKey)); err != nil {
		return err
	}
	err := s.db.Rewrite(ctx, models.Column{Table: "kb_deliveries", Name: "body"}, ifChanged(s.Redact))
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
