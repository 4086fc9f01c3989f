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

// A reference is how a payment says which license it is for. Whoever has one can pay for that license, and nothing else.

// referenceOf gives the reference that a line was bought with, or "". Shops copy it to renewals and resubscriptions, where it means nothing.
func (r *record) referenceOf(l fact.Line, product *catalog.Product) string {
	var ofLine, ofCheckout string
	switch o, s := r.order, r.subscription; {
	case r.continuesSubscription():
	case o != nil:
		ofLine, ofCheckout = l.Reference, o.Reference
		if twin := r.facts.TwinOf(o); twin != nil {
			ofCheckout = cmp.Or(ofCheckout, twin.Reference)
		}
	default:
		ofLine = l.Reference
		for _, link := range fact.Referring[*fact.Link](r.facts, s.Ref) {
			ofCheckout = cmp.Or(ofCheckout, link.Reference)
		}
	}
	// A checkout has one reference for all its lines, and it is meant for the line of its license's product.
	if named := r.licenseWith(ofCheckout); named != nil && named.Plan.Product != product && r.sells(named.Plan.Product) {
		return ofLine
	}
	return cmp.Or(ofLine, ofCheckout)
}

// continuesSubscription is true of a renewal and of a resubscription.
func (r *record) continuesSubscription() bool {
	if o := r.order; o != nil {
		return o.Renews != "" || o.Revives != "" || o.Series != nil && o.Series.Renewal
	}
	return r.subscription.Replaces != ""
}

func (r *record) sells(product *catalog.Product) bool {
	return slices.ContainsFunc(r.lines, func(l fact.Line) bool {
		plan := r.planOf(r.ref, l)
		return plan != nil && plan.Product == product
	})
}

// licenseWith gives nil if no license has the reference.
func (d *draft) licenseWith(reference string) *License {
	if found := d.licenses.find(withReference(reference)); reference != "" && len(found) > 0 {
		return found[0]
	}
	return nil
}

func (b buying) namedByReference() choice {
	// An order can be paid long after it was placed, when the license has been renewed at the old plan's price.
	l, until := b.licenseWith(b.purchase.Reference), b.line.PricedUntil
	if b.purchase.Prorated && l != nil && until != nil && l.end().After(until.Add(day)) {
		b.alertPassedOver(b.purchase, l, "has been prolonged since that price was worked out")
		return choice{}
	}
	return b.named(b.purchase, b.paidAt)
}

// named finds the license that a purchase names. If it cannot go there, an admin is told why.
func (r *record) named(p Purchase, paidAt time.Time) choice {
	l := r.licenseWith(p.Reference)
	wentToAnotherLine := l != nil && p.buysTime() && slices.ContainsFunc(r.purchasesOn(l.ID, r.ref), Purchase.buysTime) // two lines are two keys
	if p.Reference == "" && !p.Prorated || wentToAnotherLine {
		return choice{}
	}
	if obstacle := r.obstacle(p, l, paidAt); obstacle != "" {
		r.alertPassedOver(p, l, obstacle)
		return choice{}
	}
	return r.choose(l, p.BuyerID)
}

// obstacle says why a purchase cannot go to the license that it names, or "".
func (d decision) obstacle(p Purchase, l *License, paidAt time.Time) string {
	if l == nil {
		return "is not known"
	}
	plan := d.catalog.Plan(p.PlanID)
	has, buys := l.Plan.Seats.Times(l.Quantity), plan.Seats.Times(p.Quantity)
	switch {
	case l.cancelled():
		return "is cancelled"
	case l.Plan.Product != d.productOf(p):
		return "is for another product"
	case p.isAddon():
		return ""
	case has > buys, has == buys && p.Prorated && (plan.ID == l.Plan.ID || plan.Seats < l.Plan.Seats):
		return "has that many seats already, or more"
	case d.isSubscribed(l, p.BuyerID, paidAt):
		return "is on a running subscription"
	case l.TermWaits:
		return "is a deal's key whose term has not begun"
	case l.ExpiresAt == nil && p.Term != config.Lifetime:
		return "is for life"
	}
	return ""
}

// followLateReference takes a purchase that was placed by a guess to the license that it turns out to name,
// because Stripe's invoice can arrive before its checkout. A key that was issued for it is cancelled, unless a site has it by now.
func (r *record) followLateReference(p Purchase, l line) {
	wasGuessed := p.Round == 0 && slices.Contains([]Reason{NewKey, Promotion, Renewal, Upgrade, OnlyLicense}, p.Reason)
	if !wasGuessed || p.Reference != "" || !p.stands() || r.isCancelled(p.LicenseID) {
		return
	}
	if p.Reference = r.referenceOf(l.Line, r.productOf(p)); p.Reference == "" {
		return
	}
	r.purchases.put(p)
	from, to := r.licenses.get(p.LicenseID), r.licenseWith(p.Reference)
	if from == to {
		r.resolve(AlertRenewalGuessed, subjectOf(p.ID))
		return
	}
	found := r.named(p, p.PaidAt)
	switch {
	case found.licenseID == 0:
		return
	case p.Reason == NewKey && from.HasSites:
		r.alertPassedOver(p, to, "the shop or Stripe told only after a site had begun to use a new key")
		return
	}

	placed := p.placed(found, Referenced)
	placed.ID, placed.Round, placed.OverruledThrough, placed.PlanOverruled = r.purchases.nextID(), 1, nil, false
	p.Standing = TakenOver
	r.purchases.put(p)
	r.purchases.put(placed)
	r.resolvePlacing(p)
	r.listPayments(placed.ID, r.payments)
	r.takeAddonsAlong(placed, from.ID)
	r.addUp(from.ID, occasion{tell: license.WebhooksOnly, takenBack: &p})
	r.addUp(to.ID, occasion{tell: audienceAfter(r.now.Sub(p.PaidAt)), newPayment: true, paidAt: p.PaidAt, note: Referenced.Text()})
}
