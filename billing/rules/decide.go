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
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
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
	asking    bool
	questions []fact.Ref // those whose answers the new licenses of this very command wait for
}

// News is what a store has said.
type News struct {
	fact.News
	About fact.Ref // what the delivery was about, or what the answers were needed for; may be empty
	Via   string   // how it came, such as "delivery 7"
}

// Scope is the facts of the news.
func (n News) Scope() Scope {
	return Scope{News: n.Facts, Refs: []fact.Ref{n.About}, WorksOut: !n.Synced}
}

func (n News) decide(draft *draft) {
	effect := draft.facts.Take(n.News, draft.online)
	d, name := decision{draft: draft, cause: n.Via, asking: true}, ""
	if n.About != "" {
		name = d.Name(n.About)
		d.cause = name + ", " + n.Via
	}
	d.followReusedIDs(effect)
	for _, account := range effect.Accounts {
		d.refreshCustomer(fact.BuyerOf(account))
	}
	for _, ref := range effect.Placed {
		d.resolve(AlertUnplacedRefund, string(ref))
	}
	for _, ref := range effect.Unplaced {
		d.awaitPaymentOf(fact.Get[*fact.Reversal](d.facts, ref))
	}
	d.questions = d.questionsAbout(n.News)

	records := effect.Records
	if isRecord := n.About.IsOrder() || n.About.IsSubscription(); n.Answers && isRecord && !slices.Contains(records, n.About) {
		records = append(records, n.About) // it may have been waiting for these answers
	}
	for _, ref := range records {
		d.workOut(ref)
	}
	d.changes.Outcomes = append(d.changes.Outcomes, Outcome{Name: name, Questions: fact.Union(effect.Questions, d.questions), Forgotten: effect.Forgotten})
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
	ref        fact.Ref
	checkout   fact.Ref // the order itself, or the one that began the subscription
	changedAt  time.Time
	lines      []fact.Line
	payments   []*fact.Order
	buyer      customer.Buyer
	anonymized bool // the shop has erased the buyer

	order        *fact.Order     // nil for a subscription
	awaited      []*catalog.Plan // the plans that the order's subscriptions have yet to bring
	subscription *subscription   // nil for an order
	takenOver    []Purchase      // the one-off purchases that turned out to be the subscription's

	// These are filled in on the way.
	known    []Purchase // those that it had at the start
	buyerID  int64
	imported []int64     // the imported licenses that name it
	unmapped []fact.Line // paid lines without a plan
	guesses  []guessed

	firstIssued int64    // the first of the licenses that it has just issued, or 0
	keyLines    keyLines // of its own lines, once an origin has needed them
}

// workOutLines takes each line through the three steps.
func (r *record) workOutLines() {
	if r.known = r.purchasesOf(r.ref); len(r.known) > 0 {
		r.followBuyer()
	}
	lines := keep(r.lines, r.mayGrant)
	if named := r.importsNaming(r.ref, r.checkout, r.payments); len(named) > 0 {
		r.noteImports(named)
	}
	matches, removed := r.matchLines(r.splitByKeys(lines))
	extraTurns := r.giveTurns(matches)
	r.workOutMatches(matches, removed)
	if len(r.imported) > 0 {
		r.workOutMatches(r.matchExtraKeys(extraTurns))
	}
	r.tellOfGuesses()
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
		r.removeLine(*r.purchases.get(old.ID))
	}
}
