package license

import (
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// The owners of holds, beside disputes, each of which owns its own.
const (
	AdminHold = "admin"
	StoreHold = "store"
)

// Terms is what the payments behind a license grant.
type Terms struct {
	Plan          *catalog.Plan
	Quantity      int
	ExtraSeats    config.Seats
	SeatOverride  Optional[*config.Seats] // billing sets it only for an imported limit
	ExpiresAt     *time.Time              // nil is lifetime
	GraceUntil    *time.Time              // grace lasts at least until then, because the store is still collecting the renewal
	ReviewAt      *time.Time              // when these terms stop being true, although no payment changes
	BoughtUntil   *time.Time              // the expiry without gifts, if they have put it later
	RenewsAt      *time.Time              // when the subscription is due, if a gift has put the expiry beyond that
	Paid          bool                    // false for a trial
	AutoRenews    bool
	AwaitsPayment bool
	Subscription  string   // the ref of the running one, if any
	Holds         []string // their owners
	Revoked       bool
}

// Seats is how many were bought.
func (t Terms) Seats() config.Seats {
	return t.Plan.Seats.Times(t.Quantity).Plus(t.ExtraSeats)
}

// Then gives the terms of a license once it has been moved to newer ones. A license
// that was paid for never becomes a trial again, and a revoked one keeps its last terms.
func (t Terms) Then(newer Terms) Terms {
	if newer.Revoked {
		t.Revoked, t.AutoRenews, t.AwaitsPayment, t.ReviewAt, t.RenewsAt = true, false, false, nil, nil
		return t
	}
	newer.Paid = newer.Paid || t.Paid
	if !newer.SeatOverride.Set {
		newer.SeatOverride = t.SeatOverride
	} else if newer.SeatOverride.Value == nil {
		newer.SeatOverride.Set = false
	}
	return newer
}

// Limit is how many sites the license may have.
func (t Terms) Limit() config.Seats {
	if t.SeatOverride.Set && t.SeatOverride.Value != nil {
		return *t.SeatOverride.Value
	}
	return t.Seats()
}
