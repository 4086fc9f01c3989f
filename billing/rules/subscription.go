package rules

import (
	"slices"

	"keybridge/billing/fact"
)

// workOutSubscription brings the purchases of a subscription's lines up to date.
func (d decision) workOutSubscription(f *fact.Subscription) {
	s := subscription{Subscription: f, settings: d.Settings, orders: d.facts.OrdersOf(f), removed: d.facts.Entry(f.Ref).RemovedSince(f.AsOf)}
	r := &record{
		decision: d, ref: s.Ref, checkout: s.Parent, changedAt: s.changedAt(), lines: s.lines(), payments: s.orders, buyer: fact.BuyerOf(f),
		subscription: &s, takenOver: d.takeOver(s),
	}
	r.workOutLines()

	// A one-off license that the subscription did not continue was a second one for the same money.
	for _, p := range r.takenOver {
		d.addUp(p.LicenseID, noPayment, r.audience())
	}
	if d.sellsLicense(s.Ref, r.lines) {
		d.checkDates(s)
		d.checkOlderPayments(s)
	}
	d.reviewAt(s.Ref, nil)
	r.awaitPlans()
}

func (r *record) grantOfSubscription(l line, known *Purchase) (Grant, bool) {
	s := r.subscription
	if known != nil {
		return s.grant(l, known.PaidThrough)
	}
	awaitsAddress := r.asking && r.online(s.Ref) && r.facts.LacksAddress(s.Subscription)
	if awaitsAddress || slices.ContainsFunc(s.orders, r.awaitsDetails) {
		return Grant{}, false
	}
	return s.grant(l, nil)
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
	oneOffs := d.purchasesOf(s.Parent)
	for _, l := range s.orders[parent].Lines {
		i := slices.IndexFunc(oneOffs, func(p Purchase) bool { return p.Line == l.ID && p.Standing != TakenOver })
		if i < 0 || l.Billing == fact.Once || !slices.Contains(s.Items, l.Item()) {
			continue
		}
		oneOffs[i].Standing = TakenOver
		d.purchases.put(oneOffs[i])
		d.resolve(AlertUnplacedAddon, subjectOf(oneOffs[i].ID))
		taken = append(taken, oneOffs[i])
	}
	return taken
}
