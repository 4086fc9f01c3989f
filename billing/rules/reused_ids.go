package rules

import (
	"slices"

	"keybridge/billing/fact"
	"keybridge/lifecycle/license"
)

// followReusedIDs keeps what belonged to an old order, subscription or account with it, once its id has gone to a new one.
func (d decision) followReusedIDs(effect fact.Effect) {
	for _, ref := range effect.Reused {
		d.alertReusedID(ref)
	}
	for _, r := range effect.Retired {
		d.changes.Retired = append(d.changes.Retired, r)
		for _, c := range d.customers.find(withAccount(r.From)) {
			retired := *c
			retired.Account = new(string(r.To))
			d.customers.put(retired)
		}
		for _, l := range d.licenses.find(importedFor(r.From)) {
			d.licenses.put(l.following(r))
		}
		d.retirePayments(r)
		for _, p := range d.purchasesWith(fromSource(r.From), fromCheckout(r.From)) {
			// A subscription that arrived before its order may already be the new shop's.
			if s := fact.Get[*fact.Subscription](d.facts, p.Source); s == nil || s.Parent != r.From {
				p.Source, p.BoughtIn = r.Follow(p.Source), r.Follow(p.BoughtIn)
				d.savePurchase(p, occasion{tell: license.WebhooksOnly})
			}
		}
	}
}

func (d *draft) retirePayments(r fact.Retirement) {
	for key, payment := range d.payments {
		if payment.Ref == r.From {
			delete(d.payments, key)
			payment.Ref = r.To
			d.payments[payment.key()] = payment
		}
	}
	d.changes.Payments = State{Payments: d.changes.Payments}.following(r).Payments
	d.changes.Notes = keep(d.changes.Notes, func(note Note) bool { return note.Order != r.From })
}

// following gives the state with the payments and imports that named a retired record under its new ref.
func (s State) following(r fact.Retirement) State {
	s.Payments, s.Licenses = slices.Clone(s.Payments), slices.Clone(s.Licenses)
	for i, payment := range s.Payments {
		s.Payments[i].Ref = r.Follow(payment.Ref)
	}
	for i, l := range s.Licenses {
		s.Licenses[i] = l.following(r)
	}
	return s
}

func (l License) following(r fact.Retirement) License {
	if l.Import != nil && slices.Contains(l.Import.Names, r.From) {
		imported := *l.Import
		imported.Names = fact.Union(keep(imported.Names, func(ref fact.Ref) bool { return ref != r.From }), []fact.Ref{r.To})
		l.Import = &imported
	}
	return l
}
