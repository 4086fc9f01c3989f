package rules

import (
	"cmp"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
)

// A line that an order paid for keeps its license to the end of that term, even if the news
// that the line was taken off its subscription arrives before the news of the payment.

// paidTerm finds the latest payment that stands for an item of the subscription, and the end of its term. The order is nil if there is none.
func (s subscription) paidTerm(item string) (*fact.Order, fact.Line, time.Time) {
	for _, o := range slices.Backward(s.payments()) {
		i := slices.IndexFunc(o.Lines, func(l fact.Line) bool { return l.Item() == item && l.Billing != fact.Once })
		if i < 0 || o.Has(fact.DisputeLost) || o.RefundedUnits(o.Lines[i]) == o.Lines[i].Quantity {
			continue
		}
		// A trial, or an end with immediate effect, makes it shorter.
		return o, o.Lines[i], clock.Earlier(s.endOfTerm(o, o.Lines[i]), orForever(cmp.Or(s.PaidThrough, s.EndedAt)))
	}
	return nil, fact.Line{}, time.Time{}
}

func (s subscription) endOfTerm(o *fact.Order, paid fact.Line) time.Time {
	if s.Invoiced {
		return paid.Through
	}
	return s.Period.Add(o.PaymentTime(), 1)
}

// lessReversals takes off the purchase of a removed line what has since gone back of the payment for its last term.
func (s subscription) lessReversals(p Purchase) Purchase {
	end := clock.Later(*p.PaidThrough, *cmp.Or(p.FurthestThrough, p.PaidThrough))
	for _, o := range slices.Backward(s.payments()) {
		i := slices.IndexFunc(o.Lines, func(l fact.Line) bool { return l.Item() == p.Item })
		if i < 0 || s.endOfTerm(o, o.Lines[i]).Sub(end).Abs() > monthEnds {
			continue
		}
		switch paid := o.Lines[i]; {
		case o.Has(fact.DisputeLost):
			p.Standing = ChargedBack
		case o.RefundedUnits(paid) < paid.Quantity:
			p.Holds = s.settings.holdsOf(o)
		case s.isFirstPayment(o):
			p.Standing = Refunded
		default:
			p.PaidThrough = new(clock.Earlier(*p.PaidThrough, s.termWithout(o, paid, end)))
		}
		break
	}
	return p
}

// withPaidTerm gives the purchase of a removed line with a renewal that it had missed, if there is one.
func (s subscription) withPaidTerm(p Purchase) Purchase {
	if o, _, through := s.paidTerm(p.Item); o != nil && o.Renews == s.Ref && !o.PaymentTime().Before(p.PaidThrough.Add(-day)) {
		p.PaidThrough = new(clock.Later(through, *p.PaidThrough))
	}
	return p
}

// licenseFormerLines makes the purchases of paid lines that the subscription had lost before it was first seen.
func (r *record) licenseFormerLines() {
	s := r.subscription
	items := slices.Clone(s.Items)
	for _, o := range s.payments() {
		for _, l := range r.linesPaidBy(o) {
			items = append(items, l.Item())
		}
	}
	for _, item := range slices.Compact(slices.Sorted(slices.Values(items))) {
		o, paid, through := s.paidTerm(item)
		if o == nil || !through.After(r.now) || !r.wasRemoved(paid, o) {
			continue
		}
		plan := r.planOf(r.ref, paid)
		for _, l := range r.unitsOrWhole(paid, plan.Product, r.knownByLine()) {
			r.addPurchase(l, plan, Grant{Standing: Stands, Quantity: l.Quantity, PaidAt: s.StartedAt, PaidThrough: &through, Trial: s.InTrial}, nil)
		}
	}
}

// linesPaidBy picks the lines of a payment that were surely the subscription's. A first order may have begun several subscriptions.
func (r *record) linesPaidBy(o *fact.Order) []fact.Line {
	if o.Renews == r.ref {
		return keep(o.Lines, func(l fact.Line) bool { return l.Billing == fact.Recurring })
	}
	s := r.subscription.Subscription
	subscribed := keep(o.Lines, func(l fact.Line) bool { return r.belongsToSubscription(o, l) })
	switchedSince := !slices.ContainsFunc(o.Lines, func(l fact.Line) bool { return r.hasHeld(s, o, l) })
	if len(subscribed) == 1 && switchedSince && len(r.facts.SubscriptionsOf(o)) == 1 && slices.ContainsFunc(s.Lines, func(l fact.Line) bool { return l.Replaces != "" }) {
		return subscribed
	}
	return nil
}

// wasRemoved reports whether a mapped line of an order has no purchase, and nothing took its place.
// Anything that the subscription has and that order had not may be what it was switched to, which has its license.
func (r *record) wasRemoved(paid fact.Line, o *fact.Order) bool {
	var held []string
	for _, l := range r.lines {
		if r.planOf(r.ref, l) != nil {
			held = append(held, l.Item())
		}
	}
	for _, p := range r.purchasesOf(r.ref) {
		if p.lineID() == paid.ID {
			return false // an invoice's line keeps its id through a switch
		}
		held = append(held, p.Item)
	}
	isNew := func(item string) bool { return !o.Holds(item) }
	hasOneOff := slices.ContainsFunc(r.purchasesOf(o.Ref), func(p Purchase) bool { return p.Line == paid.ID })
	grants := r.planOf(r.ref, paid) != nil && fact.BundleOf(paid, o.Lines) == nil && !hasOneOff
	return grants && !slices.Contains(held, paid.Item()) && !slices.ContainsFunc(held, isNew)
}
