package mail

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/retry"
	"keybridge/internal/text"
	"keybridge/models"
)

const (
	firstGap = time.Second
	// A server that is down is tried more often than a mail that it has refused.
	longestOutageGap  = time.Minute
	longestRefusalGap = 5 * time.Minute
)

// draft is a mail whose turn has come.
type draft struct {
	to     string // empty if it is not to be sent
	letter letter
	note   func(tx *gorm.DB) error // records what it has told, if that matters later

	customerID int64  // of a mail about a license
	subject    string // once it has been rendered
}

// Send sends all the mail that is due, unless another node is doing so.
func (s *Service) Send(ctx context.Context) error {
	if !s.On() || s.outage.lasts(s.licenses.Now()) {
		return nil
	}
	if mail, err := s.next(ctx); mail == nil {
		return err
	}
	_, err := s.db.WithLease(ctx, "mail", func(ctx context.Context) error {
		server := &connection{service: s}
		defer server.close()
		for {
			// One at a time, so that a sign-in link overtakes a backlog that is already going out.
			mail, err := s.next(ctx)
			if mail == nil {
				return err
			}
			if err := s.sendOne(ctx, server, *mail); err != nil {
				return err
			}
		}
	})
	return err
}

// sendOne gives an error only if the mail after this one would fail too.
func (s *Service) sendOne(ctx context.Context, server *connection, mail models.Mail) error {
	if d, hasGone := s.sent.Load(mail.Token); hasGone {
		return s.finishSent(ctx, mail, d.(draft))
	}
	d, err := s.draft(ctx, mail)
	if err != nil {
		return s.putOff(ctx, mail, err)
	}
	if d.to == "" {
		return s.finish(ctx, mail, d)
	}
	message, err := s.render(d.to, d.letter)
	if err != nil {
		return s.putOff(ctx, mail, err)
	}
	d.subject = message.Subject
	if s.show != nil {
		s.show(message)
		return s.finish(ctx, mail, d)
	}

	if err := server.open(ctx); err != nil {
		s.outage.extend(s.licenses.Now())
		return err
	}
	switch err := server.send(ctx, message, mail.Token); {
	case err == nil:
		s.outage.end()
		return s.finishSent(ctx, mail, d)
	case errors.Is(err, errUnanswered):
		return errors.Join(err, s.finishUnanswered(ctx, mail, d))
	case errors.Is(err, errRefused):
		server.close() // servers hang up on, or slow down, a client that has had a few refusals
		return s.putOff(ctx, mail, err)
	default:
		s.outage.extend(s.licenses.Now())
		return errors.Join(err, s.putOff(ctx, mail, err))
	}
}

func (s *Service) draft(ctx context.Context, mail models.Mail) (draft, error) {
	switch mail.Kind {
	case kindAlerts:
		return s.draftAlerts(ctx, mail)
	case kindPortalLink, kindAdminLink:
		return s.draftSignIn(ctx, mail)
	}
	news, err := s.readNews(ctx, mail)
	if err != nil {
		return draft{}, err
	}
	d := news.draft(news.fate())
	d.customerID = news.Customer.ID
	if d.to != "" {
		d.letter, err = s.letterFor(ctx, news)
	}
	return d, err
}

func (s *Service) putOff(ctx context.Context, mail models.Mail, cause error) error {
	if mail.Attempts == 0 && ctx.Err() == nil {
		// The cause may quote the address, which stays out of the log.
		slog.Warn("a mail was not sent, and will be tried again; keybridge doctor says why", "kind", mail.Kind, "license", mail.LicenseID)
	}
	dueMs := retry.NextMs(mail.Attempts+1, firstGap, longestRefusalGap)
	return s.db.Write(ctx, func(tx *gorm.DB) error { return noteFailure(tx, mail, dueMs, text.Line(cause.Error(), 500)) })
}
