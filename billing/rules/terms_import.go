package rules

import (
	"slices"

	"keybridge/config"
	"keybridge/lifecycle/license"
)

const (
	// foreignSlack is how far another system's date for a term may be from ours: it ends one at midnight in the shop's zone.
	foreignSlack = 2 * day

	// unexplained is how far an imported expiry has to outlast the known payments to prove that there was another.
	unexplained = 7 * day
)

// importedLimit is the imported limit, less refunded units and plus the add-ons bought since, or nil once the license has bought its way up to that.
func (d *draft) importedLimit(i *Import, terms license.Terms, purchases []Purchase) *config.Seats {
	limit := *i.Seats
	if p := i.seatsBoughtBy(purchases); p != nil {
		limit, _ = d.lessRefundedUnits(i, *p)
	}
	limit = limit.Plus(addonSeats(keep(purchases, i.boughtSince)))
	if bought := terms.Seats(); bought >= limit && bought > d.catalog.Plan(i.PlanID).Seats {
		return nil
	}
	return &limit
}

// seatsBoughtBy finds the purchase whose units the imported limit stands for, or gives nil.
func (i *Import) seatsBoughtBy(purchases []Purchase) *Purchase {
	return planSetter(keep(withoutAddons(purchases), func(p Purchase) bool { return p.stands() && !i.boughtSince(p) }))
}

// lessRefundedUnits gives an imported limit without the share of a purchase's refunded units, unless it came in without that.
// inDoubt says that it stays as it is, because nothing tells what that share is.
func (d *draft) lessRefundedUnits(i *Import, p Purchase) (limit config.Seats, inDoubt bool) {
	limit, perUnit, bought := *i.Seats, d.catalog.Plan(i.PlanID).Seats, p.Quantity+p.RefundedUnits
	switch atImport := bought - p.RefundedBeforeImport; {
	case p.RefundedUnits == 0:
		return limit, false
	case limit%perUnit == 0 && limit <= perUnit.Times(bought):
		// The limit itself shows how many units it holds, whenever the refund was made.
		return min(limit, perUnit.Times(p.Quantity)), false
	case atImport <= p.Quantity:
		return limit, false
	case limit != config.Unlimited && int(limit)%atImport == 0:
		return config.Seats(int(limit) / atImport).Times(p.Quantity), false
	}
	return limit, true
}

// checkImportedLimit tells of refunded units that an imported limit does not show.
func (d decision) checkImportedLimit(l *License, purchases []Purchase) {
	if l.Import == nil || l.Import.Seats == nil {
		return
	}
	if p := l.Import.seatsBoughtBy(purchases); p != nil {
		if _, inDoubt := d.lessRefundedUnits(l.Import, *p); inDoubt {
			d.alertRefundedUnits(*p)
		}
	}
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
