package admin

import (
	"time"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/notify/outgoing"
)

type endpoint struct {
	ID          int64      `json:"id"`
	URL         string     `json:"url"`
	EventTypes  []string   `json:"event_types"`
	Enabled     bool       `json:"enabled"`
	Secret      string     `json:"secret,omitempty"`
	AddedAt     time.Time  `json:"added_at"`
	Backlog     int64      `json:"backlog"`
	Failing     bool       `json:"failing"`
	LastOutcome *string    `json:"last_outcome"`
	LastTriedAt *time.Time `json:"last_tried_at"`
}

func endpointOf(e outgoing.Endpoint) endpoint {
	return endpoint{
		ID: e.ID, URL: e.URL, EventTypes: edge.List(e.Types), Enabled: e.Enabled, Secret: e.Secret, AddedAt: clock.Normal(e.AddedAt),
		Backlog: e.Backlog, Failing: e.Failing, LastOutcome: edge.OrNull(e.LastOutcome), LastTriedAt: edge.Time(e.LastTriedAt),
	}
}
