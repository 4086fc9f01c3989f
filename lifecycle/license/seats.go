package license

import (
	"iter"
	"slices"
	"time"

	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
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

// IsFor reports whether the seat is in one of the products.
func (s Seat) IsFor(products []*catalog.Product) bool {
	return slices.ContainsFunc(products, func(p *catalog.Product) bool { return p.ID == s.ProductID })
}

// HeldBy yields the seats that a site holds: one, or in a bundle one for each product.
func (l License) HeldBy(site, product string) iter.Seq[Seat] {
	return func(yield func(Seat) bool) {
		products := l.Products(product)
		for i := range l.Seats {
			seat := &l.Seats[i]
			if isAt(&l, seat, site) && seat.ReleasedBy == "" && seat.IsFor(products) && !yield(*seat) {
				return
			}
		}
	}
}

// SeatsOf lists the seats that a site holds.
func (l License) SeatsOf(site, product string) []Seat {
	return slices.Collect(l.HeldBy(site, product))
}

// HasSeat reports whether the site holds a seat for the product, or for any product of a bundle.
func (l License) HasSeat(site, product string) bool {
	for range l.HeldBy(site, product) {
		return true
	}
	return false
}

// HasHadSeat reports whether the host holds a seat or ever did, with or without "www.".
func (l License) HasHadSeat(host string) bool {
	return slices.ContainsFunc(l.Seats, func(seat Seat) bool { return seat.Site == host || differInWWW(seat.Site, host) })
}

// IsActiveOn reports whether activating the site would take no further seat.
func (l License) IsActiveOn(site, product string) bool {
	lacksSeat := func(part *catalog.Product) bool { return !l.HasSeat(site, part.Slug) }
	return l.Covers(product) && !slices.ContainsFunc(l.Products(product), lacksSeat)
}

// Sites lists each active site once, oldest first.
func (l License) Sites(product string) []Seat {
	sites := make([]Seat, 0, len(l.Seats))
	products := l.Products(product)
	var listed map[string]bool // only a bundle has a site twice
	if len(products) > 1 {
		listed = map[string]bool{}
	}
	for _, seat := range l.Seats {
		if seat.ReleasedBy != "" || !seat.IsFor(products) || listed[seat.Site] {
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
	for _, part := range l.Products(product) {
		used := 0
		for _, seat := range l.Seats {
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
	products := l.Products(product)
	for i := range l.Seats {
		seat := &l.Seats[i]
		if !isAt(&l, seat, site) || !seat.IsFor(products) {
			continue
		}
		if seat.ReleasedBy == "" {
			return ""
		}
		by = seat.ReleasedBy
	}
	return by
}

// IsReturning reports whether a site without a seat in the product had one that no admin or customer took away.
// Where the database has lost its record, the site's word counts: a false one gains only a vacant seat until grace ends.
func (l License) IsReturning(ask Ask, product string) bool {
	by := l.ReleasedBy(ask.Site.Host, product)
	return by == ByExpiry || ask.Returning && (by == "" || by == BySite)
}

// Releaser says who took a site's seat. A client does not undo by itself what a person did.
type Releaser string

// Those who release sites. A cancellation by hand and a replaced key count as an admin's doing.
const (
	ByExpiry   Releaser = "expiry"
	ByRefund   Releaser = "refund" // or a chargeback
	ByAdmin    Releaser = "admin"
	ByCustomer Releaser = "customer"
	BySite     Releaser = "site"
)

// IsFreeFor reports whether the site would be one of the license's free staging sites.
func (l License) IsFreeFor(site Site, product *catalog.Product) bool {
	own := l.Plan.Product
	if !product.FreeStaging && !own.FreeStaging || !site.IsStaging(slices.Concat(product.StagingHosts, own.StagingHosts)) {
		return false
	}
	others := map[string]bool{}
	for _, seat := range l.Seats {
		if seat.Free && seat.ReleasedBy == "" && seat.Site != site.Host {
			others[seat.Site] = true
		}
	}
	return len(others) < freeStagingSites
}

// FingerprintFor gives what may be stored of the fingerprint that a client sent.
func (l License) FingerprintFor(product *catalog.Product, ask Ask) string {
	if !product.Fingerprint && !l.Plan.Product.Fingerprint {
		return ""
	}
	return text.Line(ask.Fingerprint, 255)
}
