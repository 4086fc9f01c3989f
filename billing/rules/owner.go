package rules

import (
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// refreshCustomer brings the details of an account up to date, if it has bought anything.
func (d decision) refreshCustomer(buyer customer.Buyer) {
	if c := d.customerOf(buyer); c != nil {
		d.updateCustomer(*c, buyer)
	}
}

func (d decision) isSamePerson(oneID, otherID int64) bool {
	address := d.customers.get(oneID).Email
	return oneID == otherID || address != "" && address == d.customers.get(otherID).Email
}

// followBuyer takes in newer details of the buyer. When the shop corrects a guest's mistyped
// or missing address, the licenses that the record created go to the right person.
func (r *record) followBuyer(purchases []Purchase) {
	before, address := r.customers.get(purchases[0].BuyerID), customer.NormalEmail(r.buyer.Email)
	switch {
	case before.Account != nil && *before.Account == r.buyer.Account:
		r.refreshCustomer(r.buyer)
	case before.Account == nil && address != "" && address != before.Email:
		for _, p := range purchases {
			r.correctBuyer(p, before.ID)
		}
		r.resolve(AlertNoAddress, subjectOf(before.ID))
	}
}

func (r *record) correctBuyer(p Purchase, mistakenID int64) {
	p.BuyerID = r.buyerCustomer()
	r.purchases.put(p)
	switch l := r.licenses.get(p.LicenseID); {
	case l == nil:
	case !p.ByAddress && l.OwnerID == mistakenID:
		r.handOver(l.ID, p.BuyerID, license.Everyone)
	case p.ByAddress && l.OwnerID != p.BuyerID:
		r.alertAddressCorrected(p)
	}
}

func (d decision) handOver(licenseID, customerID int64, tell license.Audience) {
	if d.licenses.get(licenseID).OwnerID != customerID {
		d.changeLicense(license.Change{Action: license.HandOver, ID: licenseID, OwnerID: customerID, Cause: d.cause, Tell: tell})
	}
}
