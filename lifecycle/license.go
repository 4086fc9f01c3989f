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

// Seat is a site's newest activation for one product.
type Seat struct {
	ID          int64
	Code        string
	ProductID   int64
	Site        string
	Free        bool
	Fingerprint string
	ActivatedAt time.Time
	ReleasedBy  Releaser // empty while the site holds the seat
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

func (s Seat) isFor(products []*Product) bool {
	return slices.ContainsFunc(products, func(p *Product) bool { return p.ID == s.ProductID })
}

func (s Seat) isHeldBy(site string, products []*Product) bool {
	return s.Site == site && s.ReleasedBy == "" && s.isFor(products)
}

// SeatsOf lists the seats that a site holds: one, or in a bundle one for each product.
func (l License) SeatsOf(site, product string) []Seat {
	var held []Seat
	products := l.products(product)
	for _, seat := range l.seats {
		if seat.isHeldBy(site, products) {
			held = append(held, seat)
		}
	}
	return held
}

// HasSeat reports whether the site holds a seat for the product, or for any product of a bundle.
func (l License) HasSeat(site, product string) bool {
	products := l.products(product)
	return slices.ContainsFunc(l.seats, func(s Seat) bool { return s.isHeldBy(site, products) })
}

// IsActiveOn reports whether activating the site would take no further seat.
func (l License) IsActiveOn(site, product string) bool {
	return l.Covers(product) && len(l.SeatsOf(site, product)) == len(l.products(product))
}

// Sites lists each active site once, oldest first.
func (l License) Sites(product string) []Seat {
	sites := make([]Seat, 0, len(l.seats))
	products := l.products(product)
	var listed map[string]bool // only a bundle has a site twice
	if len(products) > 1 {
		listed = map[string]bool{}
	}
	for _, seat := range l.seats {
		if seat.ReleasedBy != "" || !seat.isFor(products) || listed[seat.Site] {
			continue
		}
		if sites = append(sites, seat); listed != nil {
			listed[seat.Site] = true
		}
	}
	return sites
}

// SeatsUsed counts the seats taken; in a bundle, those of its fullest product. Free staging sites take none.
func (l License) SeatsUsed(product string) int {
	fullest := 0
	for _, part := range l.products(product) {
		used := 0
		for _, seat := range l.seats {
			if seat.ProductID == part.ID && seat.ReleasedBy == "" && !seat.Free {
				used++
			}
		}
		fullest = max(fullest, used)
	}
	return fullest
}

// ReleasedBy says who took the seat of a site that once had one and has none now.
func (l License) ReleasedBy(site, product string) Releaser {
	var by Releaser
	products := l.products(product)
	for _, seat := range l.seats {
		if seat.Site != site || !seat.isFor(products) {
			continue
		}
		if seat.ReleasedBy == "" {
			return ""
		}
		by = seat.ReleasedBy
	}
	return by
}
