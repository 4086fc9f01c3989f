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

// Messages lists an endpoint's messages of the last 30 days, without their bodies.
func (s *Service) Messages(ctx context.Context, endpointID int64, page models.Page) (models.List[models.WebhookMessage], error) {
	db := s.db.Read(ctx)
	if _, err := findEndpoint(db, endpointID); err != nil {
		return models.List[models.WebhookMessage]{}, err
	}
	return models.ReadPage(db.Omit("body").Where("endpoint_id = ?", endpointID), page, func(m models.WebhookMessage) int64 { return m.ID })
}

// Backlog counts the messages that wait, for all endpoints.
func (s *Service) Backlog(ctx context.Context) (waiting int64, err error) {
	err = pending(s.db.Read(ctx)).Count(&waiting).Error
	return waiting, err
}

// withAlerts runs fn in one transaction over our tables and the alerts, which are lifecycle's.
func (s *Service) withAlerts(ctx context.Context, fn func(*gorm.DB, *lifecycle.Tx) error) error {
	return s.db.Write(ctx, func(db *gorm.DB) error {
		return s.licenses.Join(db, "webhook endpoints", func(tx *lifecycle.Tx) error { return fn(db, tx) })
	})
}
