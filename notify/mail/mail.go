// Package mail tells customers and admins what has happened, by e-mail.
//
// The queue holds only what a mail is about. Whether it is still true, who gets it and what it says
// are decided as it is sent, so the database holds no key and nobody gets stale news.
package mail

import (
	"context"
	"net/url"
	"sync"

	"keybridge/brand"
	"keybridge/brand/language"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// Service queues and sends mail.
type Service struct {
	db       *models.DB
	licenses *lifecycle.Service
	query    *query.Reader
	brand    *brand.Service
	settings config.Settings
	show     func(Message)
	queued   chan struct{}
	outage   outage
	sent     sync.Map // by token, the drafts of mails that have gone and are still in the queue

	orderLanguage OrderLanguage
}

// OrderLanguage gives the language in which a license's owner ordered it, or "".
type OrderLanguage func(context.Context, query.Record) (string, error)

// Message is a mail as its reader gets it.
type Message struct {
	To, Subject, Text, HTML string
	ReplyTo                 string // can be empty

	sender, language string
	logo             []byte
}

// New makes a Service. It starts nothing.
func New(db *models.DB, licenses *lifecycle.Service, query *query.Reader, brand *brand.Service, orderLanguage OrderLanguage, settings config.Settings) *Service {
	return &Service{db: db, licenses: licenses, query: query, brand: brand, orderLanguage: orderLanguage, settings: settings, queued: make(chan struct{}, 1)}
}

// ShowInstead hands every mail to show, and sends none. Call it before anything else uses the Service.
func (s *Service) ShowInstead(show func(Message)) {
	s.show = show
}

// On reports whether mail has anywhere to go. Until it has, it waits.
func (s *Service) On() bool {
	return s.show != nil || s.settings.Mail.SMTP != nil
}

// SendSignInLink queues a link to the portal or the dashboard, ahead of all other mail. It is in the language of the request.
func (s *Service) SendSignInLink(ctx context.Context, to, link string, forAdmin bool) error {
	kind := kindPortalLink
	if forAdmin {
		kind = kindAdminLink
	}
	mail := newMail(kind, s.licenses.Now())
	mail.Recipient, mail.Sealed = customer.NormalEmail(to), s.licenses.Vault().Seal(link)
	mail.Language = language.Of(ctx).Tag
	if err := s.queue(ctx, mail); err != nil {
		return err
	}
	s.outage.tryNow() // someone is waiting for this one
	s.wake()
	return nil
}

// host is the name under which this installation is reached.
func (s *Service) host() string {
	address, err := url.Parse(s.settings.URL)
	if err != nil || address.Hostname() == "" {
		return "localhost"
	}
	return address.Hostname()
}
