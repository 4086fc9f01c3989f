package rules

import (
	"cmp"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
)

// workOutSubscription brings the purchases of a subscription's lines up to date.
func (d decision) workOutSubscription(f *fact.Subscription) {
	s := d.subscriptionOf(f)
	r := &record{
		decision: d, ref: s.Ref, checkout: s.Parent, changedAt: s.changedAt(), lines: s.lines(), payments: s.orders,
		buyer: fact.BuyerOf(f), anonymized: s.Anonymized, subscription: &s,
	}
	for _, o := range s.orders {
		if o.Translated {
			r.lines = o.Described(r.lines)
		}
	}
	if !r.awaitsAnswer() {
		r.takenOver = d.takeOver(s)
	}
	r.workOutLines()
	if !r.awaitsAnswer() {
		r.licenseFormerLines()
	}

	// A one-off license that the subscription did not continue was a second one for the same money.
	for _, p := range r.takenOver {
		d.addUp(p.LicenseID, occasion{tell: audienceAfter(d.now.Sub(r.changedAt)), takenBack: &p})
	}
	if d.sellsLicense(s.Ref, r.lines) {
		d.checkDates(s)
		d.checkOlderPayments(s)
	}
	if r.awaitsAccount() {
		r.reviewWithoutAccount()
	} else {
		d.reviewAt(s.Ref, nil)
	}
	r.awaitPlans()
}

// awaitsAnswer reports whether a subscription's new licenses should wait for the store to say whose it is, or what was paid.
func (r *record) awaitsAnswer() bool {
	s := r.subscription
	lacksAddress := r.asking && r.online(s.Ref) && r.facts.LacksAddress(s.Subscription)
	return lacksAddress || r.awaitsAccount() || slices.Contains(r.questions, s.Parent) || slices.ContainsFunc(s.orders, r.awaitsDetails)
}

func (r *record) grantOfSubscription(l line, known *Purchase) (Grant, bool) {
	if known == nil {
		grant, grants := r.subscription.grant(l, nil)
		return grant, grants && !r.awaitsAnswer()
	}
	grant, grants := r.subscription.grant(l, known.PaidThrough)
	grant.Unpaid = known.FurthestThrough != nil && !r.subscription.wasPaidBeyond(*known.FurthestThrough)
	return grant, grants
}

// lastPaidAt is the time of the latest payment for a term, or zero if none is known.
func (s subscription) lastPaidAt() (at time.Time) {
	if times := s.paymentTimes(); len(times) > 0 {
		return times[len(times)-1]
	}
	return at
}

// paymentTimes lists when its terms were paid, by its orders and by its own word, oldest first.
func (s subscription) paymentTimes() (times []time.Time) {
	for _, o := range s.payments() {
		times = append(times, o.PaymentTime())
	}
	if told := cmp.Or(s.PaidAt, s.LatestPayment); told != nil {
		times = append(times, *told)
	}
	slices.SortFunc(times, time.Time.Compare)
	return times
}

// paidAfter is the time of the payment that followed a due date, or zero if that was paid ahead.
func (s subscription) paidAfter(due time.Time) (at time.Time) {
	if later := keep(s.paymentTimes(), func(paidAt time.Time) bool { return paidAt.After(due.Add(-day)) }); len(later) > 0 {
		return later[0]
	}
	return at
}

// wasPaidBeyond reports whether a payment can explain a date later than a known one. In doubt it says yes.
func (s subscription) wasPaidBeyond(known time.Time) bool {
	paidAt := s.lastPaidAt()
	if s.Invoiced || paidAt.IsZero() || s.Period == "" {
		return true
	}
	justRenewed := s.AsOf.Sub(paidAt) < day && paidAt.After(s.StartedAt)
	return justRenewed || s.Period.Add(paidAt, 1).After(known.Add(monthEnds)) || !paidAt.Before(known.Add(-slack))
}

// timesOfNewLine says when a subscription's line that has no purchase was first and last paid for.
func (r *record) timesOfNewLine() (first, last time.Time) {
	s := r.subscription
	if len(r.known) > 0 {
		return r.changedAt, r.changedAt // it was added since, or is paid again
	}
	last = clock.Later(s.StartedAt, s.lastPaidAt())
	for _, o := range s.orders {
		last = clock.Later(last, o.PaymentTime()) // a switch is a payment too
	}
	return s.StartedAt, last
}

// takeOver retires the one-off purchases of the parent order that turn out to be the subscription's.
// It waits until the subscription can grant in their place.
func (d decision) takeOver(s subscription) (taken []Purchase) {
	parent := slices.IndexFunc(s.orders, func(o *fact.Order) bool { return o.Ref == s.Parent })
	canGrant := func(l fact.Line) bool {
		_, grants := s.grant(line{Line: l}, nil)
		return grants && d.planOf(s.Ref, l) != nil
	}
	if parent < 0 || !slices.ContainsFunc(s.Lines, canGrant) {
		return nil
	}
	o := s.orders[parent]
	if o.Buyer.Email != s.Buyer.Email && s.StartedAt.Sub(o.CreatedAt).Abs() > oldNews {
		return nil // the shop has been rebuilt, and the order that now has this id is still to come
	}
	for _, l := range o.Described(o.Lines) {
		if l.Billing == fact.Once || !d.hasHeld(s.Subscription, o, l) {
			continue
		}
		for _, p := range keep(d.purchasesOf(s.Parent), func(p Purchase) bool { return p.lineID() == l.ID && p.Standing != TakenOver }) {
			p.Standing = TakenOver
			d.purchases.put(p)
			d.resolvePlacing(p)
			taken = append(taken, p)
		}
	}
	return taken
}
