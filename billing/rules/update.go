package rules

import (
	"cmp"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/lifecycle/license"
)

// A purchase that has its license stays with it. This file passes on to that license what has since become of its line.

// updatePurchase takes what a line grants now to the license that it has already.
func (r *record) updatePurchase(m match, grant Grant) {
	if r.isSwitchedToNoPlan(m) {
		r.removeLine(*m.known)
		return
	}
	old := r.renameLine(*m.known, m.line.ID)
	p := old
	// The plan is the one that was bought. Only a switch to another item changes it, not a new mapping.
	switch {
	case !m.isNewItem() || !m.isSameKindAs(old):
	case r.sellsSamePlan(m):
		p.Item = m.line.Item()
	default:
		p = r.onPlan(p, m.line, m.plan)
	}
	if r.isCancelled(old.LicenseID) && grant.paysAgain(old) {
		r.addPurchase(m.line, r.catalog.Plan(p.PlanID), grant, &old)
		return
	}
	if r.takesLicenseAway(old, p) {
		old.Standing = TakenOver
		r.savePurchase(old, occasion{tell: license.WebhooksOnly})
		r.addPurchase(m.line, m.plan, grant, &old)
		return
	}
	r.listPayments(p.ID, r.payments)
	if r.isCancelled(old.LicenseID) && !old.stands() {
		return // it stays refunded until it is paid again
	}
	if p = p.with(grant); p.LicenseID == 0 && p.isAddon() {
		p.Reference = cmp.Or(p.Reference, r.referenceOf(m.line.Line, r.productOf(p)))
		p = r.placeAddon(p)
	}
	if r.predatesRefundedUnits(old, p) {
		p.RefundedUnits = 0
	}
	r.savePurchase(p, r.occasionOf(old, p, grant))
	r.followLateReference(p, m.line)
}

// predatesRefundedUnits is true of a purchase that an earlier version stored without that count. Only an imported license needs it filled in.
func (r *record) predatesRefundedUnits(old, now Purchase) bool {
	l := r.licenses.get(old.LicenseID)
	isImported := l != nil && l.Import != nil
	return !isImported && old.RefundedUnits == 0 && old.Quantity == now.Quantity
}

// isSwitchedToNoPlan reports whether a subscription's line now has an item that is ignored or not mapped. A shop makes
// a new line for a switch, so another item on the same line is only a translation. Invoices keep their line.
func (r *record) isSwitchedToNoPlan(m match) bool {
	if r.subscription == nil || m.plan != nil || !m.isNewItem() {
		return false
	}
	return r.subscription.Invoiced || m.line.ID != m.known.Line
}

// sellsSamePlan reports whether a line's new item is the old one under another id, as a translation is.
func (r *record) sellsSamePlan(m match) bool {
	planOfOld, _ := r.catalog.Sells(r.ref.Store(), m.known.Item)
	return m.plan.ID == m.known.PlanID || m.plan == planOfOld
}

// removeLine follows a purchase whose line is gone. A line taken off a subscription
// keeps the time that it paid for. One taken off an order was not sold.
func (r *record) removeLine(old Purchase) {
	p := old
	p.Running, p.AutoRenews, p.AwaitsPayment, p.GraceUntil, p.Holds = false, false, false, nil, nil
	holdsItem := slices.ContainsFunc(r.lines, func(l fact.Line) bool { return l.Item() == p.Item })
	switch {
	case !p.stands():
	case r.subscription != nil && holdsItem: // only a unit was given up
		p = r.subscription.lessReversals(p)
	case r.subscription != nil:
		p = r.subscription.lessReversals(r.subscription.withPaidTerm(p))
	case len(r.lines) > 0:
		p.Standing = Refunded
	}
	r.listPayments(p.ID, r.payments)
	r.savePurchase(p, r.occasionOf(old, p, Grant{TakenBack: r.subscription != nil}))
}

// occasionOf says what a change to a purchase means.
func (r *record) occasionOf(old, p Purchase, grant Grant) occasion {
	paidAfterRefund := grant.isPaidUp() && !old.stands()
	renewed := grant.isPaidUp() && grant.renews(old)
	switched := p.PlanID != old.PlanID || r.subscription != nil && p.Quantity > old.Quantity
	addonFoundLicense := old.LicenseID == 0

	why := occasion{tell: audienceAfter(r.now.Sub(r.changedAt)), newPayment: paidAfterRefund || renewed || switched || addonFoundLicense}
	switch {
	case renewed:
		why.paidAt = r.subscription.paidAfter(*old.PaidThrough)
		if paidAt := r.subscription.lastPaidAt(); !paidAt.IsZero() {
			why.tell = audienceAfter(r.now.Sub(paidAt))
		}
	case wentBack(old, p, grant):
		why.takenBack = &p
	case !why.newPayment && grant.Collected:
		why.dateMoved = p.PaidThrough.Sub(*old.PaidThrough).Abs() >= day && !grant.TakenBack
	}
	return why
}

// wentBack reports whether a purchase has just lost its money, or that money is in doubt.
func wentBack(old, p Purchase, grant Grant) bool {
	lostStanding := p.Standing != old.Standing && !p.stands()
	lostRenewal := grant.TakenBack && p.PaidThrough.Before(*old.PaidThrough)
	return lostStanding || lostRenewal || len(old.Holds) == 0 && len(p.Holds) > 0
}

func audienceAfter(age time.Duration) license.Audience {
	if age > oldNews {
		return license.WebhooksOnly
	}
	return license.Everyone
}
