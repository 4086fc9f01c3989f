package admin

import (
	"time"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/models"
)

type message struct {
	ID          string               `json:"id"`
	Type        string               `json:"type"`
	LicenseID   int64                `json:"license_id"`
	Status      models.WebhookStatus `json:"status"`
	Outcome     *string              `json:"outcome"`
	Attempts    int                  `json:"attempts"`
	QueuedAt    time.Time            `json:"queued_at"`
	LastTriedAt *time.Time           `json:"last_tried_at"`
}

func messageOf(m models.WebhookMessage) message {
	return message{
		ID: m.Code, Type: m.Type, LicenseID: m.LicenseID, Status: m.Status, Outcome: edge.OrNull(m.Outcome),
		Attempts: m.Attempts, QueuedAt: clock.Normal(m.QueuedAt), LastTriedAt: edge.Time(m.LastTriedAt),
	}
}
