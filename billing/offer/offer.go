// Package offer says what the owner of a license can buy for it, in the portal and in the shop.
package offer

import (
	"cmp"
	"time"

	"keybridge/billing/rules"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// Offers is what the owner of a license can buy for it. Each is made only if the list
// "Where a purchase goes" of docs/reference/billing.md would take the payment to this license.
type Offers struct {
	Renew         string // where to pay for more time, if the customer has to
	RenewQuantity int    // what the buyer has to choose there, if the link cannot
	TooEarly      bool   // paying there now would buy a second license
	NeverRenews   bool   // paying there would at any time
	Upgrades      []Offer
	Addons        []Offer
	ByAddress     bool // some payment finds the license only by its buyer
}

// Offer is one unit of a plan.
type Offer struct {
	*catalog.Plan
	URL      string
	Credited bool // the cart takes off what is left of the present plan
}

// For gives the offers for each of an owner's licenses. inSeries has those whose latest payment
// came from a subscription plugin that sends only orders.
func For(owned []query.Record, inSeries map[int64]bool, now time.Time) []Offers {
	offers := make([]Offers, len(owned))
	byProduct := map[int64]tally{}
	for _, r := range owned {
		byProduct[r.Plan.Product.ID] = byProduct[r.Plan.Product.ID].plus(r, 1, now)
	}
	for i, r := range owned {
		others := byProduct[r.Plan.Product.ID].plus(r, -1, now)
		offers[i] = holding{Record: r, now: now, inSeries: inSeries[r.ID], others: others}.offers()
	}
	return offers
}

// holding is a license, with what else decides where a payment for it goes.
type holding struct {
	query.Record
	now      time.Time
	inSeries bool
	others   tally // the owner's other licenses of its product
}

// tally counts licenses that are not cancelled.
type tally struct{ all, validating int }

func (t tally) plus(r query.Record, times int, now time.Time) tally {
	if r.StatusAt(now) == license.Cancelled {
		return t
	}
	if validates(r, now) {
		t.validating += times
	}
	t.all += times
	return t
}

func (h holding) offers() (o Offers) {
	if license.Judge(h.License, license.Ask{}, h.now) == license.Revoked {
		return o
	}
	if h.needsRenewing() {
		o = h.renewal()
	}
	for _, plan := range h.Plan.Product.Plans {
		switch one := (Offer{Plan: plan, URL: plan.BuyURL(1, h.Reference)}); {
		case !plan.IsForSale(), h.SeatOverride: // seats that an admin has set do not follow the plan
			continue
		case plan.Addon && h.takesAddon(plan):
			o.Addons = append(o.Addons, one)
		case !plan.Addon && h.upgradesTo(plan):
			one.Credited = plan.LinkAsksForPrice() && rules.EarnsCredit(h.Plan, plan, !h.NeverPaid && !h.ExpiredAt(h.now))
			o.Upgrades = append(o.Upgrades, one)
		default:
			continue
		}
		o.ByAddress = o.ByAddress || !plan.LinkNamesLicense()
	}
	return o
}

func validates(r query.Record, now time.Time) bool {
	return license.Judge(r.License, license.Ask{}, now).Unlocks()
}

// isSubscribed takes a series for running while its license validates, since those plugins do not tell of a cancellation.
func (h holding) isSubscribed() bool {
	return h.Subscription != "" || h.inSeries && validates(h.Record, h.now)
}

func (h holding) needsRenewing() bool {
	// Any other link than a subscription's own page is a checkout, and would start a second subscription with a second key.
	leadsToCheckout := h.Subscription == "" || h.Plan.RenewURL != "" && h.Plan.LinkNamesLicense()
	wouldSubscribeTwice := h.isSubscribed() && leadsToCheckout
	runsOut := h.ExpiresAt != nil && (!h.AutoRenews || h.ExpiredAt(h.now))
	return runsOut && !wouldSubscribeTwice
}

func (h holding) renewal() Offers {
	o := Offers{Renew: h.RenewURL()}
	if o.Renew == "" || h.Subscription != "" {
		return o
	}
	if h.Quantity > 1 && !h.Plan.LinkSetsQuantity() {
		o.RenewQuantity = h.Quantity
	}
	if !h.Plan.LinkNamesLicense() && !h.NeverPaid {
		o.NeverRenews = h.Plan.Product.RepeatPurchase == config.RepeatNew
		o.TooEarly = !o.NeverRenews && cmp.Or(h.BoughtUntil, h.ExpiresAt).Sub(h.now) > rules.RenewalWindow
	}
	return o
}

func (h holding) upgradesTo(plan *catalog.Plan) bool {
	isLarger := plan.Seats > h.Plan.Seats.Times(h.Quantity)
	keepsLifetime := h.ExpiresAt != nil || plan.Term == config.Lifetime
	isGuessedRight := h.others.all == 0 && (h.NeverPaid || plan.Product.RepeatPurchase != config.RepeatNew)
	reachesThisLicense := plan.LinkNamesLicense() || isGuessedRight
	return isLarger && keepsLifetime && !h.isSubscribed() && reachesThisLicense
}

func (h holding) takesAddon(plan *catalog.Plan) bool {
	canUseMore := validates(h.Record, h.now) && !h.NeverPaid && h.Limit != config.Unlimited
	return canUseMore && (plan.LinkNamesLicense() || h.others.validating == 0)
}
