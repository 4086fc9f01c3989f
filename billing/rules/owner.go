package rules

import (
	"slices"

	"keybridge/billing/fact"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// refreshCustomer brings the details of an account up to date, if it has bought anything.
func (d decision) refreshCustomer(buyer customer.Buyer) {
	if c := d.customerOf(buyer); c != nil {
		d.updateCustomer(*c, buyer)
	}
}

func (d *draft) isSamePerson(oneID, otherID int64) bool {
	return oneID == otherID || customer.SameAddress(d.customers.get(oneID).Email, d.customers.get(otherID).Email)
}

// followBuyer takes in newer details of the buyer. When the shop gives the record to another account, or corrects
// a guest's address, the licenses that rest on it alone go with it. Erasing the buyer gives it to nobody.
func (r *record) followBuyer() {
	before := r.customers.get(r.known[0].BuyerID)
	isSameAccount := before.Account != nil && fact.Ref(*before.Account).Plain() == fact.Ref(r.buyer.Account)
	switch now := r.customerOf(r.buyer); {
	case r.anonymized:
		r.checkErasure(before)
	case now != nil && now.ID == before.ID:
		r.refreshCustomer(r.buyer)
	case isSameAccount, r.awaitsAccount(): // the id has since gone to someone else, or the new owner's address is being read
	case r.buyer.Account != "", before.Account == nil && r.buyer.Email != "":
		for _, p := range r.known {
			r.giveToNewBuyer(p, before)
		}
		r.resolve(AlertNoAddress, subjectOf(before.ID))
	}
}

func (r *record) giveToNewBuyer(p Purchase, before *customer.Customer) {
	p.BuyerID, p.Gift = r.buyerCustomer(), r.subscription != nil && r.subscription.Gift
	l, samePerson := r.licenses.get(p.LicenseID), r.isSamePerson(before.ID, r.buyerID)
	follows := l != nil && l.OwnerID == before.ID && !p.ByAddress && r.isAllBehind(l)
	switch {
	case l == nil || l.OwnerID == p.BuyerID:
	case follows && samePerson:
		r.handOver(l.ID, p.BuyerID, license.WebhooksOnly) // a guest has made an account, and has the key
	case follows:
		r.handOver(l.ID, p.BuyerID, license.Everyone)
	case !samePerson && !l.cancelled():
		r.alertBuyerChanged(p)
	}
	r.purchases.put(p)
}

// isAllBehind reports whether a license rests on this record alone. A subscription and its orders are one record.
func (r *record) isAllBehind(l *License) bool {
	sources := []fact.Ref{r.ref, r.checkout}
	for _, o := range r.payments {
		sources = append(sources, o.Ref)
	}
	if r.order != nil && r.order.Series != nil {
		for _, o := range r.facts.SeriesOf(r.order) {
			sources = append(sources, o.Ref)
		}
	}
	isAnothers := func(p Purchase) bool { return p.stands() && !slices.Contains(sources, p.Source) }
	cameFromElsewhere := l.TrialEndsAt != nil || l.Granted && l.Import == nil && r.purchasesWith(onLicense(l.ID))[0].Reason != NewKey
	return !cameFromElsewhere && !slices.ContainsFunc(r.purchasesWith(onLicense(l.ID)), isAnothers)
}

func (d decision) handOver(licenseID, customerID int64, tell license.Audience) {
	if d.licenses.get(licenseID).OwnerID != customerID {
		d.changeLicense(license.Change{Action: license.HandOver, ID: licenseID, OwnerID: customerID, Cause: d.cause, Tell: tell})
	}
}
