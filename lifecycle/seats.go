package lifecycle

import (
	"slices"
	"time"
)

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
