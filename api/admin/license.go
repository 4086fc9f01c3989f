package admin

import (
	"cmp"
	"time"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/lifecycle"
)

type license struct {
	ID           int64            `json:"id"`
	Key          string           `json:"key"`
	Entitlement  string           `json:"entitlement"`
	Product      string           `json:"product"`
	Plan         string           `json:"plan"`
	Status       lifecycle.Status `json:"status"`
	IssuedAt     time.Time        `json:"issued_at"`
	ExpiresAt    *time.Time       `json:"expires_at"`
	AutoRenews   bool             `json:"auto_renews"`
	Paid         bool             `json:"paid"`
	Holds        []string         `json:"holds"`
	Quantity     int              `json:"quantity"`
	Seats        *int             `json:"seats"`
	SeatsUsed    int              `json:"seats_used"`
	SeatOverride bool             `json:"seat_override"`
	Customer     customer         `json:"customer"`
}

type customer struct {
	Email        string `json:"email"`
	Name         string `json:"name"`
	Organization string `json:"organization"`
}

// licenseOf shows the whole key only if the record was read with it, which those of a list are not.
func licenseOf(r lifecycle.Record, now time.Time) license {
	return license{
		ID: r.ID, Key: cmp.Or(r.Key, r.MaskedKey), Entitlement: r.Code, Product: r.Plan.Product.Slug, Plan: r.Plan.Slug,
		Status: r.StatusAt(now), IssuedAt: clock.Normal(r.IssuedAt), ExpiresAt: edge.Time(r.ExpiresAt),
		AutoRenews: r.AutoRenews, Paid: !r.NeverPaid, Holds: edge.List(r.Holds),
		Quantity: r.Quantity, Seats: edge.Limit(r.Limit), SeatsUsed: r.SeatsUsed(""), SeatOverride: r.SeatOverride,
		Customer: customer{Email: r.Customer.Email, Name: r.Customer.Name, Organization: r.Customer.Organization},
	}
}
