package rules

import (
	"cmp"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// forever stands for lifetime while dates are added and compared.
func forever() time.Time {
	return time.Date(3000, 1, 1, 0, 0, 0, 0, time.UTC)
}

func orForever(expiresAt *time.Time) time.Time {
	if expiresAt == nil {
		return forever()
	}
	return *expiresAt
}

// addUp moves a license to what its purchases grant. A cancelled one is final.
func (d decision) addUp(licenseID int64, paid money, tell license.Audience) {
	if licenseID == 0 {
		return
	}
	l, purchases := d.licenses.get(licenseID), d.purchasesWith(onLicense(licenseID))
	terms := termsOf(l, purchases, d.catalog)
	if l.Import != nil && !terms.Revoked {
		d.checkImportedPayments(l, purchases)
	}
	if !l.cancelled() {
		d.changeLicense(license.Change{Action: license.SetTerms, ID: l.ID, Terms: terms, NewPayment: bool(paid), Cause: d.cause, Tell: tell})
	}
}

// TermsOf adds up what the purchases of a license grant, whatever its terms are now.
func (s State) TermsOf(l License, c *catalog.Catalog) license.Terms {
	purchases := keep(s.Purchases, func(p Purchase) bool { return p.LicenseID == l.ID })
	slices.SortFunc(purchases, func(a, b Purchase) int { return cmp.Compare(a.ID, b.ID) })
	return l.Then(termsOf(&l, purchases, c))
}

// termsOf adds up a license's purchases, given in the order in which they went to it, on top of what an admin has set.
func termsOf(l *License, purchases []Purchase, c *catalog.Catalog) license.Terms {
	terms := license.Terms{Plan: c.Plan(l.PinnedPlanID), Quantity: 1, ExtraSeats: addonSeats(purchases), Paid: l.Granted}
	bought := keep(purchases, func(p Purchase) bool { return !p.isAddon() })
	standing := keep(bought, Purchase.stands)

	nothingStands := len(bought) > 0 && len(standing) == 0 && !l.Granted
	terms.Revoked = nothingStands || latestWasChargedBack(bought)

	if p := planSetter(standing); p != nil {
		terms.Quantity = p.Quantity
		if !p.PlanOverruled {
			terms.Plan = c.Plan(p.PlanID)
		}
	}
	slices.SortStableFunc(standing, byPayment)
	for i, p := range standing {
		terms.Paid = terms.Paid || !p.Trial
		terms.AutoRenews = terms.AutoRenews || p.AutoRenews
		terms.AwaitsPayment = terms.AwaitsPayment || p.AwaitsPayment
		if p.Running {
			terms.Subscription, terms.GraceUntil = string(p.Source), cmp.Or(p.GraceUntil, terms.GraceUntil)
		}
		if isLatest := i == len(standing)-1; isLatest || p.Running {
			terms.Holds = append(terms.Holds, p.Holds...)
		}
	}
	slices.Sort(terms.Holds)
	terms.Holds = slices.Compact(terms.Holds)

	if end := expiry(l, standing, terms.Paid); end.Before(forever()) {
		terms.ExpiresAt = &end
	}
	if l.Import != nil {
		return l.Import.adjust(terms, purchases, c)
	}
	return terms
}

func byPayment(a, b Purchase) int {
	return a.PaidAt.Compare(b.PaidAt)
}

func latestWasChargedBack(bought []Purchase) bool {
	return slices.ContainsFunc(bought, func(p Purchase) bool {
		paidSince := func(later Purchase) bool { return later.stands() && later.PaidAt.After(p.PaidAt) }
		return p.Standing == ChargedBack && !slices.ContainsFunc(bought, paidSince)
	})
}

// addonSeats adds up the seats of the add-ons that are paid for.
func addonSeats(purchases []Purchase) (seats config.Seats) {
	for _, p := range purchases {
		ended := p.fromSubscription() && !p.Running
		if p.stands() && len(p.Holds) == 0 && !ended {
			seats = seats.Plus(p.AddonSeats.Times(p.Quantity))
		}
	}
	return seats
}

// planSetter is the purchase whose plan the license is on: as a rule, the last that went to it.
func planSetter(standing []Purchase) (setter *Purchase) {
	for i, p := range standing {
		if setter == nil || !p.leavesPlanOf(*setter) {
			setter = &standing[i]
		}
	}
	return setter
}

// leavesPlanOf reports whether a purchase has no say in the plan, although it went to the license after another.
func (p Purchase) leavesPlanOf(other Purchase) bool {
	replacedSubscription := p.fromSubscription() && other.fromSubscription()
	olderThanImport := p.PlanOverruled && !other.PlanOverruled
	arrivedLate := p.PaidAt.Before(other.PaidAt) && (replacedSubscription || olderThanImport)
	trialCameToNothing := p.Trial && !p.Running && !other.Trial
	return arrivedLate || trialCameToNothing
}

// expiry adds up the terms of the purchases that stand, given oldest payment first.
func expiry(l *License, standing []Purchase, paid bool) time.Time {
	// A paid term is added to paid time, but never to a trial.
	var paidEnd, trialEnd time.Time
	switch {
	case l.ExpiryPinned && l.PinnedInTrial:
		trialEnd = orForever(l.PinnedExpiry)
	case l.ExpiryPinned:
		paidEnd = orForever(l.PinnedExpiry)
	case l.TrialEndsAt != nil && !paid:
		trialEnd = *l.TrialEndsAt
	}
	for _, p := range standing {
		switch {
		case p.isOverruled():
		case p.Trial:
			trialEnd = clock.Later(trialEnd, *p.PaidThrough)
		case p.fromSubscription():
			paidEnd = clock.Later(paidEnd, *p.PaidThrough)
		case p.Term == config.Lifetime:
			paidEnd = forever()
		default:
			paidEnd = clock.Earlier(p.Term.Add(clock.Later(paidEnd, p.PaidAt), 1), forever())
		}
	}
	return clock.Later(paidEnd, trialEnd)
}

// isOverruled reports whether a purchase has paid for nothing since an admin set the expiry.
func (p Purchase) isOverruled() bool {
	if p.OverruledThrough == nil {
		return false
	}
	return !p.fromSubscription() || !p.PaidThrough.After(p.OverruledThrough.Add(slack))
}

// paidUntil is how far purchases would carry a license by themselves, had none been overruled or cut short.
func paidUntil(purchases ...Purchase) time.Time {
	purchases = slices.SortedStableFunc(slices.Values(purchases), byPayment)
	for i, p := range purchases {
		purchases[i].OverruledThrough = nil
		if p.fromSubscription() && p.FurthestThrough != nil {
			purchases[i].PaidThrough = new(clock.Later(*p.PaidThrough, *p.FurthestThrough))
		}
	}
	return expiry(&License{}, purchases, true)
}
