package rules_test

import (
	"testing"

	"keybridge/billing/fact"
)

func TestAPaymentTakesAwayOnlyWhatItAdded(t *testing.T) {
	first, renewal := paid(1, "2026-01-01", personal).by(annLoggedIn), paid(2, "2026-12-01", personal).by(annLoggedIn)
	strangers := paid(2, "2026-04-01", business).by(impostor)
	tell(t, map[string]story{
		"a stranger's open chargeback does not suspend the owner": {
			when: steps(first, strangers, reversal(2, fact.DisputeOpen, "2026-04-10")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"nor does a lost one cancel the key, even after the owner's term": {
			when: steps(first, strangers, reversal(2, fact.DisputeLost, "2027-02-01")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"one that is won gives back what it had added": {
			when: steps(first, strangers, reversal(2, fact.DisputeOpen, "2026-04-10"), reversal(2, fact.DisputeClosed, "2026-05-10")),
			then: licenses("business, 5 seats, until 2028-01-01"),
		},
		"a stranger's refund leaves a trial its end": {
			when: steps(trial(personal, "2026-05-01"), strangers, strangers.refunded("2026-04-02")),
			then: licenses("personal, 1 seat, until 2026-05-01"),
		},
		"the owner's chargeback of a renewal leaves the year that is still running": {
			when: steps(first, renewal, reversal(2, fact.DisputeLost, "2026-12-10")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"once that year is over, an open one suspends, and the dates stay": {
			when: steps(first, renewal, reversal(2, fact.DisputeOpen, "2027-02-01")),
			then: licenses("personal, 1 seat, until 2028-01-01, suspended"),
		},
		"and a lost one cancels": {
			when: steps(first, renewal, reversal(2, fact.DisputeLost, "2027-02-01")),
			then: licenses("cancelled"),
		},
		"a refund that an admin's date hides raises an alert": {
			when: steps(first, renewal, adminSetsExpiry(1, "2028-01-08"), renewal.refunded("2026-12-05")), alerts: "hidden_refund",
			then: licenses("personal, 1 seat, until 2028-01-08"),
		},
		"so does one that a lifetime purchase hides": {
			when: steps(first, paid(2, "2026-02-01", foreverLarge).by(annLoggedIn), first.refunded("2026-03-01")), alerts: "hidden_refund",
			then: licenses("forever-large, 10 seats, for life"),
		},
	})
}

func TestAKeyForEachUnit(t *testing.T) {
	three := paid(1, "2026-01-01", client).times(3)
	const key, renewed = "client, 1 seat, until 2027-01-01", "client, 1 seat, until 2028-01-01"
	s := subscribed(11, paid(10, "2026-01-01", client)).with(func(s *fact.Subscription) { s.Lines[0].Quantity = 2 })
	tell(t, map[string]story{
		"three units are three keys": {when: steps(three, three.edited("2026-02-01")), then: licenses(key, key, key)},
		"refunding one cancels the last key that no site uses": {
			when: steps(three, hasSites(3), three.refundsUnits(1, "2026-02-01")),
			then: licenses(key, "cancelled", key),
		},
		"or else the last": {
			when: steps(three, hasSites(1), hasSites(2), hasSites(3), three.refundsUnits(1, "2026-02-01")),
			then: licenses(key, key, "cancelled"),
		},
		"and that choice stays when sites come and go": {
			when: steps(three, hasSites(3), three.refundsUnits(1, "2026-02-01"), action(func(s *shop) { s.license(3).HasSites = false }), three.refundsUnits(1, "2026-03-01")),
			then: licenses(key, "cancelled", key),
		},
		"a unit that is first seen refunded gets no key": {when: steps(three.refundsUnits(1, "2026-02-01")), then: licenses(key, key)},
		"three more renew all three": {
			when: steps(three, paid(2, "2026-12-20", client).times(3)),
			then: licenses(renewed, renewed, renewed),
		},
		"a subscription renews each of its keys": {
			when: steps(s, s.renewed()),
			then: licenses(renewed+", renews", renewed+", renews"),
		},
		"and with a unit less, not the one that no site uses": {
			when: steps(s, hasSites(2), s.renewed().with(func(s *fact.Subscription) { s.Lines[0].Quantity = 1 })),
			then: licenses(key, renewed+", renews"),
		},
	})
}
