package billing

import (
	"slices"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// forever stands for lifetime while dates are added and compared.
var forever = time.Date(3000, 1, 1, 0, 0, 0, 0, time.UTC)

// termsOf works out a license's terms from the purchases that still stand, given in the
// order in which they were tied to it, and from what an admin has pinned.
func termsOf(e models.Entitlement, purchases []models.Purchase, catalog *catalog.Catalog) license.Terms {
	terms := license.Terms{Plan: catalog.Plan(e.PinnedPlanID), Quantity: 1, ExtraSeats: addonSeats(purchases), Paid: e.Granted}
	var standing []models.Purchase
	anyBought := false
	for _, p := range purchases {
		anyBought = anyBought || p.AddonSeats == 0
		if p.Standing == models.Stands && p.AddonSeats == 0 {
			standing = append(standing, p)
		}
	}
	latestWasChargedBack := slices.ContainsFunc(purchases, func(p models.Purchase) bool {
		paidSince := func(later models.Purchase) bool { return later.PaidAt.After(p.PaidAt) }
		return p.Standing == models.ChargedBack && p.AddonSeats == 0 && !slices.ContainsFunc(standing, paidSince)
	})
	terms.Revoked = anyBought && len(standing) == 0 && !e.Granted || latestWasChargedBack

	if p := planSetter(standing); p != nil {
		terms.Quantity = p.Quantity
		if !p.PlanOverruled {
			terms.Plan = catalog.Plan(p.PlanID)
		}
	}
	slices.SortStableFunc(standing, func(a, b models.Purchase) int { return a.PaidAt.Compare(b.PaidAt) })
	for i, p := range standing {
		terms.Paid = terms.Paid || !p.Trial
		terms.AutoRenews = terms.AutoRenews || p.AutoRenews
		terms.AwaitsPayment = terms.AwaitsPayment || p.AwaitsPayment
		if p.Running {
			terms.Subscription = p.Source
		}
		if i == len(standing)-1 || p.Running {
			terms.Holds = append(terms.Holds, p.Holds...)
		}
	}
	slices.Sort(terms.Holds)
	terms.Holds = slices.Compact(terms.Holds)

	if end := expiry(e, standing, terms.Paid); end.Before(forever) {
		terms.ExpiresAt = &end
	}
	return terms
}

// addonSeats adds up the seats of the add-ons that are paid for.
func addonSeats(purchases []models.Purchase) (seats config.Seats) {
	for _, p := range purchases {
		if p.Standing == models.Stands && len(p.Holds) == 0 && (p.PaidThrough == nil || p.Running) {
			seats = seats.Plus(p.AddonSeats.Times(p.Quantity))
		}
	}
	return seats
}

// planSetter is the purchase whose plan the license is on: the last that was tied to it, unless that is
// a subscription's predecessor or an imported license's old order which arrived late, or a trial that came to nothing.
func planSetter(standing []models.Purchase) *models.Purchase {
	var setter *models.Purchase
	for i, p := range standing {
		isPredecessor := setter != nil && p.PaidAt.Before(setter.PaidAt) &&
			(setter.PaidThrough != nil && p.PaidThrough != nil || p.PlanOverruled && !setter.PlanOverruled)
		if !isPredecessor && (setter == nil || setter.Trial || !p.Trial || p.Running) {
			setter = &standing[i]
		}
	}
	return setter
}

// expiry adds up the terms of purchases, given oldest payment first.
func expiry(e models.Entitlement, standing []models.Purchase, paid bool) time.Time {
	// A paid term is added to end, but never to a trial, which only sets a floor.
	var end, floor time.Time
	pinned := forever
	if e.PinnedExpiry != nil {
		pinned = *e.PinnedExpiry
	}
	switch {
	case e.ExpiryPinned && e.PinnedInTrial:
		floor = pinned
	case e.ExpiryPinned:
		end = pinned
	case e.TrialEndsAt != nil && !paid:
		floor = *e.TrialEndsAt
	}
	for _, p := range standing {
		switch {
		case isOverruled(p):
		case p.Trial:
			floor = clock.Later(floor, *p.PaidThrough)
		case p.PaidThrough != nil:
			end = clock.Later(end, *p.PaidThrough)
		case p.Term == config.Lifetime:
			end = forever
		default:
			end = clock.Earlier(p.Term.Add(clock.Later(end, p.PaidAt), 1), forever)
		}
	}
	return clock.Later(end, floor)
}

// isOverruled reports whether a purchase has paid for nothing since an admin set the expiry.
func isOverruled(p models.Purchase) bool {
	return p.OverruledThrough != nil && (p.PaidThrough == nil || !p.PaidThrough.After(p.OverruledThrough.Add(slack)))
}
