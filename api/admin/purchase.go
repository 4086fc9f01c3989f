package admin

import (
	"time"

	"keybridge/api/edge"
	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/internal/clock"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

type purchase struct {
	ID          int64           `json:"id"`
	Reason      *string         `json:"reason"`
	ReasonText  *string         `json:"reason_text"`
	Store       string          `json:"store"`
	Source      string          `json:"source"`
	OrderNumber *string         `json:"order_number"`
	Email       string          `json:"email"`
	Product     string          `json:"product"`
	Plan        string          `json:"plan"`
	Addon       bool            `json:"addon"`
	Quantity    int             `json:"quantity"`
	Standing    models.Standing `json:"standing"`
	PaidAt      time.Time       `json:"paid_at"`
	PaidThrough *time.Time      `json:"paid_through"`
}

func purchaseOf(p query.Purchase) purchase {
	return purchase{
		ID: p.ID, Reason: edge.OrNull(p.Reason), ReasonText: edge.OrNull(rules.Reason(p.Reason).Text()),
		Store: fact.Ref(p.Source).Store(), Source: p.Source, OrderNumber: edge.OrNull(p.Order.Number), Email: p.Email,
		Product: p.Plan.Product.Slug, Plan: p.Plan.Slug, Addon: p.AddonSeats != 0, Quantity: p.Quantity, Standing: p.Standing,
		PaidAt: clock.Normal(p.PaidAt), PaidThrough: edge.Time(p.PaidThrough),
	}
}
