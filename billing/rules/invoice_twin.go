package rules

import (
	"slices"

	"keybridge/billing/fact"
	"keybridge/lifecycle/license"
)

// leavesPaymentToTwin reports whether a checkout and the invoice that it made are counted by the other of the two.
// The one that got its purchases first counts. Until then the checkout does, if its lines are known.
func (d decision) leavesPaymentToTwin(o *fact.Order) bool {
	twin := d.facts.TwinOf(o)
	if twin == nil {
		return false
	}
	own, theirs := d.purchasesWith(fromSource(o.Ref)), d.purchasesWith(fromSource(twin.Ref))
	leaves := len(theirs) > 0 && (len(own) == 0 || theirs[0].ID < own[0].ID)
	if len(own)+len(theirs) == 0 {
		leaves = twin.Ref.Kind() == fact.KindCheckout && twin.Lines != nil
	}
	if !leaves {
		return false
	}
	d.stopAwaitingSubscriptionOf(o)
	// Both have purchases if the news that they are one payment came last.
	for _, p := range slices.DeleteFunc(own, func(p Purchase) bool { return p.Standing == TakenOver }) {
		p.Standing = TakenOver
		d.purchases.put(p)
		d.resolvePlacing(p)
		d.addUp(p.LicenseID, occasion{tell: license.WebhooksOnly, takenBack: &p})
	}
	return true
}
