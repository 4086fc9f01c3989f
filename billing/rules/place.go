package rules

import (
	"slices"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// RenewalWindow is how long before its expiry buying the same again renews a license.
const RenewalWindow = 60 * day

// Reason says why a purchase went to its license. It is stored, and is empty in purchases that are older than that.
type Reason string

// The reasons, in the order of the table below.
const (
	NamedByImport    Reason = "import"
	CountedByImport  Reason = "counted_by_import"
	SameSubscription Reason = "subscription"
	Promotion        Reason = "promotion"
	Renewal          Reason = "renewal"
	Upgrade          Reason = "upgrade"
	NewKey           Reason = "new_key"
)

// whichLicense is the table "Where a purchase goes" of docs/billing.md. The first row that finds a license decides,
// and if none does, the purchase gets a new key. An add-on has a table of its own, in place_addon.go.
func whichLicense() []row {
	return []row{
		{NamedByImport, buying.namedByImport},
		{CountedByImport, buying.countedByImport},
		{SameSubscription, buying.sameSubscription},
		{Promotion, guess(buying.promotes)},
		{Renewal, guess(buying.renews)},
		{Upgrade, guess(buying.upgrades)},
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
	byAddress bool // only an address links the buyer to it
}

// buying is a new purchase that needs a license.
type buying struct {
	*record
	line     line
	plan     *catalog.Plan
	purchase Purchase
	owned    []*License // the buyer's licenses of that product, but for cancelled ones
}

// promotes is true of a trial that was never paid for, even a lapsed one.
func (b buying) promotes(l *License) bool {
	return !l.Paid
}

// renews is true of a license that has expired, or is about to.
func (b buying) renews(l *License) bool {
	return !l.end().After(b.purchase.PaidAt.Add(RenewalWindow)) && b.mayExtend(l)
}

// upgrades is true of a license on a plan with fewer seats. Only a lifetime plan upgrades a lifetime license.
func (b buying) upgrades(l *License) bool {
	keepsLifetime := l.ExpiresAt != nil || b.purchase.Term == config.Lifetime
	return l.Plan.Seats < b.plan.Seats && keepsLifetime && b.mayExtend(l)
}

// mayExtend reports whether the product lets a purchase continue a license, and this one would lose no seats by it.
func (b buying) mayExtend(l *License) bool {
	return b.plan.Product.RepeatPurchase != config.RepeatNew && l.Plan.Seats.Times(l.Quantity) <= b.plan.Seats.Times(b.purchase.Quantity)
}

// guess makes a row that picks among the buyer's licenses: of those that fit, the one that expires first.
func guess(fits func(buying, *License) bool) func(buying) choice {
	return func(b buying) choice {
		var best *License
		for _, l := range b.owned {
			if fits(b, l) && (best == nil || l.end().Before(best.end())) && !b.passesOver(l) {
				best = l
			}
		}
		if best == nil {
			return choice{}
		}
		return b.choose(best, b.purchase.BuyerID)
	}
}

// passesOver reports whether a guess must leave a license alone, however well it fits.
func (b buying) passesOver(l *License) bool {
	purchases := keep(b.purchasesWith(onLicense(l.ID)), func(p Purchase) bool { return !p.isAddon() })
	isRunning := func(p Purchase) bool { return p.Running && p.stands() }
	isFromThisCheckout := func(p Purchase) bool { return p.Source == b.ref || p.BoughtIn != "" && p.BoughtIn == b.checkout }
	began := l.IssuedAt
	for _, p := range purchases {
		began = clock.Earlier(began, p.PaidAt)
	}

	switch {
	case l.held():
		return true
	case slices.ContainsFunc(purchases, isRunning):
		return true // its own subscription renews it
	case slices.ContainsFunc(purchases, isFromThisCheckout):
		return true // two lines of one order are two keys
	case paidUntil(b.purchase).Before(began):
		return true // editing an old order makes the shop send it, and it must not extend a license that came after its term
	}
	// A stranger may have started a trial in the buyer's name, and would hold the key that the buyer pays for.
	return !l.Paid && b.isAnotherAccounts(l)
}

// isAnotherAccounts is false for a guest's license, whose key went only to the address.
func (b buying) isAnotherAccounts(l *License) bool {
	return l.OwnerID != b.purchase.BuyerID && b.customers.get(l.OwnerID).Account != nil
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

// place goes down the table. The purchase that it gives has no license if it needs a new key.
func (b buying) place() Purchase {
	for _, row := range whichLicense() {
		if found := row.find(b); found.licenseID != 0 {
			return b.purchase.placed(found, row.reason)
		}
	}
	return b.purchase.placed(choice{}, NewKey)
}

// addPurchase makes the purchase of a line that is first seen paid, and gives it a license for good.
// before is the line's earlier purchase, if it is paid again after that license was cancelled.
func (r *record) addPurchase(l line, plan *catalog.Plan, grant Grant, before *Purchase) {
	if grant.Standing != Stands && r.importedKeyFor(plan) == nil {
		return // it was refunded before it had a license
	}
	p := Purchase{ID: r.purchases.nextID(), Source: r.ref, Line: l.ID, BoughtIn: r.checkout, BuyerID: r.buyerCustomer()}
	p = r.onPlan(p, l, plan).with(grant)
	tell := audienceAfter(r.facts.Entry(r.ref).FirstSeenAt.Sub(p.PaidAt))
	if before != nil {
		p.Round, tell = before.Round+1, license.Everyone
	}
	r.listPayments(p.ID, r.payments)
	if plan.Addon {
		r.queueNote(p, tell)
		r.savePurchase(r.placeAddon(p), newPayment, tell)
		return
	}

	p = buying{record: r, line: l, plan: plan, purchase: p, owned: r.licensesOf(p.BuyerID, r.buyer.Email, plan.Product)}.place()
	switch p.Reason {
	case NamedByImport, CountedByImport:
		r.addToImported(p)
		return
	case NewKey:
		p = r.issue(p, tell)
	default:
		r.savePurchase(p, newPayment, tell)
	}
	r.queueNote(p, tell)
	r.checkAddress(p)
	if before != nil {
		r.moveAddons(before.LicenseID, p.LicenseID, tell)
	}
	r.placeWaitingAddons(p, tell)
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
func (r *record) issue(p Purchase, tell license.Audience) Purchase {
	p.LicenseID = r.licenses.nextID()
	r.purchases.put(p)
	terms := termsOf(&License{}, []Purchase{p}, r.catalog)
	r.changeLicense(license.Change{Action: license.Issue, ID: p.LicenseID, OwnerID: p.BuyerID, Terms: terms, Cause: r.cause, Tell: tell})
	return p
}

// queueNote has the buyer told of a new purchase on its order. One note tells of all the order's lines.
func (r *record) queueNote(p Purchase, tell license.Audience) {
	if tell == license.Everyone && r.checkout.Kind() == fact.KindOrder && r.online(r.checkout) {
		r.changes.Notes = append(r.changes.Notes, Note{Order: r.checkout, Round: p.Round})
	}
}
