package mail

import (
	"context"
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

	// Each alert is marked, because a position in the table would skip an id that commits late.
	unmailedAlerts = "kb_alerts a WHERE a.dismissed_at IS NULL AND NOT EXISTS (SELECT 1 FROM kb_mailed_alerts m WHERE m.alert_id = a.id)"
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
		if err := tx.Exec("DELETE FROM kb_mailed_alerts WHERE alert_id NOT IN (SELECT id FROM kb_alerts WHERE dismissed_at IS NULL)").Error; err != nil {
			return err
		}
		if err := tx.Exec("INSERT INTO kb_mailed_alerts (alert_id, batch) SELECT a.id, ? FROM "+unmailedAlerts, batch).Error; err != nil {
			return err
		}
		for _, admin := range s.settings.AdminEmails {
			mail := newMail(kindAlerts, now)
			mail.Recipient, mail.Batch = admin, batch
			if err := tx.Create(&mail).Error; err != nil {
				return err
			}
		}
		return models.WriteNote(tx, alertsNote, now.Format(time.RFC3339))
	})
}

func alertsDue(db *gorm.DB, now time.Time) (bool, error) {
	var ids []int64
	if err := db.Raw("SELECT a.id FROM " + unmailedAlerts + " LIMIT 1").Scan(&ids).Error; err != nil || len(ids) == 0 {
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
	waiting := func(db *gorm.DB) *gorm.DB {
		return db.Model(&models.Mail{}).Where("license_id = 0 AND kind = ? AND recipient = ?", kindAlerts, mail.Recipient)
	}
	var batches []int64
	if err := waiting(s.db.Read(ctx)).Pluck("batch", &batches).Error; err != nil {
		return draft{}, err
	}
	var messages []string
	err := s.db.Read(ctx).Raw(`SELECT a.message FROM kb_mailed_alerts m JOIN kb_alerts a ON a.id = m.alert_id
		WHERE m.batch IN ? AND a.dismissed_at IS NULL ORDER BY a.id`, batches).Scan(&messages).Error
	if err != nil || len(messages) == 0 {
		return draft{}, err
	}

	l := letter{
		Subject: "Keybridge: " + text.Count(len(messages), "new alert"),
		Lead:    "Keybridge at " + s.host() + " needs your attention.",
		Items:   messages[:min(len(messages), alertsShown)],
		Button:  link{Label: "Open the dashboard", URL: s.settings.URL + "/admin"},
	}
	if more := len(messages) - alertsShown; more > 0 {
		l.Closing = "The dashboard lists " + text.Count(more, "more alert") + "."
	}
	return draft{to: mail.Recipient, letter: l, note: func(tx *gorm.DB) error {
		if err := waiting(tx).Where("batch IN ?", batches).Delete(&models.Mail{}).Error; err != nil {
			return err
		}
		return models.WriteNote(tx, alertsNote, s.licenses.Now().Format(time.RFC3339))
	}}, nil
}
