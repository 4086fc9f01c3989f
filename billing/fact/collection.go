package fact

import (
	"time"

	"keybridge/internal/clock"
)

// Collection is what an Invoiced subscription says about the money that it has yet to collect.
type Collection struct {
	Paused        bool      `json:"paused,omitempty"`
	DaysToPay     int       `json:"days_to_pay,omitempty"`     // if its invoices are sent, and not charged
	CancelAt      time.Time `json:"cancel_at,omitzero"`        // when it is going to end
	ChangeIsAhead bool      `json:"change_is_ahead,omitempty"` // its lines will change once an invoice is paid

	// These are gathered from all snapshots. Each is the latest of its kind.
	FreeUntil       time.Time `json:"free_until,omitzero"`       // it began without an invoice, and gets its first then
	ActiveAt        time.Time `json:"active_at,omitzero"`        // when it was seen in good standing
	FailedAt        time.Time `json:"failed_at,omitzero"`        // when it was seen with a payment that had failed
	UncollectedFrom time.Time `json:"uncollected_from,omitzero"` // the start of a period whose renewal failed, or was given up
}

func (c *Collection) remember(other Collection) {
	c.FreeUntil, c.UncollectedFrom = clock.Later(c.FreeUntil, other.FreeUntil), clock.Later(c.UncollectedFrom, other.UncollectedFrom)
	c.ActiveAt, c.FailedAt = clock.Later(c.ActiveAt, other.ActiveAt), clock.Later(c.FailedAt, other.FailedAt)
}
