// Package shape gives licenses and activations the JSON that the admin API and outgoing webhooks share.
// Fields may be added; none may be dropped or renamed.
package shape

import (
	"cmp"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// License is a license as other programs see it.
type License struct {
	ID           int64          `json:"id"`
	Key          string         `json:"key"`
	Entitlement  string         `json:"entitlement"`
	Product      string         `json:"product"`
	Plan         string         `json:"plan"`
	Status       license.Status `json:"status"`
	IssuedAt     time.Time      `json:"issued_at"`
	ExpiresAt    *time.Time     `json:"expires_at"`
	AutoRenews   bool           `json:"auto_renews"`
	Paid         bool           `json:"paid"`
	Holds        []string       `json:"holds"`
	Quantity     int            `json:"quantity"`
	Seats        *int           `json:"seats"`
	SeatsUsed    int            `json:"seats_used"`
	SeatOverride bool           `json:"seat_override"`
	Customer     Customer       `json:"customer"`
	RenewsAt     *time.Time     `json:"renews_at,omitempty"`
	Deal         *Deal          `json:"deal,omitempty"`
}

// Deal is what a License was issued for, if a marketplace sells it.
type Deal struct {
	Name        string      `json:"name"`
	Claimed     bool        `json:"claimed"`
	WaitingTerm config.Term `json:"waiting_term,omitempty"`
}

// Customer is the owner of a License.
type Customer struct {
	ID           int64  `json:"id"`
	Email        string `json:"email"`
	Name         string `json:"name"`
	Organization string `json:"organization"`
}

// CustomerOf shows a customer.
func CustomerOf(c models.Customer) Customer {
	return Customer{ID: c.ID, Email: c.Email, Name: c.Name, Organization: c.Organization}
}

// LicenseOf shows the whole key only if the record has it, which those of a list do not.
func LicenseOf(r query.Record, now time.Time) License {
	var seats *int
	if r.Limit != config.Unlimited {
		seats = new(int(r.Limit))
	}
	var deal *Deal
	if key := r.DealKey; key != nil {
		deal = &Deal{Name: key.Deal, Claimed: key.Claimed, WaitingTerm: key.WaitingTerm}
	}
	return License{
		ID: r.ID, Key: cmp.Or(r.Key, r.MaskedKey), Entitlement: r.Code, Product: r.Plan.Product.Slug, Plan: r.Plan.Slug,
		Status: r.StatusAt(now), IssuedAt: clock.Normal(r.IssuedAt), ExpiresAt: timeOrNull(r.ExpiresAt),
		AutoRenews: r.AutoRenews, Paid: !r.NeverPaid, Holds: append([]string{}, r.Holds...),
		Quantity: r.Quantity, Seats: seats, SeatsUsed: r.SeatsUsed(""), SeatOverride: r.SeatOverride,
		RenewsAt: timeOrNull(r.RenewsAt), Deal: deal,
		Customer: CustomerOf(r.Customer),
	}
}

func timeOrNull(t *time.Time) *time.Time {
	if t == nil {
		return nil
	}
	return new(clock.Normal(*t))
}
