package mail

import (
	"context"
	"maps"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/clock"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const (
	// chargeTime is how long past its due date a subscription may take to charge the card before the customer is told.
	chargeTime = 12 * time.Hour
	// staleExpiry is the age from which an expiry is no longer news.
	staleExpiry = 14 * day
)

// QueueNews queues the mail that new events call for.
func (s *Service) QueueNews(ctx context.Context) error {
	read := false
	err := s.licenses.ReadEvents(ctx, lifecycle.ForMail, func(tx *gorm.DB, events []models.Event, current *catalog.Catalog, now time.Time) error {
		read = true
		return s.queueFor(tx, events, current, now)
	})
	if read {
		s.wake()
	}
	return err
}

func (s *Service) queueFor(tx *gorm.DB, events []models.Event, current *catalog.Catalog, now time.Time) error {
	byLicense := map[int64][]models.Event{}
	for _, event := range events {
		if event.ActivationID == nil {
			byLicense[event.LicenseID] = append(byLicense[event.LicenseID], event)
		}
	}
	licenses, terms, err := loadTerms(tx, slices.Collect(maps.Keys(byLicense)), now)
	if err != nil {
		return err
	}
	var moved []models.MailTerm
	for _, l := range licenses {
		before, known := terms[l.ID]
		for _, event := range byLicense[l.ID] {
			if err := queueEvent(tx, l, event, before.Trial && !l.NeverPaid, now); err != nil {
				return err
			}
		}
		reminderDays := s.reminderDays(current, l)
		term := followTerm(before, l, byLicense[l.ID], reminderDays)
		if !known || !sameEnd(term.EndsAt, before.EndsAt) || term.Trial != before.Trial {
			moved = append(moved, term)
		}
		// The search for reminders passes each expiry once, so it misses a license that changes behind it.
		if err := remind(tx, l, term, reminderDays, now); err != nil {
			return err
		}
	}
	return saveTerms(tx, moved)
}

func queueEvent(tx *gorm.DB, l models.License, event models.Event, promoted bool, now time.Time) error {
	if event.Type == license.EventGraceMoved {
		return moveExpiryNotice(tx, l.ID, clock.Later(expiryNoticeAt(l, now), now))
	}
	kind := kindOf(event, promoted)
	if kind == "" {
		return nil
	}
	mail := licenseMail(kind, l, event.ID, now)
	if kind == kindDateMoved || isConfirmation(kind) {
		// This mail gives the new date, and a payment may be behind it by now.
		if err := deleteWaiting(tx, l.ID, kindDateMoved); err != nil {
			return err
		}
	}
	if kind != kindExpired {
		return insertMail(tx, mail)
	}
	if l.Status != license.Expired || l.ExpiresAt == nil || l.Held || now.Sub(lapsedAt(l)) >= staleExpiry {
		return nil
	}
	if l.AutoRenews || l.AwaitsPayment || l.GraceUntil != nil {
		mail.NotBefore = expiryNoticeAt(l, now)
		mail.DropAt = clock.Later(mail.NotBefore, now).Add(patience)
	}
	return queueOnce(tx, mail, models.Reminder{LicenseID: l.ID, TermEnd: *l.ExpiresAt})
}

// kindOf names the mail that an event calls for, if any.
func kindOf(event models.Event, promoted bool) string {
	switch {
	case event.Quiet:
		return ""
	case event.Type == license.EventCreated, lifecycle.IsClaim(event):
		return kindIssued
	case event.Type == license.EventKeyReplaced:
		return kindReplaced
	case event.Type == license.EventKeyResent:
		return kindResent
	case lifecycle.IsHandOver(event), lifecycle.IsAddressCorrection(event):
		return kindHandedOver
	case event.Type == license.EventRenewed && promoted, event.OldStatus == license.Trial && event.NewStatus == license.Active:
		return kindPromoted
	case event.Type == license.EventRenewed:
		return kindRenewed
	case event.Type == license.EventUpgraded:
		return kindUpgraded
	case lifecycle.IsDateMove(event):
		return kindDateMoved
	case event.Type == license.EventStatusChanged && event.NewStatus == license.Expired:
		return kindExpired
	}
	return ""
}

// QueueOwedKeys queues the keys that had to wait, once their license is usable and has an address.
// An address can arrive without any event.
func (s *Service) QueueOwedKeys(ctx context.Context) error {
	now := s.licenses.Now()
	owed, err := owedKeys(s.db.Read(ctx), now)
	if err != nil {
		return err
	}
	for _, state := range owed {
		err := s.db.Write(ctx, func(tx *gorm.DB) error {
			if taken, err := takeOwedKey(tx, state); !taken {
				return err
			}
			return insertMail(tx, licenseMail(kindIssued, models.License{ID: state.LicenseID}, state.KeyOwed, now))
		})
		if err != nil {
			return err
		}
		s.wake()
	}
	return nil
}
