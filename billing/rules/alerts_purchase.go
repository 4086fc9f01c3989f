package rules

import (
	"fmt"

	"keybridge/billing/fact"
	"keybridge/internal/text"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/customer"
)

func (d decision) alertUnplacedAddon(p Purchase) {
	plan := d.catalog.Plan(p.PlanID)
	d.alert(AlertUnplacedAddon, subjectOf(p.ID), 0, "The add-on %s in %s fits no license of %s, or more than one. Pick the license that gets its seats.",
		plan.Name, d.Name(p.Source), plan.Product.Name)
}

// guessed is a purchase that went to one of several licenses that validate, only because of their expiries.
type guessed struct {
	purchase Purchase
	rivals   []int64
}

// tellOfGuesses waits for all the lines, because an order that renews every one of the rivals has guessed nothing.
func (r *record) tellOfGuesses() {
	for _, g := range r.guesses {
		if left := keep(g.rivals, func(id int64) bool { return !r.isOnLicense(id) }); len(left) > 0 {
			r.alert(AlertRenewalGuessed, subjectOf(g.purchase.ID), g.purchase.LicenseID, "%s went to %s, whose expiry was nearest, but its buyer has %s "+
				"that it could have been meant for. Move the payment if the guess was wrong.", r.Name(r.ref), alert.License, text.Count(len(left), "other license"))
		}
	}
}

// alertPassedOver takes nil if the reference is that of no license.
func (d decision) alertPassedOver(p Purchase, named *License, obstacle string) {
	which, id, outcome := "a license", int64(0), "The payment was placed as if it named none. Move it if that was wrong."
	if named != nil {
		which, id = alert.License, named.ID
	}
	if p.Prorated {
		outcome = "It is a prorated upgrade, which buys no time, so it has no license until you move it to one."
	}
	d.alert(AlertReferencePassedOver, subjectOf(p.ID), id, "%s was paid for %s, which %s. %s", d.Name(p.Source), which, obstacle, outcome)
}

// checkClaimed tells of payments for a deal's key that has no owner. A reference is no secret, so paying proves no right to the key.
func (d decision) checkClaimed(l *License, purchases []Purchase) {
	if !l.Unclaimed {
		return
	}
	for _, p := range keep(purchases, Purchase.stands) {
		d.alert(AlertUnclaimedKeyPaid, subjectOf(p.ID), l.ID, "%s went to %s, a deal's key that nobody had claimed, so its buyer gets no mail about it "+
			"and does not see it in the portal. Ask them to claim the key there, or hand the license over once you know that it is theirs.", d.Name(p.Source), alert.License)
	}
}

// resolvePlacing withdraws the alerts about where a purchase went, once it has been moved or no longer counts.
func (d decision) resolvePlacing(p Purchase) {
	for _, kind := range []string{AlertRenewalGuessed, AlertUnplacedAddon, AlertReferencePassedOver, AlertUnclaimedKeyPaid} {
		d.resolve(kind, subjectOf(p.ID))
	}
}

func (d decision) alertImportTakenBack(p Purchase) {
	d.alert(AlertImportTakenBack, subjectOf(p.ID), p.LicenseID, "The payment for %s was taken back. %s was imported with more time than that paid for, "+
		"so it keeps its expiry. Shorten or cancel it by hand if it should not.", d.Name(p.Source), alert.License)
}

func (d decision) alertHiddenRefund(p Purchase, why string) {
	d.alert(AlertHiddenRefund, subjectOf(p.ID), p.LicenseID, "The payment for %s was taken back or is in doubt, but %s %s. "+
		"Shorten or cancel it by hand if the customer should lose something.", d.Name(p.Source), alert.License, why)
}

func (d decision) alertRefundedUnits(p Purchase) {
	d.alert(AlertHiddenRefund, subjectOf(p.ID), p.LicenseID, "Some units of %s were refunded, but %s was imported with a limit that does not divide among them, "+
		"and keeps it. Lower its seats by hand if the customer should lose some.", d.Name(p.Source), alert.License)
}

func (r *record) checkAddress(p Purchase) {
	if _, unusable := customer.ParseEmail("email", r.customers.get(p.BuyerID).Email); unusable != nil && !r.anonymized {
		r.alert(AlertNoAddress, subjectOf(p.BuyerID), p.LicenseID,
			"%s has no usable e-mail address, so nobody can be sent the key of %s. Set the owner's address.", r.Name(p.Source), alert.License)
	}
}

func (d decision) alertBuyerChanged(p Purchase) {
	d.alert(AlertAddressCorrected, string(p.Source), p.LicenseID, "The shop has given %s to another account or address. %s does not rest on it alone, "+
		"so it stays with its owner. If the buyer is someone else, move the payment to a key of its own, or hand the license over.", d.Name(p.Source), alert.License)
}

// checkErasure tells of a buyer whose data the shop has erased, and Keybridge still has.
func (r *record) checkErasure(buyer *customer.Customer) {
	if l := r.licenses.get(r.known[0].LicenseID); l != nil && l.OwnerID == buyer.ID && buyer.Email != "" {
		r.alert(AlertBuyerAnonymized, subjectOf(buyer.ID), l.ID, "The shop has anonymized %s. %s keeps working, and still has its owner's name and address. "+
			"If they asked to be forgotten, erase them on the license's page too.", r.Name(r.ref), alert.License)
	}
}

func (d decision) alertReusedID(ref fact.Ref) {
	d.raise(alert.Alert{
		Kind: AlertReusedID, Subject: ref.Store(), Recurs: true,
		Message: fmt.Sprintf("%s has the id of an older one, as happens after a shop is rebuilt or restored. Both stand, each with its own licenses. "+
			"The shop no longer knows the older one, so a refund or renewal of that has to be made by hand.", d.Name(ref)),
	})
}
