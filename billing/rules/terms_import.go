package rules

import (
	"slices"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

const (
	// foreignSlack is how far another system's date for a term may be from ours: it ends one at midnight in the shop's zone.
	foreignSlack = 2 * day

	// unexplained is how far an imported expiry has to outlast the known payments to prove that there was another.
	unexplained = 7 * day
)

// limit is the imported limit plus the add-ons bought since, or nil once the license has bought its way up to that.
func (i *Import) limit(terms license.Terms, purchases []Purchase, c *catalog.Catalog) *config.Seats {
	limit := i.Seats.Plus(addonSeats(keep(purchases, i.boughtSince)))
	if bought := terms.Seats(); bought >= limit && bought > c.Plan(i.PlanID).Seats {
		return nil
	}
	return &limit
}

// boughtSince reports whether a purchase was paid after the import.
func (i *Import) boughtSince(p Purchase) bool {
	return p.PaidAt.After(i.At)
}

// outlasts reports whether the license must rest on a payment that is not known here.
func (i *Import) outlasts(purchases []Purchase) bool {
	known := i.standsFor(purchases)
	chargedBackSince := slices.ContainsFunc(purchases, func(p Purchase) bool { return p.Standing == ChargedBack && !p.isAddon() && i.boughtSince(p) })
	return len(known) > 0 && !chargedBackSince && paidUntil(known...).Add(unexplained).Before(i.end())
}

// standsFor picks the purchases whose time is in the imported expiry.
func (i *Import) standsFor(purchases []Purchase) []Purchase {
	return keep(purchases, func(p Purchase) bool {
		return !p.isAddon() && p.Standing != TakenOver && p.OverruledThrough != nil && !i.boughtSince(p)
	})
}
