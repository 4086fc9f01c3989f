package rules

import (
	"slices"

	"keybridge/billing/fact"
)

// sameSubscription keeps the license of a subscription whose line is new only in name. An ordinary
// renewal never comes here: its line has a purchase already, and updatePurchase moves that one's date.
func (b buying) sameSubscription() choice {
	if b.subscription == nil {
		return choice{}
	}
	earlier := keep(b.earlierPurchases(), func(p Purchase) bool {
		return !p.isAddon() && !b.isCancelled(p.LicenseID) && !b.isOnLicense(p.LicenseID)
	})
	if len(earlier) == 0 {
		return choice{}
	}
	onSamePlan := slices.IndexFunc(earlier, func(p Purchase) bool { return p.PlanID == b.plan.ID })
	p := earlier[max(onSamePlan, 0)]
	return choice{licenseID: p.LicenseID, byAddress: p.ByAddress || b.licenses.get(p.LicenseID).OwnerID != b.purchase.BuyerID}
}

// earlierPurchases lists those that a subscription's line may continue, the likeliest first: the line that it was
// switched from, those of its other half in a resubscription, and the one-off line that its first order was taken for.
func (b buying) earlierPurchases() []Purchase {
	otherHalves := []fact.Ref{b.subscription.Replaces, b.subscription.ReplacedBy}
	for _, other := range fact.Referring[*fact.Subscription](b.facts, b.ref) {
		otherHalves = append(otherHalves, other.Ref)
	}
	keys := []any{fromLine(b.line.Replaces)}
	for _, ref := range otherHalves {
		keys = append(keys, fromSource(ref))
	}
	related := b.purchasesWith(keys...)
	slices.Reverse(related)

	return keep(append(related, b.takenOver...), func(p Purchase) bool {
		switchedFrom := p.Line == b.line.Replaces && p.fromSubscription() && p.Source.Store() == b.ref.Store()
		continued := p.Source == b.checkout || slices.Contains(otherHalves, p.Source)
		return switchedFrom || continued && b.productOf(p) == b.plan.Product
	})
}

// isOnLicense reports whether one of the record's lines has that license now.
func (r *record) isOnLicense(licenseID int64) bool {
	return slices.ContainsFunc(r.purchasesOf(r.ref), func(p Purchase) bool { return p.LicenseID == licenseID })
}
