package rules

import (
	"math"
	"slices"
	"strconv"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// CartLine is an item that a link has put into the WooCommerce shop's cart, with the link's reference.
type CartLine struct {
	Reference string
	Items     []string // its ids, the most exact first
	Recurs    bool     // the shop sells it by subscription
}

// Effect is what paying for a line will do.
type Effect string

// The effects. The shop plugin knows them, so none may be renamed.
const (
	Unlisted     Effect = "unlisted"  // the catalog lacks the item; it may be a translation, so the reference goes along
	Unrelated    Effect = "unrelated" // the link was meant for another line
	Refused      Effect = "refused"   // it cannot go to that license, and is bought as if it named none
	PaysForTrial Effect = "trial"
	Renews       Effect = "renewal"
	Upgrades     Effect = "upgrade"
	AddsSites    Effect = "addon"
)

// Quote is what a line will do and what it costs, as the section "Prices" of docs/guides/shop-plugin.md has it. Only the shop knows its prices,
// so a unit costs Share times the item's price, less CreditShare times the price of the first of CreditItems that has one.
type Quote struct {
	Effect    Effect
	Plan      *catalog.Plan // that the license is on; nil unless the payment goes to it
	ExpiresAt *time.Time    // of the license
	Quantity  int           // 0 leaves it to the buyer
	Prorated  bool          // the price is for the time left, and buys no more

	Share       float64
	CreditItems []int64
	CreditShare float64
}

// QuoteFor prices a line. The State has to hold the license that it names, if there is one.
func QuoteFor(s State, line CartLine, c *catalog.Catalog, now time.Time) Quote {
	d := decision{draft: newDraft(s, c, now)}
	plan, listed := c.Sells(catalog.WooCommerce, line.Items...)
	l := d.licenseWith(line.Reference)
	switch {
	case !listed:
		return Quote{Effect: Unlisted, Share: 1}
	case plan == nil, l != nil && l.Plan.Product != plan.Product:
		return Quote{Effect: Unrelated, Share: 1}
	}

	p := Purchase{PlanID: plan.ID, Quantity: 1, Term: plan.Term}
	if plan.Addon {
		p.AddonSeats = plan.Seats
	} else if l != nil && l.Plan == plan {
		p.Quantity = l.Quantity
	}
	if d.obstacle(p, l, now) != "" || addsNothing(l, plan, p.Quantity) {
		return Quote{Effect: Refused, Share: 1}
	}

	q := Quote{Plan: l.Plan, ExpiresAt: l.ExpiresAt, Quantity: p.Quantity, Share: 1}
	switch {
	case plan.Addon:
		q.Effect, q.Quantity = AddsSites, 0
	case !l.Paid:
		q.Effect = PaysForTrial
	case !isStepUp(l, plan, p.Quantity):
		q.Effect, q.Share = Renews, renewalShare(plan)
	case line.Recurs || !EarnsCredit(l.Plan, plan, l.end().After(now) && !l.held()):
		q.Effect, q.Share = Upgrades, renewalShare(plan)
	default:
		q.Effect, q.Share, q.Prorated = Upgrades, shareLeft(l, plan, now), plan.Term != config.Lifetime || l.ExpiresAt == nil
		q.CreditItems, q.CreditShare = d.itemsBehind(l), shareLeft(l, l.Plan, now)*float64(l.Quantity)/float64(p.Quantity)
	}
	return q
}

// isStepUp is true of more seats, and of a lifetime plan for a license that expires.
func isStepUp(l *License, plan *catalog.Plan, quantity int) bool {
	return plan.Seats.Times(quantity) > l.Plan.Seats.Times(l.Quantity) || plan.Term == config.Lifetime && l.ExpiresAt != nil
}

// addsNothing is true of buying a lifetime license's seats again.
func addsNothing(l *License, plan *catalog.Plan, quantity int) bool {
	return !plan.Addon && l.ExpiresAt == nil && !isStepUp(l, plan, quantity)
}

// EarnsCredit reports whether an upgrade costs only the difference. That takes two plans that the shop sells for a known time.
func EarnsCredit(from, to *catalog.Plan, hasPaidTimeLeft bool) bool {
	isOneOff := from.Term != config.BySubscription && to.Term != config.BySubscription
	hasShopPrice := len(from.WooCommerce) > 0
	keepsLifetime := from.Term != config.Lifetime || to.Term == config.Lifetime
	return hasPaidTimeLeft && isOneOff && hasShopPrice && keepsLifetime
}

func renewalShare(plan *catalog.Plan) float64 {
	return float64(100-plan.RenewalDiscount) / 100
}

// shareLeft is what a license's time costs on a plan, as a share of its price. Time beyond one term was renewed, and has that discount.
// It counts whole days, so that a price stands while the buyer checks out.
func shareLeft(l *License, plan *catalog.Plan, now time.Time) float64 {
	if l.ExpiresAt == nil || plan.Term == config.Lifetime {
		return 1
	}
	days := func(since time.Time) float64 { return max(1, math.Round(float64(l.ExpiresAt.Sub(since))/float64(day))) }
	terms := days(now) / days(plan.Term.Add(*l.ExpiresAt, -1))
	return min(terms, 1) + max(terms-1, 0)*renewalShare(plan)
}

// itemsBehind lists the shop's items that sell a license's plan, after the one that was last bought for it.
// The catalog may name only a variable product, whose price is that of its cheapest variation.
func (d *draft) itemsBehind(l *License) []int64 {
	for _, p := range slices.Backward(d.purchasesWith(onLicense(l.ID))) {
		item, err := strconv.ParseInt(p.Item, 10, 64)
		if err == nil && p.PlanID == l.Plan.ID && p.Source.Store() == catalog.WooCommerce {
			return append([]int64{item}, l.Plan.WooCommerce...)
		}
	}
	return l.Plan.WooCommerce
}
