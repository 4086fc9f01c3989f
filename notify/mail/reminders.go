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
	"keybridge/models"
)

// remindedNote holds the reminder days, and the time up to which their licenses have been looked for.
const remindedNote = "reminded_through"

// QueueReminders queues the reminders whose day has come since it last ran. It reads only those licenses.
func (s *Service) QueueReminders(ctx context.Context) error {
	reminderDays, now := s.settings.Mail.ReminderDays, s.licenses.Now()
	if len(reminderDays) == 0 {
		return nil
	}
	note, err := models.ReadNote(s.db.Read(ctx), remindedNote)
	if err != nil {
		return err
	}
	// With no note, or one for other days, every license within reach of a reminder is looked at.
	setting := fmt.Sprint(reminderDays, " ")
	since, _ := time.Parse(time.RFC3339, strings.TrimPrefix(note, setting))

	for _, n := range reminderDays {
		ids, err := expiringBetween(s.db.Read(ctx), clock.Later(now, since.Add(days(n))), now.Add(days(n)))
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(ids, 100) {
			if err := s.db.Write(ctx, func(tx *gorm.DB) error { return s.remindEach(tx, batch, now) }); err != nil {
				return err
			}
			s.wake()
		}
	}
	return s.db.Write(ctx, func(tx *gorm.DB) error { return models.WriteNote(tx, remindedNote, setting+now.Format(time.RFC3339)) })
}

func (s *Service) remindEach(tx *gorm.DB, ids []int64, now time.Time) error {
	// Taking turns with the reader of events keeps the terms from changing meanwhile.
	if err := models.Count(tx, string(lifecycle.ForMail)); err != nil {
		return err
	}
	licenses, terms, err := loadTerms(tx, ids)
	if err != nil {
		return err
	}
	for _, l := range licenses {
		// A license that is ahead of its term has an unread event, and is reminded when that is read.
		if term := terms[l.ID]; sameEnd(term.EndsAt, l.ExpiresAt) {
			if err := s.remind(tx, l, term, now); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Service) remind(tx *gorm.DB, l models.License, term models.MailTerm, now time.Time) error {
	n := dueReminder(l, term, s.settings.Mail.ReminderDays, now)
	if n == 0 {
		return nil
	}
	return queueOnce(tx, licenseMail(kindReminder, l, 0, now), models.Reminder{LicenseID: l.ID, TermEnd: *term.FirstEnd, Days: n})
}
