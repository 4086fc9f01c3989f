package license

import "time"

// Change is one thing that billing has decided should happen to a license.
type Change struct {
	Action  Action
	ID      int64
	OwnerID int64  // for Issue and HandOver
	Terms   Terms  // for Issue and SetTerms
	Origin  Origin // for Issue; without one the key is random
	// NewPayment says that the terms changed because the customer paid, which makes a later expiry a renewal.
	NewPayment bool
	// DateMoved says that the shop moved the date of a subscription, and nothing was paid.
	DateMoved bool
	// PaidSince is when the unbroken time began that the new terms pay for. Sites that were released for expiry since then come back.
	PaidSince *time.Time
	Note      string // a sentence for the history, on why the purchase went to this license
	Cause     string // for the license's history
	Tell      Audience
}

// Action is a kind of Change.
type Action string

// The kinds of change.
const (
	Issue    Action = "issue"
	SetTerms Action = "set terms"
	HandOver Action = "hand over"
	// RequirePayment makes an imported license stand or fall with its payments, now that one is known.
	RequirePayment Action = "require payment"
)

// Audience says who hears of a change. The license's history has it in any case.
type Audience int

// Those who can be told.
const (
	Everyone     Audience = iota
	WebhooksOnly          // it is old news to the customer
	Nobody
)
