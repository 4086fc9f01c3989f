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

func pending(db *gorm.DB) *gorm.DB {
	return db.Model(&models.WebhookMessage{}).Where("status = ?", models.WebhookPending)
}

// lockQueue waits for whoever is queueing messages, and keeps others from it until tx ends.
func lockQueue(tx *lifecycle.Tx) error {
	return models.Count(tx.DB, string(lifecycle.ForWebhooks))
}

func enabledEndpoints(db *gorm.DB) (endpoints []models.WebhookEndpoint, err error) {
	err = db.Select("id", "types").Where("enabled = ?", true).Find(&endpoints).Error
	return endpoints, err
}

// Queue turns the new events into a message for each endpoint that asks for them.
func (s *Service) Queue(ctx context.Context) error {
	return s.licenses.ReadEvents(ctx, lifecycle.ForWebhooks, func(tx *lifecycle.Tx, events []models.Event) error {
		return s.queue(tx, events, func(id int64) (*models.Activation, error) {
			return models.Find[models.Activation](tx.DB.Where("id = ?", id))
		})
	})
}

func (s *Service) wantsSightings(ctx context.Context) (bool, error) {
	endpoints, err := enabledEndpoints(s.db.Read(ctx))
	return slices.ContainsFunc(endpoints, func(e models.WebhookEndpoint) bool { return typeFor(e, models.Event{Type: LastSeen}) != "" }), err
}

func (s *Service) queueSightings(tx *lifecycle.Tx, seen []models.Activation) error {
	events := make([]models.Event, len(seen))
	byID := map[int64]*models.Activation{}
	for i, activation := range seen {
		events[i] = models.Event{Type: LastSeen, At: activation.LastSeenAt, LicenseID: activation.LicenseID, ActivationID: &activation.ID}
		byID[activation.ID] = &activation
	}
	return s.queue(tx, events, func(id int64) (*models.Activation, error) { return byID[id], nil })
}

type activationFinder func(id int64) (*models.Activation, error)

func (s *Service) queue(tx *lifecycle.Tx, events []models.Event, find activationFinder) error {
	endpoints, err := enabledEndpoints(tx.DB)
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
				if about, err = s.dataOf(tx, event, find); err != nil {
					return err
				}
			}
			body, err := json.Marshal(payload{Type: name, Timestamp: clock.Normal(event.At), Data: *about})
			if err != nil {
				return err
			}
			messages = append(messages, models.WebhookMessage{
				Code: "msg_" + strings.ToLower(rand.Text()[:26]), EndpointID: endpoint.ID, LicenseID: event.LicenseID,
				Type: name, Body: body, Status: models.WebhookPending, QueuedAt: tx.Now,
			})
		}
	}
	if len(messages) == 0 {
		return nil
	}
	return tx.DB.CreateInBatches(messages, 100).Error
}

func (s *Service) dataOf(tx *lifecycle.Tx, event models.Event, find activationFinder) (*data, error) {
	record, err := s.query.RecordIn(tx.DB, event.LicenseID)
	if err != nil {
		return nil, err
	}
	record.Key = record.MaskedKey
	about := &data{License: shape.LicenseOf(record, tx.Now)}
	if event.Type == lifecycle.EventStatusChanged {
		about.OldStatus, about.NewStatus = event.OldStatus, event.NewStatus
	}
	if event.ActivationID == nil {
		return about, nil
	}
	row, err := find(*event.ActivationID)
	if row != nil {
		about.Activation = new(shape.ActivationOf(lifecycle.Activation{Activation: *row, Product: tx.Catalog.ProductByID(row.ProductID)}))
	}
	return about, err
}
