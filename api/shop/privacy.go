package shop

import (
	"context"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/internal/clock"
	"keybridge/lifecycle/query"
	"keybridge/lifecycle/shape"
	"keybridge/models"
)

// erasePatience is long because an erasure reads every order. It goes on if the shop hangs up.
const erasePatience = 10 * time.Minute

type personRequest struct {
	Email string `json:"email" validate:"required,email"`
}

// exported is a license with all that it holds about its owner. WordPress keeps an export in its database for a while, so the key is masked.
type exported struct {
	card
	Owner       shape.Customer     `json:"owner"`
	Activations []shape.Activation `json:"activations"`
}

type payment struct {
	Product string    `json:"product"`
	Plan    string    `json:"plan"`
	Order   string    `json:"order"`
	PaidAt  time.Time `json:"paid_at"`
}

func (a API) export(ctx context.Context, request personRequest) (any, error) {
	person, err := a.Query.PersonAt(ctx, request.Email)
	if err != nil {
		return nil, err
	}
	licenses := make([]exported, len(person.Licenses))
	for i, id := range person.Licenses {
		if licenses[i], err = a.exportLicense(ctx, id); err != nil {
			return nil, err
		}
	}
	purchases, err := a.Query.BoughtBy(ctx, person.Customers)
	var payments []payment
	for _, p := range purchases {
		payments = append(payments, paymentOf(p))
	}
	return gin.H{"licenses": licenses, "payments": edge.List(payments)}, err
}

func paymentOf(p query.Purchase) payment {
	return payment{Product: p.Plan.Product.Name, Plan: p.Plan.Name, Order: p.Order.Number, PaidAt: clock.Normal(p.PaidAt)}
}

func (a API) exportLicense(ctx context.Context, id int64) (exported, error) {
	r, err := a.Query.Record(ctx, id)
	if err != nil {
		return exported{}, err
	}
	e := exported{card: a.maskedCard(r), Owner: shape.LicenseOf(r, a.Licenses.Now()).Customer, Activations: []shape.Activation{}}
	for page := (models.Page{Limit: 200}); ; {
		list, err := a.Query.Activations(ctx, id, page)
		for _, activation := range list.Rows {
			e.Activations = append(e.Activations, shape.ActivationOf(activation))
		}
		if page.Before = list.Next; list.Next == 0 || err != nil {
			return e, err
		}
	}
}

func (a API) erase(ctx context.Context, request personRequest) (any, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), erasePatience)
	defer cancel()
	erased, err := a.EraseAddress(ctx, "the shop's privacy eraser", request.Email)
	if err != nil {
		return nil, err
	}
	return gin.H{"erased": erased}, nil
}
