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

// This file has the two ways in which an admin takes back a wrong guess or a wrong catalog. Neither ever cancels a license.

// Move takes a purchase to another license of its product.
type Move struct {
	PurchaseID int64
	LicenseID  int64 // 0 is a key of its own
	Cause      string
}

// Scope is the purchase and the license.
func (m Move) Scope() Scope {
	return Scope{Purchases: []int64{m.PurchaseID}, Licenses: []int64{m.LicenseID}, WorksOut: true}
}

func (m Move) check(d decision) error {
	p, to := d.purchases.get(m.PurchaseID), d.licenses.get(m.LicenseID)
	if p == nil {
		return license.Refuse(license.CodeNotFound, "There is no purchase %d.", m.PurchaseID)
	}
	isCurrent := slices.ContainsFunc(d.purchasesOf(p.Source), func(latest Purchase) bool { return latest.ID == p.ID })
	switch product := d.productOf(*p); {
	case !p.stands() || !isCurrent:
		return license.Refuse(license.CodeConflict, "This payment was taken back, or counts on another license by now, so there is nothing to move.")
	case m.LicenseID == 0 && !p.buysTime():
		return license.Refuse(license.CodeInvalidRequest, "An add-on or a prorated upgrade cannot have a key of its own; license_id must be a license of %s.", product.Slug)
	case m.LicenseID == 0:
		return nil
	case to == nil || to.Plan.Product != product || to.cancelled():
		return license.Refuse(license.CodeInvalidRequest, "license_id must be a license of %s that is not cancelled.", product.Slug)
	case to.ID == p.LicenseID:
		return license.Refuse(license.CodeInvalidRequest, "The payment is on that license already.")
	case to.TermWaits && p.buysTime():
		return license.Refuse(license.CodeConflict, "That license is a deal's key whose term has not begun. Hand it over to its buyer first, which begins the term.")
	}
	return nil
}

func (m Move) decide(draft *draft) {
	d := decision{draft: draft, cause: m.Cause}
	if d.changes.Refusal = m.check(d); d.changes.Refusal != nil {
		return
	}
	p := *d.purchases.get(m.PurchaseID)
	from, name := p.LicenseID, d.Name(p.Source)
	d.resolvePlacing(p)
	d.resolve(AlertAddressCorrected, string(p.Source))

	// What an admin has set on the old license does not go along.
	p.OverruledThrough, p.PlanOverruled = nil, false
	if m.LicenseID == 0 {
		p = d.issue(p.placed(choice{}, Moved), license.Origin{}, license.Everyone)
	} else {
		p = p.placed(d.choose(d.licenses.get(m.LicenseID), p.BuyerID), Moved)
		d.purchases.put(p)
	}
	d.takeAddonsAlong(p, from)
	d.addUp(from, occasion{note: "The payment for " + name + " was moved to another license."})
	d.addUp(p.LicenseID, occasion{newPayment: true, note: "The payment for " + name + " was moved here."})
}

// Recalculate gives the purchases of some licenses the plan and term that today's catalog sells for their items, and adds the licenses up again.
// A purchase whose item now has no plan keeps the one that it has. No customer is told.
type Recalculate struct {
	Licenses []int64
	Product  *catalog.Product // leaves out the licenses that have nothing to do with it, unless it is nil
	Cause    string
}

// Scope is those licenses.
func (c Recalculate) Scope() Scope {
	return Scope{Licenses: c.Licenses, WorksOut: true}
}

func (c Recalculate) decide(draft *draft) {
	d := decision{draft: draft, cause: c.Cause}
	for _, id := range c.Licenses {
		l, purchases := d.licenses.get(id), keep(d.purchasesWith(onLicense(id)), Purchase.stands)
		concerns := func(p Purchase) bool { return d.planToday(p).Product.ID == c.Product.ID }
		if l.cancelled() || c.Product != nil && l.Plan.Product.ID != c.Product.ID && !slices.ContainsFunc(purchases, concerns) {
			continue
		}
		// A license that was sold as the wrong product altogether becomes the right one, and keeps its key.
		product := l.Plan.Product
		bought := keep(purchases, func(p Purchase) bool { return !d.planToday(p).Addon })
		if len(bought) > 0 && !slices.ContainsFunc(bought, func(p Purchase) bool { return d.planToday(p).Product == product || p.PlanOverruled }) {
			product = d.planToday(bought[0]).Product
		}
		var strays []Purchase
		for _, old := range purchases {
			p, plan := d.soldToday(old), d.planToday(old)
			if !p.PlanOverruled && p.PlanID != old.PlanID && (plan.Product != product || plan.Addon != old.isAddon()) {
				p.LicenseID, p.OverruledThrough, p.Reference = 0, nil, ""
				strays = append(strays, p)
			}
			d.purchases.put(p)
		}
		d.addUp(id, occasion{tell: license.WebhooksOnly, note: "Recalculated with today's catalog."})
		for _, p := range strays {
			r := &record{decision: d, ref: p.Source, checkout: p.BoughtIn, lines: d.linesOf(p.Source)}
			r.place(p, line{Line: fact.Line{ID: p.lineID()}, unit: p.Unit}, p.PaidAt, license.WebhooksOnly)
			r.tellOfGuesses()
		}
	}
}

// planToday is the plan that the catalog now sells for a purchase's item, or else the one that it has.
func (d decision) planToday(p Purchase) *catalog.Plan {
	// The line also knows the product that a variation belongs to.
	sold := append(keep(d.linesOf(p.Source), func(l fact.Line) bool { return l.Item() == p.Item }), fact.Line{Items: []string{p.Item}})[0]
	return cmp.Or(d.planOf(p.Source, sold), d.catalog.Plan(p.PlanID))
}

func (d decision) linesOf(source fact.Ref) []fact.Line {
	switch f := d.facts.Entry(source).Fact.(type) {
	case *fact.Order:
		return f.Described(f.Lines)
	case *fact.Subscription:
		return f.Lines
	}
	return nil
}

func (d decision) soldToday(p Purchase) Purchase {
	plan := d.planToday(p)
	p.PlanID, p.AddonSeats = plan.ID, 0
	if plan.Addon {
		p.AddonSeats = plan.Seats
	}
	// A subscription's dates are the store's, and an order has none to take from one.
	if p.Term != config.BySubscription && plan.Term != config.BySubscription {
		p.Term = plan.Term
	}
	return p
}

// Shift is a license before and after a correction.
type Shift struct {
	LicenseID int64
	Code      string         // empty for a new key
	Before    *license.Terms // nil for a new key
	After     license.Terms
}

// Shows reports whether the customer would notice it.
func (s Shift) Shows() bool {
	return s.Before == nil || !showsNothing(*s.Before, s.After)
}

// Shifts compares some licenses with what they are in a later state.
func (s State) Shifts(later State, ids ...int64) (shifts []Shift) {
	for _, id := range ids {
		isIt := func(l License) bool { return l.ID == id }
		shift := Shift{LicenseID: id, After: later.Licenses[slices.IndexFunc(later.Licenses, isIt)].Terms}
		if i := slices.IndexFunc(s.Licenses, isIt); i >= 0 {
			shift.Code, shift.Before = s.Licenses[i].Code, &s.Licenses[i].Terms
		}
		shifts = append(shifts, shift)
	}
	return shifts
}

// TermsOf adds up what the purchases of a license grant at a time, whatever its terms are now.
func (s State) TermsOf(l License, c *catalog.Catalog, now time.Time) license.Terms {
	d := newDraft(s, c, now)
	terms, _ := d.termsOf(&l, d.purchasesWith(onLicense(l.ID)))
	return l.Then(terms)
}
