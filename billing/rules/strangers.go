package rules

import (
	"slices"
	"time"

	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
)

// Anyone can pay towards a license, by its reference or by typing its owner's address. Such a stranger can add to it, and take nothing from it.

// speaksFor reports whether the payer of a purchase is the license's owner or its first buyer.
func speaksFor(l *License, p Purchase, purchases []Purchase) bool {
	first := slices.IndexFunc(purchases, Purchase.buysTime)
	isFirstBuyer := first >= 0 && p.BuyerID == purchases[first].BuyerID && !purchases[first].ByAddress
	cameWithImport := l.Import != nil && len(l.Import.standsFor([]Purchase{p})) > 0
	return p.BuyerID == l.OwnerID || isFirstBuyer || cameWithImport
}

// keepOwnersPlan gives terms the plan that the owner has paid for, while that time lasts, if a stranger's purchase has left a lesser one.
func (d *draft) keepOwnersPlan(l *License, terms license.Terms, purchases, inForce []Purchase) license.Terms {
	owners := keep(withoutAddons(inForce), func(p Purchase) bool { return speaksFor(l, p, purchases) })
	end, _ := expiry(l, slices.SortedStableFunc(slices.Values(owners), byPayment), true)
	if len(owners) == len(withoutAddons(inForce)) || !end.After(d.now) {
		return terms
	}
	plan, quantity := d.planSetBy(l, owners)
	lacksFeature := slices.ContainsFunc(plan.Features, func(feature string) bool { return !slices.Contains(terms.Plan.Features, feature) })
	// One with more seats is an upgrade, whatever its features are called.
	if has, paid := terms.Plan.Seats.Times(terms.Quantity), plan.Seats.Times(quantity); has < paid || has == paid && (lacksFeature || terms.Plan.Seats < plan.Seats) {
		terms.Plan, terms.Quantity = plan, quantity
		if end.Before(orForever(terms.ExpiresAt)) {
			terms.ReviewAt = new(clock.Earlier(end, orForever(terms.ReviewAt)))
		}
	}
	return terms
}

// takesLicenseAway reports whether a subscription's switch would turn someone else's license into another product.
func (r *record) takesLicenseAway(old, switched Purchase) bool {
	l := r.licenses.get(old.LicenseID)
	changesProduct := old.buysTime() && old.stands() && r.productOf(old) != r.productOf(switched)
	return changesProduct && !l.cancelled() && !speaksFor(l, old, r.purchasesWith(onLicense(l.ID)))
}

// isSubscribed reports whether a subscription goes on renewing a license, so that a new purchase must leave it alone. A plugin that sends
// only orders tells of a cancellation by the lack of a renewal. A stranger's subscription stands in the way only while it is paid for.
func (d decision) isSubscribed(l *License, buyerID int64, at time.Time) bool {
	purchases := d.purchasesWith(onLicense(l.ID))
	standing := keep(withoutAddons(purchases), Purchase.stands)
	return slices.ContainsFunc(standing, func(p Purchase) bool {
		covers := d.graceEnd(paidUntil(p), p.GraceUntil).After(at)
		isLatestOfSeries := p.Series != "" && p.ID == slices.MaxFunc(standing, byPayment).ID
		trialIsOver := p.Trial && !covers
		goesOn := p.Running || isLatestOfSeries && !trialIsOver && d.validatesAt(l, at)
		if isStrangers := p.BuyerID != buyerID && !speaksFor(l, p, purchases); isStrangers {
			return goesOn && covers && !p.Trial
		}
		return goesOn
	})
}
