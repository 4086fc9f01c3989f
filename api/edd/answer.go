package edd

import (
	"time"

	"keybridge/api/edge"
	"keybridge/config"
)

// answer is that of the three license actions.
type answer struct {
	Success  bool   `json:"success"`
	License  string `json:"license"`
	ItemID   any    `json:"item_id"` // false if none was sent
	ItemName string `json:"item_name"`
	Checksum string `json:"checksum"`
	Error    string `json:"error,omitempty"`
	MaxSites int    `json:"max_sites,omitempty"`
	IsLocal  bool   `json:"is_local,omitempty"`
	*purchase
	*usage
}

// purchase is what a known key adds. The customer stays empty, because every site of an agency
// holds the key. The two ids were the old shop's, and are here for clients that read them unguarded.
type purchase struct {
	Expires       any    `json:"expires"`
	PaymentID     int    `json:"payment_id"`
	PriceID       bool   `json:"price_id"`
	CustomerName  string `json:"customer_name"`
	CustomerEmail string `json:"customer_email"`
}

type usage struct {
	Limit int `json:"license_limit"` // 0 is unlimited
	Count int `json:"site_count"`
	Left  any `json:"activations_left"`
}

func (r request) answer(checksum string) answer {
	a := answer{ItemID: orFalse(r.item.id), ItemName: r.item.name, Checksum: checksum}
	if a.ItemName == "" && r.product != nil {
		a.ItemName = r.product.Name
	}
	return a
}

// describe adds the term and the seats of a known key.
func (a *answer) describe(o edge.Outcome, zone *time.Location) {
	l := o.License
	if !l.Known() {
		return
	}
	a.purchase = &purchase{Expires: "lifetime"}
	if l.ExpiresAt != nil {
		a.Expires = l.ExpiresAt.In(zone).Format(time.DateTime)
	}
	a.usage = &usage{Count: l.SeatsUsed(l.Product(o.Product).Slug), Left: "unlimited"}
	if l.Limit != config.Unlimited {
		a.Limit, a.Left = int(l.Limit), max(0, int(l.Limit)-a.Count)
	}
}

func orFalse[T comparable](value T) any {
	var zero T
	if value == zero {
		return false
	}
	return value
}
