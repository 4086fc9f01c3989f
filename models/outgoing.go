package models

import "time"

// WebhookEndpoint is a URL of the vendor's that is sent events.
type WebhookEndpoint struct {
	ID           int64
	URL          string
	Types        string // separated by spaces
	SecretSealed []byte
	Enabled      bool
	AddedAt      time.Time

	Failures    int   // attempts since the last that succeeded
	DueMs       int64 // it is left alone until then, in real time
	LastOutcome string
	LastTriedAt *time.Time
}

// WebhookStatus says how far a WebhookMessage has come.
type WebhookStatus string

// A message is pending until its endpoint takes it, or it is given up.
const (
	WebhookPending WebhookStatus = "pending"
	WebhookSent    WebhookStatus = "sent"
	WebhookFailed  WebhookStatus = "failed"
)

// WebhookMessage is one event on its way to one endpoint.
type WebhookMessage struct {
	ID          int64
	Code        string // its webhook-id
	EndpointID  int64
	LicenseID   int64
	Type        string
	Body        []byte // kept only while it is pending, because it holds personal data
	Status      WebhookStatus
	Outcome     string
	Attempts    int
	DueMs       int64 // in real time
	QueuedAt    time.Time
	LastTriedAt *time.Time
}
