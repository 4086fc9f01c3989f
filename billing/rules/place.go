package rules

import (
	"cmp"
	"math"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// RenewalWindow is how long before its expiry, gifts aside, buying the same again renews a license.
const RenewalWindow = 60 * day

// whichLicense is the list "Where a purchase goes" of docs/reference/billing.md. The first row that finds a license decides, and if
// none does, the purchase gets a new key. It comes here once; after that only an admin moves it. Add-ons are in place_addon.go.
func whichLicense() []row {
	return []row{
		{Referenced, buying.namedByReference},
		{SameSubscription, buying.sameSubscription},
		{NamedByImport, buying.namedByImport},
		{CountedByImport, buying.countedByImport},
		{Renewal, guess(buying.validates, buying.isDue)},
		{Upgrade, guess(buying.validates, buying.isSmaller)},
		{Renewal, guess(buying.hasLapsed, buying.isDue)},
	}
}

// row is one way to find the license of a new purchase. find gives the zero choice if the row does not apply.
type row struct {
	reason Reason
	find   func(buying) choice
}

// choice is the license that a row has found.
type choice struct {
	licenseID int64
	byAddress bool    // only an address links the buyer to it
	rivals    []int64 // other licenses that validate, and lost only by their expiry
}

// buying is a new purchase that needs a license.
type buying struct {
	*record
	line     line
	plan     *catalog.Plan
	purchase Purchase
	paidAt   time.Time  // of the payment that brought it, which for a subscription need not be the first
	owners   []int64    // the buyer, and whoever has their address
	fitting  []*License // those of their licenses that are due or smaller
}

// fittingLicenses looks only at those that can fit, since a reseller has thousands.
func (b buying) fittingLicenses() []*License {
	keys := keysOf[ownedBy](b.owners)
	if b.plan.Product.RepeatPurchase == config.RepeatNew {
		keys = keysOf[unpaidOf](b.owners)
	}
	// A guess would pass over the keys of the record's other lines.
	older := b.licenses.findBefore(cmp.Or(b.firstIssued, math.MaxInt64), keys...)
	return keep(liveOf(b.plan.Product, older), func(l *License) bool { return b.isDue(l) || b.isSmaller(l) })
}

func (b buying) validates(l *License) bool { return b.validatesAt(l, b.paidAt) }
func (b buying) hasLapsed(l *License) bool { return !b.validates(l) }

// isDue is true of a trial that was never paid for, whatever its plan, and of a license whose bought time has ended or is about to.
func (b buying) isDue(l *License) bool {
	return !l.Paid || !l.boughtEnd().After(b.paidAt.Add(RenewalWindow)) && b.mayExtend(l)
}

// isSmaller is true of a license on a plan with fewer seats. Only a lifetime plan upgrades a lifetime license.
func (b buying) isSmaller(l *License) bool {
	keepsLifetime := l.ExpiresAt != nil || b.purchase.Term == config.Lifetime
	return l.Plan.Seats < b.plan.Seats && keepsLifetime && b.mayExtend(l)
}

// mayExtend reports whether the product lets a purchase continue a license, and this one would lose no seats by it.
func (b buying) mayExtend(l *License) bool {
	return b.plan.Product.RepeatPurchase != config.RepeatNew && l.Plan.Seats.Times(l.Quantity) <= b.plan.Seats.Times(b.purchase.Quantity)
}

// guess makes a row that picks the best of the buyer's licenses that meet both conditions.
func guess(one, other func(buying, *License) bool) func(buying) choice {
	return func(b buying) choice {
		return b.best(keep(b.fitting, func(l *License) bool { return other(b, l) && one(b, l) && !b.passesOver(l) }))
	}
}

// best prefers a license that validates, then one that has sites, then the one whose expiry is nearest to the payment.
func (b buying) best(licenses []*License) choice {
	licenses = prefer(licenses, b.validates)
	licenses = prefer(licenses, func(l *License) bool { return l.usedAt(b.paidAt) })
	if len(licenses) == 0 {
		return choice{}
	}
	distance := func(l *License) time.Duration {
		return min(l.end().Sub(b.paidAt).Abs(), l.boughtEnd().Sub(b.paidAt).Abs())
	}
	nearest := slices.MinFunc(licenses, func(one, other *License) int { return cmp.Compare(distance(one), distance(other)) })
	found := b.choose(nearest, b.purchase.BuyerID)
	for _, l := range licenses {
		if l != nearest && b.validates(l) {
			found.rivals = append(found.rivals, l.ID)
		}
	}
	return found
}

// passesOver reports whether a guess must leave a license alone, however well it fits.
func (b buying) passesOver(l *License) bool {
	purchases := withoutAddons(b.purchasesWith(onLicense(l.ID)))
	isFromThisCheckout := func(p Purchase) bool { return p.Source == b.ref || p.BoughtIn != "" && p.BoughtIn == b.checkout }
	began := l.IssuedAt
	for _, p := range purchases {
		began = clock.Earlier(began, p.PaidAt)
	}

	switch {
	case l.held():
		return true
	case b.isSubscribed(l, b.purchase.BuyerID, b.paidAt), b.awaitsOtherSubscription(l):
		return true // its own subscription renews it
	case slices.ContainsFunc(purchases, isFromThisCheckout):
		return true // two lines of one order are two keys
	case paidUntil(b.purchase).Before(began):
		return true // editing an old order makes the shop send it, and it must not extend a license that came after its term
	}
	// A stranger may have started a trial in the buyer's name, and would hold the key that the buyer pays for.
	return !l.Paid && l.OwnerID != b.purchase.BuyerID && b.customers.get(l.OwnerID).Account != nil
}

// choose picks a license for a buyer. Anyone can type any address at a checkout,
// so only the owner's own store account proves that the buyer may see the key.
func (d decision) choose(l *License, buyerID int64) choice {
	return choice{licenseID: l.ID, byAddress: l.OwnerID != buyerID || d.customers.get(buyerID).Account == nil}
}

func (p Purchase) placed(c choice, reason Reason) Purchase {
	p.LicenseID, p.ByAddress, p.Reason = c.licenseID, c.byAddress, reason
	return p
}

// addPurchase makes the purchase of a line that is first seen paid, and gives it a license.
// before is the line's earlier purchase, if it is paid again after that license was cancelled, or has had to leave it.
func (r *record) addPurchase(l line, plan *catalog.Plan, grant Grant, before *Purchase) {
	if grant.Standing != Stands && r.importedKeyFor(plan) == nil {
		return // it was refunded before it had a license
	}
	p := Purchase{ID: r.purchases.nextID(), Source: r.ref, Line: l.ID, Unit: l.unit, Series: r.seriesOf(l, plan), BoughtIn: r.checkout, BuyerID: r.buyerCustomer()}
	p = r.onPlan(p, l, plan).with(grant)
	if before == nil || r.order != nil {
		p.Reference, p.Prorated = r.referenceOf(l.Line, plan.Product), l.Prorated && !plan.Addon && r.order != nil && r.order.Series == nil
	}
	paidAt, lastPaidAt := p.PaidAt, p.PaidAt
	if r.subscription != nil {
		p.Gift = r.subscription.Gift
		paidAt, lastPaidAt = r.timesOfNewLine()
	}
	tell := audienceAfter(r.facts.Entry(r.ref).FirstSeenAt.Sub(lastPaidAt))
	if before != nil {
		p.Round, tell = before.Round+1, license.Everyone
	}
	r.listPayments(p.ID, r.payments)

	if p = r.place(p, l, paidAt, tell); p.OverruledThrough != nil {
		return // it came in with an import, so the customer has the key already
	}
	r.queueNote(p, tell)
	if !p.buysTime() {
		return
	}
	if p.Reason != Referenced {
		r.checkAddress(p)
	}
	if before != nil && r.isCancelled(before.LicenseID) {
		r.moveAddons(before.LicenseID, p.LicenseID, tell)
	}
	r.placeWaitingAddons(p, tell)
}

// place goes down the table, and takes a purchase to the license that this finds.
func (r *record) place(p Purchase, l line, paidAt time.Time, tell license.Audience) Purchase {
	plan := r.catalog.Plan(p.PlanID)
	if plan.Addon {
		p = r.placeAddon(p)
		r.savePurchase(p, occasion{tell: tell, newPayment: true, note: p.Reason.Text()})
		return p
	}
	b := buying{record: r, line: l, plan: plan, purchase: p, paidAt: paidAt, owners: r.ownersFor(p.BuyerID, r.buyer.Email)}
	b.fitting = b.fittingLicenses()
	for _, row := range whichLicense() {
		found := row.find(b)
		if found.licenseID == 0 && p.Prorated {
			r.purchases.put(p) // it has paid for no term, so it waits for an admin
			return p
		}
		if found.licenseID == 0 {
			continue
		}
		if p = p.placed(found, row.reason); row.reason == Renewal && !r.licenses.get(p.LicenseID).Paid {
			p.Reason = Promotion
		}
		if r.isInImport(p) {
			return r.addToImported(p)
		}
		r.guesses = append(r.guesses, guessed{p, found.rivals})
		r.savePurchase(p, occasion{tell: tell, newPayment: true, paidAt: paidAt, note: p.Reason.Text()})
		return p
	}
	origin := b.origin()
	if p.Reference == r.ReferenceOf(origin) {
		r.resolve(AlertReferencePassedOver, subjectOf(p.ID)) // it named the key of a refunded order, which it now brings back
	}
	p = r.issue(p.placed(choice{}, NewKey), origin, tell)
	r.firstIssued = cmp.Or(r.firstIssued, p.LicenseID)
	return p
}

// buyerCustomer gives the id of the record's buyer. Only someone who bought a license becomes a customer.
func (r *record) buyerCustomer() int64 {
	if r.buyerID != 0 {
		return r.buyerID
	}
	c := r.customerOf(r.buyer)
	if c == nil {
		c = new(customer.New(r.buyer))
		c.ID = r.customers.nextID()
	}
	if c = r.updateCustomer(*c, r.buyer); !c.EmailFromAccount {
		account := r.facts.Entry(fact.Ref(r.buyer.Account))
		if account.Erased && r.buyer.Email != "" {
			r.facts.Update(account.Ref, func(e *fact.Entry) { e.Erased = false }) // they have come back to buy again
		}
		if account.Fact != nil {
			r.updateCustomer(*c, fact.BuyerOf(account.Fact))
		}
	}
	r.buyerID = c.ID
	return c.ID
}

// issue gives a purchase a new key.
func (d decision) issue(p Purchase, origin license.Origin, tell license.Audience) Purchase {
	p.LicenseID = d.licenses.nextID()
	d.purchases.put(p)
	terms, _ := d.termsOf(&License{OwnerID: p.BuyerID}, []Purchase{p})
	d.changeLicense(license.Change{Action: license.Issue, ID: p.LicenseID, OwnerID: p.BuyerID, Terms: terms, Origin: origin, Cause: d.cause, Tell: tell})
	if origin.Product != nil {
		// In a sync, a payment that names this license can be decided before it is written.
		issued := *d.licenses.get(p.LicenseID)
		issued.Reference = d.ReferenceOf(origin)
		d.licenses.put(issued)
	}
	return p
}

// queueNote has the buyer told of a new purchase on its order. One note tells of all the order's lines.
func (r *record) queueNote(p Purchase, tell license.Audience) {
	if tell == license.Everyone && r.checkout.Kind() == fact.KindOrder && r.online(r.checkout) {
		r.changes.Notes = append(r.changes.Notes, Note{Order: r.checkout, Round: p.Round})
	}
}
