package rules

import (
	"cmp"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// namedByImport finds the imported license whose row in the file named this order or subscription.
func (b buying) namedByImport() choice {
	l := b.importedKeyFor(b.plan)
	if l == nil {
		return choice{}
	}
	// A file that names an owner may name an order which someone else paid under that address.
	return choice{licenseID: l.ID, byAddress: !l.Import.Ownerless}
}

// importedKeyFor gives the next imported license of a plan's product that names the record and has none of its lines yet.
func (r *record) importedKeyFor(plan *catalog.Plan) *License {
	return r.nextKeyOf(r.importedKeys(), plan)
}

func (r *record) nextKeyOf(keys []*License, plan *catalog.Plan) *License {
	free := keep(keys, func(l *License) bool { return !plan.Addon && l.Plan.Product == plan.Product && !r.paysFor(l) })
	if len(free) == 0 {
		return nil
	}
	return prefer(free, func(l *License) bool { return l.Import.PlanID == plan.ID })[0]
}

// countedByImport finds the buyer's imported license whose expiry includes this purchase, although the file did not name it.
// A file names only one order of a license, and the others must not become licenses of their own, or add their time twice.
func (b buying) countedByImport() choice {
	p := b.purchase
	if len(b.takenOver) > 0 {
		return choice{}
	}
	fitting := keep(liveOf(b.plan.Product, b.licenses.find(keysOf[importedBy](b.owners)...)), b.mayBeCountedIn)
	if len(fitting) == 0 {
		return choice{}
	}
	// A one-off purchase takes the oldest. A subscription takes the one that came in with the expiry nearest to its own.
	best := fitting[0]
	if p.fromSubscription() {
		distance := func(l *License) time.Duration { return l.Import.end().Sub(*p.PaidThrough).Abs() }
		best = slices.MinFunc(fitting, func(one, other *License) int { return cmp.Compare(distance(one), distance(other)) })
	}
	return b.choose(best, p.BuyerID)
}

func (b buying) mayBeCountedIn(l *License) bool {
	if len(l.Import.Names) == 0 || !l.Paid || l.Import.At.Before(b.purchase.PaidAt) {
		return false
	}
	purchases := withoutAddons(b.purchasesWith(onLicense(l.ID)))
	switch {
	case hasSource(purchases, b.ref):
		return false
	case b.subscription != nil:
		return len(purchases) == 0 && b.mayNameRenewal(l.Import)
	}
	return b.plan.Product.RepeatPurchase != config.RepeatNew && b.cameWithSeats(l) && b.cameWithTime(l.Import, purchases)
}

func hasSource(purchases []Purchase, source fact.Ref) bool {
	return slices.ContainsFunc(purchases, func(p Purchase) bool { return p.Source == source })
}

// mayNameRenewal reports whether an import names only an unseen order, which may turn out to have
// renewed this subscription. A subscription does not list its renewals, and can arrive before them.
func (b buying) mayNameRenewal(imported *Import) bool {
	named := imported.Names[0]
	isUnseenOrder := named.IsOrder() && named.Store() == b.ref.Store() && b.facts.Entry(named).Fact == nil
	return len(imported.Names) == 1 && isUnseenOrder && imported.PlanID == b.plan.ID
}

// cameWithSeats reports whether a license was imported with all the seats that a one-off purchase bought.
func (b buying) cameWithSeats(l *License) bool {
	quantity, limit := b.purchase.Quantity, l.Import.Seats
	withinLimit := limit != nil && b.plan.Seats.Times(quantity) <= *limit
	return b.plan.Seats <= b.catalog.Plan(l.Import.PlanID).Seats && (quantity <= l.Quantity || withinLimit)
}

// cameWithTime reports whether an imported expiry has room for a one-off purchase's term, beside those of its other purchases.
func (b buying) cameWithTime(imported *Import, purchases []Purchase) bool {
	p, counted := b.purchase, keep(imported.standsFor(purchases), Purchase.stands)
	if imported.ExpiresAt == nil {
		return b.catalog.Plan(imported.PlanID).Term == config.Lifetime && len(counted) > 0 && paidUntil(counted...).Before(forever())
	}
	// The order that the import names may not have been worked out yet, and needs room too. But a purchase
	// whose term was over before the import, say 2023 to 2024 for a key imported in 2026, does not compete with it.
	if paidUntil(p).After(imported.At) {
		for _, o := range b.namedOrdersWithout(imported, purchases) {
			counted = append(counted, Purchase{PaidAt: o.PaymentTime(), Term: p.Term})
		}
	}
	return !paidUntil(append(counted, p)...).After(imported.ExpiresAt.Add(foreignSlack))
}

// namedOrdersWithout lists the paid orders that an import names, and that have none of the purchases.
func (b buying) namedOrdersWithout(imported *Import, purchases []Purchase) (orders []*fact.Order) {
	for _, ref := range imported.Names {
		if o := fact.Get[*fact.Order](b.facts, ref); o != nil && !hasSource(purchases, ref) {
			orders = append(orders, o)
		}
	}
	return keep(orders, func(o *fact.Order) bool { return o.WasPaid() && !o.TakenBack() })
}

// awaitsOtherSubscription reports whether a new subscription would take the imported license of one that has not been seen yet.
func (b buying) awaitsOtherSubscription(l *License) bool {
	isUnseen := func(ref fact.Ref) bool {
		return ref.IsSubscription() && !hasSource(b.purchasesWith(onLicense(l.ID)), ref)
	}
	return b.subscription != nil && l.Import != nil && b.validates(l) && slices.ContainsFunc(l.Import.Names, isUnseen)
}

// isInImport reports whether the time of a purchase that has just found its license is in that one's imported expiry.
func (r *record) isInImport(p Purchase) bool {
	imported := r.licenses.get(p.LicenseID).Import
	isEarlierInSeries := imported != nil && p.Reason == SameSubscription && r.order != nil && !imported.boughtSince(p)
	return p.Reason == CountedByImport || slices.Contains(r.imported, p.LicenseID) || isEarlierInSeries
}

// addToImported keeps a purchase that its license came in with. The customer has the key already, and hears nothing.
func (r *record) addToImported(p Purchase) Purchase {
	l := r.licenses.get(p.LicenseID)
	if slices.Contains(r.imported, l.ID) {
		if r.hasGuessedOwner(l) {
			r.giveToBuyer(l)
		}
		r.changeLicense(license.Change{Action: license.RequirePayment, ID: l.ID})
	}
	// The imported expiry and plan count as an admin's.
	p.PlanOverruled, p.OverruledThrough = true, new(l.Import.end())
	if !r.changedAt.After(l.Import.At) {
		p.RefundedBeforeImport = p.RefundedUnits
	}
	why := occasion{tell: license.Nobody}
	if !p.stands() {
		why.takenBack = &p
	}
	r.savePurchase(p, why)
	return p
}

// hasGuessedOwner is true of a license whose owner is a guest who was only read from its order, which the shop may have corrected since.
func (d decision) hasGuessedOwner(l *License) bool {
	owner := d.customers.get(l.OwnerID)
	return l.Import.Ownerless && l.Granted && owner.Account == nil && owner.Email != ""
}
