package shop

import (
	"context"
	"time"

	"keybridge/api/edge"
	"keybridge/billing/rules"
)

type quoteRequest struct {
	Reference string `json:"reference" validate:"required,max=200"`
	Item      item   `json:"item"      validate:"required"`
	Recurs    bool   `json:"recurs"`
}

// quoteAnswer is a rules.Quote. Anyone can have a reference, so it tells only what a checkout has to show.
type quoteAnswer struct {
	Effect       rules.Effect `json:"effect"`
	NamesLicense bool         `json:"names_license"` // the order's line has to carry the reference
	Product      string       `json:"product,omitempty"`
	Plan         string       `json:"plan,omitempty"`
	ExpiresAt    *time.Time   `json:"expires_at,omitempty"`
	Quantity     int          `json:"quantity"`
	Prorated     bool         `json:"prorated"`
	Share        float64      `json:"share"`
	CreditItems  []int64      `json:"credit_items"`
	CreditShare  float64      `json:"credit_share"`
}

func (a API) quote(ctx context.Context, request quoteRequest) (any, error) {
	q, err := a.Billing.Quote(ctx, rules.CartLine{Reference: request.Reference, Items: request.Item.ids(), Recurs: request.Recurs})
	answer := quoteAnswer{
		Effect: q.Effect, NamesLicense: q.Plan != nil || q.Effect == rules.Unlisted, ExpiresAt: edge.Time(q.ExpiresAt),
		Quantity: q.Quantity, Prorated: q.Prorated, Share: q.Share, CreditItems: edge.List(q.CreditItems), CreditShare: q.CreditShare,
	}
	if q.Plan != nil {
		answer.Product, answer.Plan = q.Plan.Product.Name, q.Plan.Name
	}
	return answer, err
}
