package rules

import (
	"slices"

	"keybridge/lifecycle/license"
)

// A payment can take away only what it added. It suspends or cancels a license only if it is what that license rests on.

// isCoveredWithout reports whether the license would be paid for today without a purchase.
func (d *draft) isCoveredWithout(l *License, p Purchase, purchases []Purchase) bool {
	others := keep(withoutAddons(purchases), func(other Purchase) bool {
		return other.ID != p.ID && other.stands() && !other.Trial && len(other.Holds) == 0
	})
	slices.SortStableFunc(others, byPayment)
	if p.isOverruled() {
		// The admin's date, or the imported one, may have this purchase's time in it.
		return paidUntil(others...).After(d.now)
	}
	end, _ := expiry(l, others, true)
	return end.After(d.now)
}

// isExcused reports whether a purchase whose money is gone, or in doubt, only loses what it added.
func (d *draft) isExcused(l *License, p Purchase, purchases []Purchase) bool {
	return !speaksFor(l, p, purchases) || d.isCoveredWithout(l, p, purchases)
}

// withoutExcused gives the purchases that pay for a license's time: those that stand, but for any that would suspend it and is excused.
func (d *draft) withoutExcused(l *License, purchases []Purchase) []Purchase {
	counted := keep(keep(purchases, Purchase.buysTime), Purchase.stands)
	for {
		wouldSuspend := func(p Purchase) bool {
			isLatest := func() bool {
				return !slices.ContainsFunc(counted, func(other Purchase) bool { return other.PaidAt.After(p.PaidAt) })
			}
			return len(p.Holds) > 0 && (p.Running || isLatest())
		}
		i := slices.IndexFunc(counted, func(p Purchase) bool { return wouldSuspend(p) && d.isExcused(l, p, purchases) })
		if i < 0 {
			return counted
		}
		counted = slices.Delete(counted, i, i+1)
	}
}

// cancels reports whether a purchase that no longer stands takes its license with it.
func (d *draft) cancels(l *License, p Purchase, purchases []Purchase) bool {
	if p.stands() || !p.buysTime() || l.Import != nil && l.Import.outlasts(purchases) {
		return false
	}
	standing := keep(keep(purchases, Purchase.buysTime), Purchase.stands)
	if len(standing) == 0 && !l.Granted {
		return speaksFor(l, p, purchases)
	}
	paidSince := slices.ContainsFunc(standing, func(later Purchase) bool { return later.PaidAt.After(p.PaidAt) })
	return p.Standing == ChargedBack && !paidSince && !d.isExcused(l, p, purchases)
}

// afterTakingBack cancels the terms if a purchase calls for that. Otherwise an admin is told if the license does not show the loss.
func (d decision) afterTakingBack(p Purchase, l *License, purchases []Purchase, terms license.Terms) license.Terms {
	if terms.Revoked = d.cancels(l, p, purchases); terms.Revoked || p.isAddon() || p.Standing == TakenOver {
		return terms
	}
	suspended := slices.ContainsFunc(p.Holds, func(owner string) bool { return slices.Contains(terms.Holds, owner) })
	switch {
	case suspended:
	case l.Import != nil && !p.stands() && len(l.Import.standsFor([]Purchase{p})) > 0:
		d.alertImportTakenBack(p)
	case p.isOverruled() && !p.Prorated:
		d.alertHiddenRefund(p, "keeps the expiry that an admin or an import has set")
	case d.validatesAt(l, d.now) && !p.Trial && showsNothing(l.Terms, l.Then(terms)):
		d.alertHiddenRefund(p, "is paid for by other orders just as far")
	}
	return terms
}

// showsNothing reports whether a customer would see no difference between two terms.
func showsNothing(before, after license.Terms) bool {
	sameSize := before.Plan.ID == after.Plan.ID && before.Limit() == after.Limit()
	sameTime := orForever(before.ExpiresAt).Equal(orForever(after.ExpiresAt))
	return sameSize && sameTime && before.Revoked == after.Revoked && slices.Equal(before.Holds, after.Holds)
}
