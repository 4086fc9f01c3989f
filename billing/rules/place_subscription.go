package rules

import (
	"slices"

	"keybridge/billing/fact"
)

// sameSubscription keeps the license of a subscription whose line is new only in name. An ordinary
// renewal never comes here: its line has a purchase already, and updatePurchase moves that one's date.
func (b buying) sameSubscription() choice {
	if b.mayBeInSeries(b.line) {
		return b.sameSeries()
	}
	if b.subscription == nil {
		return choice{}
	}
	earlier := keep(b.earlierPurchases(), func(p Purchase) bool {
		return p.buysTime() && !b.isCancelled(p.LicenseID) && !b.isOnLicense(p.LicenseID)
	})
	if len(earlier) == 0 {
		return choice{}
	}
	return b.continuing(prefer(earlier, func(p Purchase) bool { return p.PlanID == b.plan.ID })[0])
}

// continuing chooses the license of an earlier purchase. The buyer sees its key only if that one's buyer did, and they own it.
func (b buying) continuing(earlier Purchase) choice {
	return choice{licenseID: earlier.LicenseID, byAddress: earlier.ByAddress || b.licenses.get(earlier.LicenseID).OwnerID != b.purchase.BuyerID}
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
	if !b.purchase.Gift { // the payer has seen that key
		related = append(related, b.takenOver...)
	}

	return keep(related, func(p Purchase) bool {
		switchedFrom := p.Line == b.line.Replaces && p.fromSubscription() && p.Source.Store() == b.ref.Store()
		continued := p.Source == b.checkout || slices.Contains(otherHalves, p.Source)
		return switchedFrom || continued && b.productOf(p) == b.plan.Product
	})
}

// isOnLicense reports whether one of the record's lines has that license now.
func (r *record) isOnLicense(licenseID int64) bool {
	return len(r.purchasesOn(licenseID, r.ref)) > 0
}
