// Package outgoing sends signed webhooks to the vendor's own systems.
// Events become messages in the database, and each endpoint's messages are sent by a worker of its own.
package outgoing

import (
	"context"
	"net/http"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// requestTimeout is how long an endpoint may take to answer.
const requestTimeout = 15 * time.Second

// Service keeps the endpoints and their messages.
type Service struct {
	db       *models.DB
	licenses *lifecycle.Service
	query    *query.Reader
	client   *http.Client
}

// New makes a Service, and has licenses tell it of the sites that are seen.
func New(db *models.DB, licenses *lifecycle.Service, query *query.Reader) *Service {
	s := &Service{db: db, licenses: licenses, query: query, client: &http.Client{
		Timeout: requestTimeout,
		// A redirect would take customers' data to an address that no admin chose.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	licenses.WatchSightings(lifecycle.SightingWatcher{Wanted: s.wantsSightings, Seen: s.queueSightings})
	return s
}

// withAlerts runs fn in one transaction over our tables and the alerts, which are lifecycle's.
func (s *Service) withAlerts(ctx context.Context, fn func(*gorm.DB, *lifecycle.Tx) error) error {
	return s.db.Write(ctx, func(db *gorm.DB) error {
		return s.licenses.Join(db, "webhook endpoints", func(tx *lifecycle.Tx) error { return fn(db, tx) })
	})
}
