package mail

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/alert"
	"keybridge/models"
)

const (
	day = 24 * time.Hour

	patience     = 7 * day
	linkLifetime = 15 * time.Minute
)

// AlertKeyNotSent is the kind of alert for a key that was dropped unsent, or may have been. Its subject is the license's id.
const AlertKeyNotSent = "key_not_sent"

// The kinds of mail.
const (
	kindIssued     = "issued"
	kindHandedOver = "handed_over"
	kindReplaced   = "replaced"
	kindResent     = "resent"
	kindRenewed    = "renewed"
	kindUpgraded   = "upgraded"
	kindPromoted   = "promoted"
	kindDateMoved  = "date_moved"
	kindReminder   = "reminder"
	kindExpired    = "expired"
	kindPortalLink = "portal_link"
	kindAdminLink  = "admin_link"
	kindAlerts     = "alerts"
)

// The order in which a backlog goes out.
const (
	priorityLink = iota
	priorityNews
	priorityNotice
)

func newMail(kind string, now time.Time) models.Mail {
	mail := models.Mail{Token: rand.Text(), Kind: kind, Priority: priorityNews, NotBefore: time.Unix(0, 0).UTC(), DropAt: now.Add(patience)}
	switch kind {
	case kindPortalLink, kindAdminLink:
		mail.Priority, mail.DropAt = priorityLink, now.Add(linkLifetime)
	case kindReminder, kindExpired:
		mail.Priority = priorityNotice
	}
	return mail
}

func licenseMail(kind string, l models.License, eventID int64, now time.Time) models.Mail {
	mail := newMail(kind, now)
	mail.LicenseID, mail.EventID, mail.TermEnd = l.ID, eventID, l.ExpiresAt
	return mail
}

func (s *Service) queue(ctx context.Context, mail models.Mail) error {
	return s.db.Write(ctx, func(tx *gorm.DB) error { return insertMail(tx, mail) })
}

// Queued signals that this node has queued mail.
func (s *Service) Queued() <-chan struct{} {
	return s.queued
}

func (s *Service) wake() {
	select {
	case s.queued <- struct{}{}:
	default:
	}
}

// DropOld drops the mail that has waited too long, with an alert for each key that its owner thus lacks.
func (s *Service) DropOld(ctx context.Context) error {
	if s.show != nil {
		return nil // nothing waits for a server, though a demo's clock makes it look so
	}
	for {
		old, err := overdueMails(s.db.Read(ctx), s.licenses.Now())
		if err != nil || len(old) == 0 {
			return err
		}
		for _, mail := range old {
			if err := s.drop(ctx, mail); err != nil {
				return err
			}
		}
	}
}

func (s *Service) drop(ctx context.Context, mail models.Mail) error {
	if !isKeyMail(mail.Kind) {
		return s.db.Write(ctx, func(tx *gorm.DB) error {
			_, err := deleteMail(tx, mail)
			return err
		})
	}
	news, err := s.readNews(ctx, mail)
	if err != nil {
		return err
	}
	fate := news.fate()
	if fate == send {
		err := s.licenses.Raise(ctx, alert.Alert{
			Kind: AlertKeyNotSent, Subject: strconv.FormatInt(mail.LicenseID, 10), LicenseID: mail.LicenseID, Recurs: true,
			Message: fmt.Sprintf("The key of %s (%s) could not be e-mailed for 7 days, and is no longer tried. "+
				"Run keybridge doctor, check the owner's address, and resend the key from the license's page.", news.Code, news.MaskedKey),
		})
		if err != nil {
			return err
		}
		fate = discard
	}
	return s.finish(ctx, mail, news.draft(fate))
}

// finish takes a mail off the queue, and notes what came of it. It outlasts a shutdown, or the mail would go twice.
func (s *Service) finish(ctx context.Context, mail models.Mail, d draft) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	return s.db.Write(ctx, func(tx *gorm.DB) error {
		deleted, err := deleteMail(tx, mail)
		// Without the row, the customer has been erased meanwhile.
		if !deleted {
			return err
		}
		if d.to != "" {
			err = logSent(tx, mail, d, s.licenses.Now())
		}
		if err != nil || d.note == nil {
			return err
		}
		return d.note(tx)
	})
}
