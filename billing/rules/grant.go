package rules

import (
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

const (
	// slack is how far a store's own dates for one payment may differ without meaning another payment.
	slack = time.Hour

	// monthEnds is how far the end of a term may differ from the store's, whose months differ from ours by up to three days.
	monthEnds = 4 * day
)

// Grant is what one line of an order or subscription is worth, given all that is known.
type Grant struct {
	Standing      Standing
	Quantity      int
	RefundedUnits int // those that Quantity has lost
	PaidAt        time.Time
	Holds         []string

	// Only a subscription has these.
	PaidThrough   *time.Time
	GraceUntil    *time.Time // the store is still collecting the renewal, until then at the latest
	Collected     bool       // PaidThrough comes from a payment, not from the subscription's ending
	Unpaid        bool       // no payment explains how far it runs, so someone has set that date in the shop
	TakenBack     bool       // its latest payment was refunded
	Trial         bool
	Running       bool
	AutoRenews    bool
	AwaitsPayment bool
}

// isPaidUp reports whether the shop has the money, and nobody disputes that.
func (g Grant) isPaidUp() bool {
	return g.Standing == Stands && len(g.Holds) == 0
}

// outlasts reports whether the grant pays for time that a subscription's purchase never had.
func (g Grant) outlasts(p Purchase) bool {
	return g.Collected && p.FurthestThrough != nil && g.PaidThrough.After(p.FurthestThrough.Add(slack))
}

// renews reports whether a subscription has been paid for further than its purchase knew.
func (g Grant) renews(p Purchase) bool {
	return g.outlasts(p) && !g.Unpaid
}

// paysAgain reports whether money has come since the purchase was last worked out.
func (g Grant) paysAgain(p Purchase) bool {
	orderWasUnpaid := g.PaidThrough == nil && slices.Contains(p.Holds, license.StoreHold)
	return g.isPaidUp() && (!p.stands() || orderWasUnpaid || g.renews(p))
}

// with gives the purchase with what its line grants now.
func (p Purchase) with(g Grant) Purchase {
	p.Standing, p.PaidAt, p.Holds = g.Standing, g.PaidAt, g.Holds
	p.PaidThrough, p.Trial, p.Running, p.AutoRenews, p.AwaitsPayment = g.PaidThrough, g.Trial, g.Running, g.AutoRenews, g.AwaitsPayment
	p.GraceUntil = g.GraceUntil
	if g.TakenBack && p.isAddon() {
		p.Running = false // an add-on has no dates of its own to lose
	}
	if g.Quantity > 0 {
		p.Quantity, p.RefundedUnits = g.Quantity, g.RefundedUnits
	}
	if p.FurthestThrough == nil || g.outlasts(p) {
		p.FurthestThrough = g.PaidThrough
	}
	return p
}

// onPlan gives the purchase with the item of a line, and the plan that this sells today.
func (r *record) onPlan(p Purchase, l line, plan *catalog.Plan) Purchase {
	p.Item, p.PlanID, p.Term, p.PlanOverruled = l.Item(), plan.ID, plan.Term, false
	if r.subscription != nil {
		p.Term = config.BySubscription
	} else if p.Term == config.BySubscription {
		p.Term = l.Period // its plugin sends only orders, and has told how long each pays for
	}
	if plan.Addon {
		p.AddonSeats = plan.Seats
	}
	return p
}

// holdsOf names the owners of the holds that an order calls for while it is the latest payment.
func (s Settings) holdsOf(o *fact.Order) (owners []string) {
	if o.State == fact.Unpaid {
		owners = append(owners, license.StoreHold)
	}
	for _, r := range o.Reversals {
		if r.State == fact.DisputeOpen {
			owners = append(owners, s.Name(r.Ref))
		}
	}
	return owners
}

// awaitsDetails reports whether an order's new licenses should wait for the store to say what was bought or refunded.
func (d decision) awaitsDetails(o *fact.Order) bool {
	return d.asking && d.online(o.Ref) && (o.LacksDetails() || slices.Contains(d.questions, detailsOf(o)))
}

// workOutOrder brings the purchases of an order's one-off lines up to date. Its other lines are their subscription's.
func (d decision) workOutOrder(o *fact.Order) {
	if d.leavesPaymentToTwin(o) {
		return
	}
	lines := o.Described(o.Lines)
	sellsLicense := d.sellsLicense(o.Ref, lines)
	if sellsLicense {
		d.checkStatus(o)
	}
	if !o.WasPaid() {
		return
	}
	subscriptions := d.facts.SubscriptionsOf(o)
	r := &record{
		decision: d, ref: o.Ref, checkout: o.Ref, changedAt: o.ChangedAt(), lines: lines, payments: []*fact.Order{o},
		buyer: fact.BuyerOf(o), anonymized: o.Anonymized, order: o,
	}
	for _, l := range lines {
		switch plan := d.planOf(o.Ref, l); {
		case !d.belongsToSubscription(o, l), r.isInMappedBundle(l):
		case plan != nil && !d.showsLine(subscriptions, o, l):
			r.awaited = append(r.awaited, plan)
		case plan == nil && len(subscriptions) == 0 && !o.TakenBack() && !r.hasPurchaseFor(l):
			r.unmapped = append(r.unmapped, l) // its subscription may never come, and then this is the only sign of the missing plan
		}
	}
	r.workOutLines()

	if sellsLicense {
		d.checkRefunds(o)
		d.checkFailedRefunds(o)
	}
	switch {
	case r.awaitsAccount():
		r.reviewWithoutAccount()
	case len(r.awaited) > 0 && o.State == fact.Paid && !o.Anonymized:
		d.awaitSubscriptionOf(o)
	default:
		d.stopAwaitingSubscriptionOf(o)
	}
	r.awaitPlans()
}

func (d decision) sellsLicense(source fact.Ref, lines []fact.Line) bool {
	return slices.ContainsFunc(lines, func(l fact.Line) bool { return d.planOf(source, l) != nil })
}

func (r *record) hasPurchaseFor(l fact.Line) bool {
	return r.purchases.has(roundOf{r.ref, l.ID})
}

// grantOf says what a line grants, or that it grants nothing yet. known is the line's purchase so far, if any.
func (r *record) grantOf(l line, known *Purchase) (g Grant, grants bool) {
	if r.subscription != nil {
		return r.grantOfSubscription(l, known)
	}
	o := r.order
	if known == nil && (r.belongsToSubscription(o, l.Line) || r.awaitsDetails(o) || r.awaitsAccount()) {
		return Grant{}, false
	}
	g = r.grantOfOrder(o, l)
	if isTrial := known == nil && o.IsTrial(l.Line) || known != nil && known.Trial; isTrial {
		g.Trial, g.PaidThrough = true, r.trialEnd(l, known)
	}
	return g, true
}

// grantOfOrder says what a one-off line grants.
func (d decision) grantOfOrder(o *fact.Order, l line) Grant {
	refunded := l.refundedIn(o)
	g := Grant{Standing: Stands, Quantity: l.Quantity - refunded, RefundedUnits: refunded, PaidAt: o.PaymentTime()}
	switch {
	case o.Has(fact.DisputeLost):
		g.Standing = ChargedBack
	case g.Quantity <= 0:
		g.Standing = Refunded
	default:
		g.Holds = d.holdsOf(o)
	}
	return g
}

// belongsToSubscription reports whether a line of an order is a subscription's, and so grants nothing by itself.
func (d decision) belongsToSubscription(o *fact.Order, l fact.Line) bool {
	plan := d.planOf(o.Ref, l)
	needsDates := plan != nil && plan.Term == config.BySubscription
	switch {
	case o.Series != nil:
		return needsDates && l.Period == "" // no subscription will come, and an alert says so
	case l.Billing == fact.Recurring, needsDates:
		return true
	case l.Billing == fact.Once:
		return false
	case o.Revives != "" && len(o.Lines) == 1:
		return true
	}
	if revived := fact.Get[*fact.Subscription](d.facts, o.Revives); revived != nil && d.hasHeld(revived, o, l) {
		return true
	}
	return slices.ContainsFunc(d.facts.SubscriptionsOf(o), func(s *fact.Subscription) bool {
		return s.Parent == o.Ref && d.hasHeld(s, o, l)
	})
}

// hasHeld reports whether a subscription has ever held what a line of an order sold, in any language.
func (d decision) hasHeld(s *fact.Subscription, o *fact.Order, l fact.Line) bool {
	return slices.ContainsFunc(s.Items, func(item string) bool {
		if o.Holds(item) {
			return item == l.Item()
		}
		plan, _ := d.catalog.Sells(o.Ref.Store(), item)
		return slices.Contains(l.Items, item) || plan != nil && plan == d.planOf(o.Ref, l)
	})
}

// showsLine reports whether one of an order's subscriptions shows what a line of it paid for.
func (d decision) showsLine(subscriptions []*fact.Subscription, o *fact.Order, l fact.Line) bool {
	return slices.ContainsFunc(subscriptions, func(s *fact.Subscription) bool {
		holds := func(l fact.Line) bool { return d.hasHeld(s, o, l) }
		knowsOfPayment := s.State != fact.Pending && !s.AsOf.Before(o.PaymentTime().Add(-slack))
		switchedSince := len(s.Items) > 0 && !slices.ContainsFunc(o.Lines, holds)
		return s.Invoiced || knowsOfPayment && (holds(l) || switchedSince)
	})
}
