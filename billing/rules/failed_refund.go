package rules

import "keybridge/billing/fact"

// checkFailedRefunds tells of the refunds of an order that never reached the buyer.
// No license comes back for one, because the shop meant to give the money back.
func (d decision) checkFailedRefunds(o *fact.Order) {
	for _, r := range o.Reversals {
		if r.State == fact.RefundFailed {
			d.alertFailedRefund(r, d.Name(o.Ref), d.licensePaidBy(o))
		}
	}
}

// licensePaidBy gives the latest license that an order paid for, or 0.
func (d decision) licensePaidBy(o *fact.Order) (id int64) {
	sources := []any{fromSource(o.Ref)}
	for _, s := range d.facts.SubscriptionsOf(o) {
		sources = append(sources, fromSource(s.Ref))
	}
	for _, p := range d.purchasesWith(sources...) {
		id = max(id, p.LicenseID)
	}
	return id
}

func (d decision) alertFailedRefund(r fact.Reversal, payment string, licenseID int64) {
	d.alert(AlertRefundFailed, string(r.Ref), licenseID, "%s of %s has failed, so the buyer has not got that money back. "+
		"Pay it back another way, or make sure that they have the license that they paid for.", d.Name(r.Ref), payment)
}
