package mail

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/clock"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// remindedNote holds the reminder days, and the time up to which their licenses have been looked for.
const remindedNote = "reminded_through"

// QueueReminders queues the reminders whose day has come since it last ran. It reads only those licenses.
func (s *Service) QueueReminders(ctx context.Context) error {
	current, err := s.licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	now := s.licenses.Now()
	reminderDays, setting := s.allReminderDays(current)
	note, err := models.ReadNote(s.db.Read(ctx), remindedNote)
	if err != nil {
		return err
	}
	// With no note, or one for other days, every license within reach of a reminder is looked at.
	since, _ := time.Parse(time.RFC3339, strings.TrimPrefix(note, setting))

	for _, n := range reminderDays {
		ids, err := expiringBetween(s.db.Read(ctx), clock.Later(now, since.Add(days(n))), now.Add(days(n)))
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(ids, 100) {
			if err := s.db.Write(ctx, func(tx *gorm.DB) error { return s.remindEach(tx, batch, current, now) }); err != nil {
				return err
			}
			s.wake()
		}
	}
	return s.db.Write(ctx, func(tx *gorm.DB) error { return models.WriteNote(tx, remindedNote, setting+now.Format(time.RFC3339)) })
}

// allReminderDays gives the days on which any product has a reminder, and a text that changes with any product's days.
func (s *Service) allReminderDays(current *catalog.Catalog) (all []int, setting string) {
	all, setting = s.settings.Mail.ReminderDays, fmt.Sprint(s.settings.Mail.ReminderDays, " ")
	for _, product := range current.Products {
		if product.ReminderDays != nil {
			all, setting = slices.Concat(all, product.ReminderDays), setting+fmt.Sprint(product.ID, product.ReminderDays, " ")
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(all))), setting
}

// reminderDays are those of a license's product. One that is newer than the catalog has none.
func (s *Service) reminderDays(current *catalog.Catalog, l models.License) []int {
	if product := current.ProductByID(l.ProductID); product != nil {
		return product.ReminderDays.Or(s.settings.Mail.ReminderDays)
	}
	return nil
}

func (s *Service) remindEach(tx *gorm.DB, ids []int64, current *catalog.Catalog, now time.Time) error {
	// Taking turns with the reader of events keeps the terms from changing meanwhile.
	if err := models.Count(tx, string(lifecycle.ForMail)); err != nil {
		return err
	}
	licenses, terms, err := loadTerms(tx, ids, now)
	if err != nil {
		return err
	}
	for _, l := range licenses {
		// A license that is ahead of its term has an unread event, and is reminded when that is read.
		if term := terms[l.ID]; sameEnd(term.EndsAt, l.ExpiresAt) {
			if err := remind(tx, l, term, s.reminderDays(current, l), now); err != nil {
				return err
			}
		}
	}
	return nil
}

func remind(tx *gorm.DB, l models.License, term models.MailTerm, reminderDays []int, now time.Time) error {
	n := dueReminder(l, term, reminderDays, now)
	if n == 0 {
		return nil
	}
	return queueOnce(tx, licenseMail(kindReminder, l, 0, now), models.Reminder{LicenseID: l.ID, TermEnd: *term.FirstEnd, Days: n})
}
