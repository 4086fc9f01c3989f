package billing

import (
	"slices"
	"time"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

const (
	day = 24 * time.Hour

	// slack is how far a store's own dates for one payment may differ without meaning another payment.
	slack = time.Hour
)

// Grant is what one line of an order or subscription is worth, given all that is known.
type Grant struct {
	Standing models.Standing
	Quantity int
	PaidAt   time.Time
	Holds    []string

	// Only a subscription has these.
	PaidThrough   *time.Time
	Collected     bool // PaidThrough comes from a payment, not from the subscription's ending
	TakenBack     bool // its latest payment was refunded
	Trial         bool
	Running       bool
	AutoRenews    bool
	AwaitsPayment bool
}

// carries reports whether the grant pays for time that the purchase never had.
func (g Grant) carries(p models.Purchase) bool {
	return g.Collected && p.FurthestThrough != nil && g.PaidThrough.After(p.FurthestThrough.Add(slack))
}

// paysAgain reports whether money has come since the purchase was last worked out.
func (g Grant) paysAgain(p models.Purchase) bool {
	if g.Standing != models.Stands || len(g.Holds) > 0 {
		return false
	}
	wasUnpaid := g.PaidThrough == nil && slices.Contains(p.Holds, license.StoreHold)
	return p.Standing != models.Stands || wasUnpaid || g.carries(p)
}

// fill writes the grant into its purchase.
func (g Grant) fill(p *models.Purchase) {
	p.Standing, p.PaidAt, p.Holds = g.Standing, g.PaidAt, g.Holds
	p.PaidThrough, p.Trial, p.Running, p.AutoRenews, p.AwaitsPayment = g.PaidThrough, g.Trial, g.Running, g.AutoRenews, g.AwaitsPayment
	if g.TakenBack && p.AddonSeats > 0 {
		p.Running = false // an add-on has no dates of its own to lose
	}
	if g.Quantity > 0 {
		p.Quantity = g.Quantity
	}
	if p.FurthestThrough == nil || g.carries(*p) {
		p.FurthestThrough = g.PaidThrough
	}
}
