package mail

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/models"
)

const (
	// alertsNote holds when alerts were last gathered or sent.
	alertsNote    = "alerts_mailed_at"
	alertsCounter = "alert_batches"
	alertsGap     = time.Hour
	alertsShown   = 50
)

// QueueAlerts gathers the new alerts into a mail to each admin, unless they have had one within the hour.
func (s *Service) QueueAlerts(ctx context.Context) error {
	if !s.On() || len(s.settings.AdminEmails) == 0 {
		return nil
	}
	now := s.licenses.Now()
	if due, err := alertsDue(s.db.Read(ctx), now); !due {
		return err
	}
	defer s.wake()
	return s.db.Write(ctx, func(tx *gorm.DB) error {
		if err := models.Count(tx, alertsCounter); err != nil {
			return err
		}
		if due, err := alertsDue(tx, now); !due {
			return err
		}
		batch, err := models.ReadCounter(tx, alertsCounter)
		if err != nil {
			return err
		}
		if err := gatherAlerts(tx, batch); err != nil {
			return err
		}
		for _, admin := range s.settings.AdminEmails {
			mail := newMail(kindAlerts, now)
			mail.Recipient, mail.Batch = admin, batch
			if err := insertMail(tx, mail); err != nil {
				return err
			}
		}
		return models.WriteNote(tx, alertsNote, now.Format(time.RFC3339))
	})
}

func alertsDue(db *gorm.DB, now time.Time) (bool, error) {
	if found, err := hasUnmailedAlerts(db); !found {
		return false, err
	}
	note, err := models.ReadNote(db, alertsNote)
	last, _ := time.Parse(time.RFC3339, note) // without a note, long ago
	return err == nil && now.Sub(last).Abs() >= alertsGap, err
}

// draftAlerts makes one mail of all the batches that wait for an admin, so that an outage ends in no flood.
func (s *Service) draftAlerts(ctx context.Context, mail models.Mail) (draft, error) {
	if !slices.Contains(s.settings.AdminEmails, mail.Recipient) {
		return draft{}, nil
	}
	batches, alerts, err := waitingAlerts(s.db.Read(ctx), mail.Recipient)
	if err != nil || len(alerts) == 0 {
		return draft{}, err
	}

	l := letter{
		Subject: "Keybridge: " + text.Count(len(alerts), "new alert"),
		Lead:    "Keybridge at " + s.host() + " needs your attention.",
		Button:  link{Label: "Open the dashboard", URL: s.settings.URL + "/admin"},
	}
	for _, a := range alerts[:min(len(alerts), alertsShown)] {
		shown := item{Text: a.Message}
		if a.LicenseID != nil {
			shown.URL = fmt.Sprint(s.settings.URL, "/admin/licenses/", *a.LicenseID)
		}
		l.Items = append(l.Items, shown)
	}
	if more := len(alerts) - alertsShown; more > 0 {
		l.Closing = "The dashboard lists " + text.Count(more, "more alert") + "."
	}
	return draft{to: mail.Recipient, letter: l, note: func(tx *gorm.DB) error {
		if err := deleteAlertMails(tx, mail.Recipient, batches); err != nil {
			return err
		}
		return models.WriteNote(tx, alertsNote, s.licenses.Now().Format(time.RFC3339))
	}}, nil
}
