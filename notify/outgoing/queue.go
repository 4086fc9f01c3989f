package outgoing

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/clock"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/shape"
	"keybridge/models"
)

// payload is the body of a message.
type payload struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      data      `json:"data"`
}

type data struct {
	License    shape.License     `json:"license"`
	Activation *shape.Activation `json:"activation,omitempty"`
	OldStatus  license.Status    `json:"old_status,omitempty"`
	NewStatus  license.Status    `json:"new_status,omitempty"`
}

// Queue turns the new events into a message for each endpoint that asks for them.
func (s *Service) Queue(ctx context.Context) error {
	return s.licenses.ReadEvents(ctx, lifecycle.ForWebhooks, func(tx *gorm.DB, events []models.Event, current *catalog.Catalog, now time.Time) error {
		return s.queue(tx, events, now, func(id int64) (*shape.Activation, error) {
			row, err := findActivation(tx, id)
			return activationOf(row, current), err
		})
	})
}

func (s *Service) wantsSightings(ctx context.Context) (bool, error) {
	endpoints, err := enabledEndpoints(s.db.Read(ctx))
	return slices.ContainsFunc(endpoints, func(e models.WebhookEndpoint) bool { return typeFor(e, models.Event{Type: LastSeen}) != "" }), err
}

func (s *Service) queueSightings(tx *gorm.DB, seen []models.Activation, current *catalog.Catalog, now time.Time) error {
	events := make([]models.Event, len(seen))
	byID := map[int64]*models.Activation{}
	for i, activation := range seen {
		events[i] = models.Event{Type: LastSeen, At: activation.LastSeenAt, LicenseID: activation.LicenseID, ActivationID: &activation.ID}
		byID[activation.ID] = &activation
	}
	return s.queue(tx, events, now, func(id int64) (*shape.Activation, error) { return activationOf(byID[id], current), nil })
}

type activationFinder func(id int64) (*shape.Activation, error)

func activationOf(row *models.Activation, current *catalog.Catalog) *shape.Activation {
	if row == nil {
		return nil
	}
	return new(shape.ActivationOf(lifecycle.Activation{Activation: *row, Product: current.ProductByID(row.ProductID)}))
}

func (s *Service) queue(tx *gorm.DB, events []models.Event, now time.Time, find activationFinder) error {
	endpoints, err := enabledEndpoints(tx)
	if err != nil {
		return err
	}
	var messages []models.WebhookMessage
	for _, event := range events {
		var about *data
		for _, endpoint := range endpoints {
			name := typeFor(endpoint, event)
			if name == "" {
				continue
			}
			if about == nil {
				if about, err = s.dataOf(tx, event, now, find); err != nil {
					return err
				}
			}
			body, err := json.Marshal(payload{Type: name, Timestamp: clock.Normal(event.At), Data: *about})
			if err != nil {
				return err
			}
			messages = append(messages, models.WebhookMessage{
				Code: "msg_" + strings.ToLower(rand.Text()[:26]), EndpointID: endpoint.ID, LicenseID: event.LicenseID,
				Type: name, Body: body, Status: models.WebhookPending, QueuedAt: now,
			})
		}
	}
	return insertMessages(tx, messages)
}

func (s *Service) dataOf(tx *gorm.DB, event models.Event, now time.Time, find activationFinder) (*data, error) {
	record, err := s.query.RecordIn(tx, event.LicenseID)
	if err != nil {
		return nil, err
	}
	record.Key = record.MaskedKey
	about := &data{License: shape.LicenseOf(record, now)}
	if event.Type == license.EventStatusChanged {
		about.OldStatus, about.NewStatus = event.OldStatus, event.NewStatus
	}
	if event.ActivationID == nil {
		return about, nil
	}
	about.Activation, err = find(*event.ActivationID)
	return about, err
}
