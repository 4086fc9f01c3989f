package lifecycle

import (
	"crypto/sha256"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/models"
)

// License is what a verdict needs to know. The zero License stands for an unknown key.
type License struct {
	ID           int64
	Plan         *Plan
	Quantity     int
	Limit        config.Seats
	ExpiresAt    *time.Time // nil is lifetime
	Grace        time.Duration
	Held         bool
	NeverPaid    bool
	AutoRenews   bool
	Subscription string // the ref of its running subscription, if any

	recorded   Status
	extraSeats config.Seats
	keyHash    [sha256.Size]byte
	seats      []Seat // each site's newest activation for each product, oldest first
}

func (s *Service) describe(row models.License, plan *Plan, seats []Seat) License {
	l := License{
		ID: row.ID, Quantity: row.Quantity, ExpiresAt: row.ExpiresAt, Grace: s.rules.Grace,
		Held: row.Held, NeverPaid: row.NeverPaid, AutoRenews: row.AutoRenews, Subscription: row.Subscription,
		recorded: row.Status, keyHash: [sha256.Size]byte(row.KeyHash), seats: seats, extraSeats: row.ExtraSeats,
	}
	l.Plan, l.Limit = plan, plan.Seats.Times(row.Quantity).Plus(row.ExtraSeats)
	if row.SeatOverride != nil {
		l.Limit = *row.SeatOverride
	}
	return l
}

// Known reports whether the key belongs to a license.
func (l License) Known() bool {
	return l.ID != 0
}

// StatusAt is the state at the given time, whether or not it has been recorded yet.
func (l License) StatusAt(now time.Time) Status {
	for status := l.recorded; ; {
		next := nextStatus(status, l.ExpiredAt(now), l.Held, l.NeverPaid)
		if next == status {
			return status
		}
		status = next
	}
}

// ExpiredAt reports whether the term has ended.
func (l License) ExpiredAt(now time.Time) bool {
	return lapsed(l.ExpiresAt, now)
}

func lapsed(expiresAt *time.Time, now time.Time) bool {
	return expiresAt != nil && !now.Before(*expiresAt)
}

// GraceEndsAt is when validation stops, or nil for a lifetime license.
func (l License) GraceEndsAt() *time.Time {
	if l.ExpiresAt == nil {
		return nil
	}
	return new(l.ExpiresAt.Add(l.Grace))
}

// PastGrace reports whether the term and its grace have both ended.
func (l License) PastGrace(now time.Time) bool {
	return l.ExpiredAt(now.Add(-l.Grace))
}

// Covers reports whether the key unlocks the product. No product means the license's own.
func (l License) Covers(product string) bool {
	return len(l.products(product)) > 0
}

// Product is the product that a request is about: the one that it names if the key covers it, else the license's own.
func (l License) Product(product string) *Product {
	if product != l.Plan.Product.Slug && product != "" && l.Covers(product) {
		return l.products(product)[0]
	}
	return l.Plan.Product
}

// products lists the products in which a request takes or needs a seat.
func (l License) products(product string) []*Product {
	if !l.Known() {
		return nil
	}
	own := l.Plan.Product
	if product == "" || product == own.Slug {
		return own.Parts
	}
	if i := slices.IndexFunc(own.Parts, func(part *Product) bool { return part.Slug == product }); i >= 0 {
		return own.Parts[i : i+1]
	}
	return nil
}
