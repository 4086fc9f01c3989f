package rules_test

import (
	"fmt"
	"testing"

	"keybridge/billing/fact"
)

func referenceOf(licenseID int64) string {
	return fmt.Sprint("kb_", licenseID)
}

// naming has the first line bought through a license's link.
func (o order) naming(licenseID int64) order {
	return o.with(func(o *fact.Order) { o.Lines[0].Reference = referenceOf(licenseID) })
}

func (o order) prorated() order {
	return o.with(func(o *fact.Order) { o.Lines[0].Prorated = true })
}

func TestAPaymentThatNamesItsLicense(t *testing.T) {
	first, second, renewal := paid(1, "2026-01-01", personal), paid(2, "2026-01-20", personal), paid(3, "2026-06-01", personal)
	const untouched, newKey, passedOver = "personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-06-01", "reference_passed_over"
	signUp := paid(10, "2026-06-01", yearly).naming(1)
	s := subscribed(11, signUp).with(func(s *fact.Subscription) { s.Lines[0].Reference = referenceOf(1) })
	tell(t, map[string]story{
		"renews it at any time, though another key is due sooner": {
			when: steps(first, second, renewal.naming(2)), reasons: "new_key new_key reference",
			then: licenses(untouched, "personal, 1 seat, until 2028-01-20"),
		},
		"whoever pays, and the owner stays": {
			when: steps(first, renewal.naming(1).by(bob)),
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"also of a product that is sold anew each time": {
			when: steps(paid(1, "2026-01-01", theme), paid(2, "2026-06-01", theme).naming(1)),
			then: licenses("theme, 1 seat, until 2028-01-01"),
		},
		"a larger plan upgrades it": {
			when: steps(first, second, paid(3, "2026-06-01", business).naming(2)),
			then: licenses(untouched, "business, 5 seats, until 2028-01-20"),
		},
		"an add-on goes to it": {
			when: steps(first, second, paid(3, "2026-06-01", extra).naming(2)),
			then: licenses(untouched, "personal, 3 seats, until 2027-01-20"),
		},
		"a subscription takes it over": {
			when: steps(first, signUp, s),
			then: licenses("yearly, 1 seat, until 2027-06-01, renews"),
		},
		"of several units, the first renews it": {
			when: steps(paid(1, "2026-01-01", client), paid(2, "2026-06-01", client).times(2).naming(1)),
			then: licenses("client, 1 seat, until 2028-01-01", "client, 1 seat, until 2027-06-01"),
		},
		"the payer's chargeback takes only what they added": {
			when: steps(first, renewal.naming(1).by(bob), reversal(3, fact.DisputeLost, "2027-02-01")),
			then: licenses(untouched),
		},
		"a subscription's renewal that has a copy of it follows the subscription": {
			when: steps(first, paid(2, "2026-02-01", personal).begins(50).naming(1), adminMoves(2, 0), paid(3, "2027-02-01", personal).renews(50).naming(1)),
			then: licenses(untouched, "personal, 1 seat, until 2028-02-01"),
		},
		"an upgrade that is paid after a renewal has not paid for that time": {
			when: steps(first, renewal.naming(1), paid(4, "2026-06-02", business).naming(1).prorated().with(func(o *fact.Order) { o.Lines[0].PricedUntil = new(at("2027-01-01")) })),
			then: licenses("personal, 1 seat, until 2028-01-01"), alerts: passedOver,
		},
		"a damaged reference is passed over": {when: steps(first, renewal.naming(9)), then: licenses(untouched, newKey), alerts: passedOver},
		"so is a cancelled license":          {when: steps(first, adminCancelsFirst(), renewal.naming(1)), then: licenses("cancelled", newKey), alerts: passedOver},
		"one of another product": {
			when: steps(paid(1, "2026-01-01", theme), renewal.naming(1)), alerts: passedOver,
			then: licenses("theme, 1 seat, until 2027-01-01", newKey),
		},
		"one that is larger": {
			when: steps(first.times(2), renewal.naming(1)), alerts: passedOver,
			then: licenses("personal, 2 seats, until 2027-01-01", newKey),
		},
		"one on a running subscription": {
			when: steps(subscribed(11, paid(10, "2026-01-01", yearly)), renewal.naming(1)), alerts: passedOver,
			then: licenses("yearly, 1 seat, until 2027-01-01, renews", newKey),
		},
		"an order and its subscription raise one alert": {
			when: steps(paid(10, "2026-06-01", personal).naming(1), subscribed(11, paid(10, "2026-06-01", personal)).with(func(s *fact.Subscription) { s.Lines[0].Reference = "kb_cut" })),
			then: licenses(newKey + ", renews"), alerts: passedOver,
		},
		"and one for life": {
			when: steps(paid(1, "2026-01-01", forever), renewal.naming(1)), alerts: passedOver,
			then: licenses("forever, 1 seat, for life", newKey),
		},
	})
}

func TestWhoeverHasAReferenceCanTakeNothingAway(t *testing.T) {
	first, big := paid(1, "2026-01-01", personal), paid(1, "2026-01-01", business)
	bobs := func(item string) subscription {
		return subscribed(11, paid(10, "2026-02-01", item).by(bob)).with(func(s *fact.Subscription) { s.Lines[0].Reference = referenceOf(1) })
	}
	five := paid(2, "2026-02-01", personal).times(5).naming(1).by(bob)
	tell(t, map[string]story{
		"a switch to another product leaves the license, and gets a key of its own": {
			when: steps(first, bobs(yearly), bobs(yearly).switchesTo(theme, "2026-02-02")),
			then: licenses("personal, 1 seat, until 2027-01-01", "theme, 1 seat, until 2027-02-01, renews, owner bob"),
		},
		"a switch to a smaller plan leaves the owner's": {
			when: steps(big, bobs(yearlyLarge), bobs(yearlyLarge).switchesTo(yearly, "2026-02-02")),
			then: licenses("business, 5 seats, until 2027-02-01, renews"),
		},
		"so does a refund of some units": {
			when: steps(big, five, five.refundsUnits(4, "2026-02-02")),
			then: licenses("business, 5 seats, until 2028-01-01"),
		},
		"until the owner's time is over": {
			when: steps(big, five, five.refundsUnits(4, "2026-02-02"), on("2027-01-02")),
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"several of a smaller plan are no upgrade": {
			when: steps(big, five.prorated()), alerts: "reference_passed_over",
			then: licenses("business, 5 seats, until 2027-01-01"),
		},
		"a free trial does not keep the owner from renewing": {
			when: steps(first, paid(2, "2026-02-01", personal).begins(50).free().naming(1).by(bob), paid(3, "2026-12-20", personal)),
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"nor does one whose subscription never ends": {
			when: steps(first, bobs(yearly).inTrialUntil("2026-02-15"), paid(3, "2026-12-20", personal).naming(1)),
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
	})
}

func TestAProratedUpgrade(t *testing.T) {
	first, upgrade := paid(1, "2026-01-01", personal), paid(2, "2026-07-01", business).prorated()
	const small, large = "personal, 1 seat, until 2027-01-01", "business, 5 seats, until 2027-01-01"
	tell(t, map[string]story{
		"changes the plan, and keeps the expiry": {when: steps(first, upgrade.naming(1)), then: licenses(large)},
		"is undone by its refund":                {when: steps(first, upgrade.naming(1), upgrade.naming(1).refunded("2026-07-02")), then: licenses(small)},
		"and by its dispute":                     {when: steps(first, upgrade.naming(1), reversal(2, fact.DisputeOpen, "2026-07-02")), then: licenses(small)},
		"is followed by renewals of the new plan": {
			when: steps(first, upgrade.naming(1), paid(3, "2026-12-20", business)),
			then: licenses("business, 5 seats, until 2028-01-01"),
		},
		"keeps no license alive whose term was refunded": {when: steps(first, upgrade.naming(1), first.refunded("2026-07-02")), then: licenses("cancelled")},
		"nor one whose term is disputed": {
			when: steps(first, upgrade.naming(1), reversal(1, fact.DisputeOpen, "2026-07-02")),
			then: licenses(large + ", suspended"),
		},
		"buys no time when it is recalculated": {
			when: steps(first, upgrade.naming(1), catalogChanges("term: 1y", "term: 2y"), adminRecalculates(1)),
			then: licenses("business, 5 seats, until 2028-01-01"),
		},
		"waits for an admin if its reference is damaged": {
			when: steps(first, upgrade.naming(9), upgrade.naming(9).edited("2026-07-02"), paid(3, "2026-07-03", personal)), alerts: "reference_passed_over",
			then: licenses(small, "personal, 1 seat, until 2027-07-03"),
		},
		"or if it is paid twice": {
			when: steps(first, upgrade.naming(1), paid(3, "2026-07-01", business).prorated().naming(1)), alerts: "reference_passed_over",
			then: licenses(large),
		},
		"can come with a renewal in one order": {
			when: steps(first, paid(2, "2026-07-01", business, business).prorated().naming(1).with(func(o *fact.Order) { o.Lines[1].Reference = referenceOf(1) })),
			then: licenses("business, 5 seats, until 2028-01-01"),
		},
		"follows a refunded order that is paid again": {
			when: steps(first, upgrade.naming(1), first.refunded("2026-07-02"), first.edited("2026-07-03")),
			then: licenses("cancelled", large),
		},
		"raises an alert if a renewal hides its refund": {
			when: steps(first, upgrade.naming(1), paid(3, "2026-07-02", business).naming(1), upgrade.naming(1).refunded("2026-07-03")), alerts: "hidden_refund",
			then: licenses("business, 5 seats, until 2028-01-01"),
		},
		"until the admin moves it": {when: steps(first, upgrade.naming(9), adminMoves(2, 1)), then: licenses(large)},
		"or refunds it":            {when: steps(first, upgrade, upgrade.refunded("2026-07-02")), then: licenses(small)},
	})
}

func TestACheckoutThatNamesItsLicense(t *testing.T) {
	first, second := paid(1, "2026-01-01", personal), paid(2, "2026-01-20", personal)
	s, addon := inStripe(1, "2026-06-01", yearly), inStripe(1, "2026-06-01", extra)
	invoice := s.invoice(1, "2026-06-01", "2027-06-01")
	checkout := func(licenseID int64) action {
		snapshot := fact.Snapshot{Ref: ref("stripe", fact.KindLink, 1), AsOf: s.StartedAt}
		link := &fact.Link{Snapshot: snapshot, Between: []fact.Ref{ref("stripe", fact.KindCheckout, 1), s.Ref}, Reference: referenceOf(licenseID)}
		return func(shop *shop) { shop.hear(s.StartedAt, link) }
	}
	const untouched, subscribed = "personal, 1 seat, until 2027-01-01", "yearly, 1 seat, until 2027-06-01, renews"
	oneOff := paid(3, "2026-06-01", theme, personal).with(func(o *fact.Order) { o.Reference = referenceOf(1) })
	tell(t, map[string]story{
		"begins a subscription on it": {when: steps(first, checkout(1), invoice, s), then: licenses(subscribed)},
		"and takes back a key that its invoice had brought": {
			when: steps(first, s, invoice, checkout(1), s.invoice(2, "2027-06-01", "2028-06-01")),
			then: licenses("yearly, 1 seat, until 2028-06-01, renews", "cancelled"),
		},
		"but not one that a site uses by then": {
			when: steps(first, s, invoice, hasSites(2), checkout(1)), alerts: "reference_passed_over",
			then: licenses(untouched, subscribed),
		},
		"or a guess that its invoice had made": {
			when: steps(paid(1, "2025-06-10", personal), second, s, invoice, checkout(2)),
			then: licenses("personal, 1 seat, until 2026-06-10", subscribed),
		},
		"or an add-on that had gone to the buyer's own license": {
			when: steps(first, second.by(bob), addon, addon.invoice(1, "2026-06-01", "2027-06-01"), checkout(2)),
			then: licenses(untouched, "personal, 3 seats, until 2027-01-20, owner bob"),
		},
		"or to none": {
			when: steps(first, second, addon, addon.invoice(1, "2026-06-01", "2027-06-01"), checkout(2)),
			then: licenses(untouched, "personal, 3 seats, until 2027-01-20"),
		},
		"is for the line of its product": {
			when: steps(first, oneOff),
			then: licenses("personal, 1 seat, until 2028-01-01", "theme, 1 seat, until 2027-06-01"),
		},
	})
}
