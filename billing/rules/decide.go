// Package rules makes every decision about money. It reads no database and no clock: Decide takes a State and gives Changes.
//
// Each line of an order or subscription goes through three steps:
//
//  1. What it grants: grant.go, and for a subscription grant_subscription.go and grant_invoices.go.
//  2. Which license takes it: the table in place.go. That is decided once, when the line is first seen paid.
//  3. What all the purchases of that license add up to: terms.go.
//
// The types that do this build on each other. A draft is the working copy of the State, a decision adds the command
// at hand, a record adds one order or subscription, and buying adds one new purchase of that record.
//
// Nothing here reacts to an event. The steps start from the newest known facts, so deciding again changes nothing.
package rules

import (
	"reflect"
	"time"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

const (
	day = 24 * time.Hour

	// oldNews is the age from which a payment moves its license without the customer being told.
	oldNews = 7 * day
)

// Command is something to decide on: News from a store, or one of those in commands.go.
type Command interface {
	// Scope says where loading the State has to start.
	Scope() Scope
	decide(d *draft)
}

// Decide works out what a command changes. It leaves the State as it is.
func Decide(s State, cmd Command, c *catalog.Catalog, now time.Time) Changes {
	d := newDraft(s, c, now)
	cmd.decide(d)
	return d.finish()
}

// decision is the work on one command.
type decision struct {
	*draft
	cause string // for the history of the licenses that it changes
	// asking says that the store's API will be asked what is missing, so that a new license can wait for the answer.
	asking bool
}

// News is what a store has said.
type News struct {
	fact.News
	Cause string
}

// Scope is the facts of the news.
func (n News) Scope() Scope {
	return Scope{News: n.Facts, WorksOut: !n.Synced}
}

func (n News) decide(draft *draft) {
	d := decision{draft: draft, cause: n.Cause, asking: true}
	effect := d.facts.Take(n.News, d.online)
	for _, account := range effect.Accounts {
		d.refreshCustomer(fact.BuyerOf(account))
	}
	for _, ref := range effect.Placed {
		d.resolve(AlertUnplacedRefund, string(ref))
	}
	for _, ref := range effect.Unplaced {
		d.awaitPaymentOf(fact.Get[*fact.Reversal](d.facts, ref))
	}
	for _, ref := range effect.Records {
		d.workOut(ref)
	}
	d.changes.Outcomes = append(d.changes.Outcomes, Outcome{Questions: effect.Questions, Forgotten: effect.Forgotten})
}

// workOut brings the licenses of an order or subscription up to date with all that is known.
func (d decision) workOut(ref fact.Ref) {
	switch f := d.facts.Entry(ref).Fact.(type) {
	case *fact.Order:
		for _, s := range d.facts.SubscriptionsOf(f) {
			d.workOutSubscription(s)
		}
		d.workOutOrder(f)
	case *fact.Subscription:
		d.workOutSubscription(f)
		for _, o := range d.ordersThatMayAwait(f) {
			d.workOutOrder(o)
		}
	case *fact.Reversal:
		d.stopAwaitingPaymentOf(f)
	}
}

// record is an order or subscription whose lines are being turned into purchases.
type record struct {
	decision
	ref       fact.Ref
	checkout  fact.Ref // the order itself, or the one that began the subscription
	changedAt time.Time
	lines     []fact.Line
	payments  []*fact.Order
	buyer     customer.Buyer

	subscription *subscription   // nil for an order
	takenOver    []Purchase      // the one-off purchases that turned out to be the subscription's
	awaited      []*catalog.Plan // the plans that an order's subscriptions have yet to bring

	// These are filled in on the way.
	buyerID  int64
	imported []int64     // the imported licenses that name it
	unmapped []fact.Line // paid lines without a plan
}

// workOutLines takes each line through the three steps.
func (r *record) workOutLines() {
	if known := r.purchasesOf(r.ref); len(known) > 0 {
		r.followBuyer(known)
	}
	lines := wholeLines(r.lines)
	if named := r.importsNaming(r.ref, r.checkout, r.payments); len(named) > 0 {
		r.noteImports(named)
		lines = r.splitByImportedKeys()
	}
	r.workOutMatches(r.matchLines(lines))
	if len(r.imported) > 0 {
		r.workOutMatches(r.matchExtraKeys())
	}
}

func (r *record) workOutMatches(matches []match, removed []Purchase) {
	for _, m := range matches {
		if m.known != nil {
			m.known = r.purchases.get(m.known.ID) // an earlier line may have moved this add-on
		}
		if m.known != nil && m.known.Standing == TakenOver {
			continue
		}
		grant, grants := r.grantOf(m.line, m.known)
		if !grants {
			continue
		}
		if m.plan == nil && grant.Standing == Stands && m.isNewItem() {
			r.unmapped = append(r.unmapped, m.line.Line)
		}
		if m.known != nil {
			r.updatePurchase(m, grant)
		} else if m.plan != nil {
			r.addPurchase(m.line, m.plan, grant, nil)
		}
	}
	for _, old := range removed {
		r.listPayments(old.ID, r.payments)
		r.savePurchase(r.withoutItsLine(*r.purchases.get(old.ID)), noPayment, r.audience())
	}
}

// updatePurchase takes what a line grants now to the license that it has already.
func (r *record) updatePurchase(m match, grant Grant) {
	old := r.renameLine(*m.known, m.line.ID)
	p := old
	// The plan is the one that was bought. Only a switch to another item changes it, not a new mapping.
	if m.isNewItem() && m.isSameKindAs(old) {
		p = r.onPlan(p, m.line, m.plan)
	}
	if r.isCancelled(old.LicenseID) && grant.paysAgain(old) {
		r.addPurchase(m.line, r.catalog.Plan(p.PlanID), grant, &old)
		return
	}
	r.listPayments(p.ID, r.payments)
	if r.isCancelled(old.LicenseID) && !old.stands() {
		return // it stays refunded until it is paid again
	}
	if p = p.with(grant); p.LicenseID == 0 {
		p = r.placeAddon(p)
	}
	r.savePurchase(p, r.moneyBehind(old, p, grant), r.audience())
}

// withoutItsLine gives a purchase whose line is gone. A line taken off a subscription
// keeps the time that it paid for. One taken off an order was not sold.
func (r *record) withoutItsLine(p Purchase) Purchase {
	p.Running, p.AutoRenews, p.AwaitsPayment, p.Holds = false, false, false, nil
	if r.subscription == nil && p.stands() && len(r.lines) > 0 {
		p.Standing = Refunded
	}
	return p
}

// money says whether the customer has just paid for a change. That makes a later expiry a renewal, and more seats an upgrade.
type money bool

const (
	newPayment money = true
	noPayment  money = false
)

func (r *record) moneyBehind(old, p Purchase, grant Grant) money {
	paidAfterRefund := grant.isPaidUp() && !old.stands()
	renewed := grant.isPaidUp() && grant.outlasts(old)
	switched := p.PlanID != old.PlanID || r.subscription != nil && p.Quantity > old.Quantity
	addonFoundLicense := old.LicenseID == 0
	return money(paidAfterRefund || renewed || switched || addonFoundLicense)
}

// audience says whom to tell of a change to a purchase that the record had already.
func (r *record) audience() license.Audience {
	return audienceAfter(r.now.Sub(r.changedAt))
}

func audienceAfter(age time.Duration) license.Audience {
	if age > oldNews {
		return license.WebhooksOnly
	}
	return license.Everyone
}

// savePurchase keeps a purchase that is new or has changed, and adds its license up again.
func (d decision) savePurchase(p Purchase, paid money, tell license.Audience) {
	if reflect.DeepEqual(d.purchases.get(p.ID), &p) {
		return
	}
	d.purchases.put(p)
	d.addUp(p.LicenseID, paid, tell)
}
