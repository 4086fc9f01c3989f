package shop

import (
	"context"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/billing/offer"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// account is who is signed in to the shop.
type account struct {
	ID      int64     `json:"id"      validate:"required"`
	Created time.Time `json:"created" validate:"required"`
}

func (a API) ownedBy(ctx context.Context, who account) ([]query.Record, error) {
	return a.Billing.OwnedByAccount(ctx, strconv.FormatInt(who.ID, 10), who.Created)
}

type listRequest struct {
	Account account `json:"account"`
}

func (a API) listLicenses(ctx context.Context, request listRequest) (any, error) {
	owned, err := a.ownedBy(ctx, request.Account)
	if err != nil {
		return nil, err
	}
	inSeries, err := a.Query.InSeries(ctx, owned)
	if err != nil {
		return nil, err
	}
	var live, cancelled []card
	for i, offers := range offer.For(owned, inSeries, a.Licenses.Now()) {
		c, err := a.openCard(ctx, owned[i])
		if err != nil {
			return nil, err
		}
		if c.Status == license.Cancelled {
			cancelled = append(cancelled, c)
		} else {
			live = append(live, c.forOwner(owned[i], offers))
		}
	}
	return gin.H{"licenses": edge.List(append(live, cancelled...))}, nil
}

func (c card) forOwner(r query.Record, offers offer.Offers) card {
	for _, seat := range r.Sites("") {
		c.Sites = append(c.Sites, site{Site: seat.Site, Free: seat.Free})
	}
	if givesSecondKey := offers.TooEarly || offers.NeverRenews; !givesSecondKey {
		c.RenewURL = offers.Renew
	}
	c.ManageURL, c.Upgrades, c.Addons = r.ManageURL(), plansOf(offers.Upgrades), plansOf(offers.Addons)
	return c
}

func plansOf(offers []offer.Offer) (plans []plan) {
	for _, o := range offers {
		plans = append(plans, plan{Name: o.Name, Seats: edge.Limit(o.Seats), URL: o.URL})
	}
	return plans
}

type releaseRequest struct {
	Account account `json:"account"`
	License int64   `json:"license" validate:"required"`
	Site    string  `json:"site"    validate:"required,max=255"`
}

func (a API) releaseSite(ctx context.Context, request releaseRequest) (any, error) {
	owned, err := a.ownedBy(ctx, request.Account)
	if err != nil {
		return nil, err
	}
	own := query.Find(owned, request.License)
	if own == nil || !own.HasSeat(request.Site, "") {
		return gin.H{"released": false}, nil
	}
	released, err := a.Licenses.Deactivate(ctx, license.ByCustomer, own.License, license.Ask{Site: license.Site{Host: request.Site}})
	return gin.H{"released": released}, err
}
