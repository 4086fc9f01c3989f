// Package license holds the rules of a license that need no database: the verdict, states, seats, sites and key formats.
package license

import (
	"crypto/sha256"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// License is what a verdict needs to know. The zero License stands for an unknown key.
type License struct {
	ID           int64
	Plan         *catalog.Plan
	Quantity     int
	Limit        config.Seats
	ExpiresAt    *time.Time // nil is lifetime
	Grace        time.Duration
	GraceUntil   *time.Time // set if the store's collecting a renewal prolongs the grace
	Held         bool
	NeverPaid    bool
	AutoRenews   bool
	Subscription string // the ref of its running subscription, if any
	Reference    string // names it in links; it is no secret

	Recorded   Status // as last stored; StatusAt gives the true state
	ExtraSeats config.Seats
	KeyID      [sha256.Size]byte
	Seats      []Seat // each site's newest activation for each product, oldest first
	WWW        WWW
	Blocked    Blocklist
}

// Known reports whether the key belongs to a license.
func (l License) Known() bool {
	return l.ID != 0
}

// StatusAt is the state at the given time, whether or not it has been recorded yet.
func (l License) StatusAt(now time.Time) Status {
	for status := l.Recorded; ; {
		next := NextStatus(status, l.ExpiredAt(now), l.Held, l.NeverPaid)
		if next == status {
			return status
		}
		status = next
	}
}

// ExpiredAt reports whether the term has ended.
func (l License) ExpiredAt(now time.Time) bool {
	return HasEnded(l.ExpiresAt, now)
}

// HasEnded reports whether an expiry has come. A nil one is lifetime.
func HasEnded(expiresAt *time.Time, now time.Time) bool {
	return expiresAt != nil && !now.Before(*expiresAt)
}

// GraceEndsAt is when validation stops, or nil for a lifetime license.
func (l License) GraceEndsAt() *time.Time {
	if l.ExpiresAt == nil {
		return nil
	}
	end := l.ExpiresAt.Add(l.Grace)
	if l.IsCollectedAt(end) {
		return l.GraceUntil
	}
	return &end
}

// PastGrace reports whether the term and its grace have both ended.
func (l License) PastGrace(now time.Time) bool {
	return l.ExpiredAt(now.Add(-l.Grace)) && !l.IsCollectedAt(now)
}

// IsCollectedAt reports whether the store may still be collecting the renewal.
func (l License) IsCollectedAt(now time.Time) bool {
	return l.GraceUntil != nil && now.Before(*l.GraceUntil)
}

// LongestCollection is how long past its expiry a license stays in grace while the store collects the renewal.
const LongestCollection = 60 * 24 * time.Hour

// ProlongedGrace gives the end of a store's collection if that prolongs the grace after an expiry, or else nil.
// It does not if it lies too far beyond, as it does after an admin has cut the term short.
func ProlongedGrace(expiresAt, collectedUntil *time.Time) *time.Time {
	if expiresAt == nil || collectedUntil == nil || !collectedUntil.After(*expiresAt) || collectedUntil.Sub(*expiresAt) > LongestCollection {
		return nil
	}
	return collectedUntil
}

// Covers reports whether the key unlocks the product. No product means the license's own.
func (l License) Covers(product string) bool {
	return len(l.Products(product)) > 0
}

// Product is the product that a request is about: the one that it names if the key covers it, else the license's own.
func (l License) Product(product string) *catalog.Product {
	if product != l.Plan.Product.Slug && product != "" && l.Covers(product) {
		return l.Products(product)[0]
	}
	return l.Plan.Product
}

// Products lists the products in which a request takes or needs a seat.
func (l License) Products(product string) []*catalog.Product {
	if !l.Known() {
		return nil
	}
	own := l.Plan.Product
	if product == "" || product == own.Slug {
		return own.Parts
	}
	if i := slices.IndexFunc(own.Parts, func(part *catalog.Product) bool { return part.Slug == product }); i >= 0 {
		return own.Parts[i : i+1]
	}
	return nil
}
