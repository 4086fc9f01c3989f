package rules_test

import (
	"testing"

	"keybridge/billing/fact"
)

func TestAPaymentTakesAwayOnlyWhatItAdded(t *testing.T) {
	first, renewal := paid(1, "2026-01-01", personal).by(annLoggedIn), paid(2, "2026-12-01", personal).by(annLoggedIn)
	strangers := paid(2, "2026-04-01", business).by(impostor)
	signUp, both := paid(10, "2026-01-01", yearly), paid(10, "2026-01-01", yearly, theme)
	s, two, october := subscribed(11, signUp), subscribed(11, both), at("2026-10-01")
	early := s.renewal(12).with(func(o *fact.Order) { o.Early, o.AsOf, o.CreatedAt, o.PaidAt = true, october, october, &october })
	renewedEarly := s.renewed().with(func(s *fact.Subscription) { s.AsOf, s.LatestPayment = october, &october })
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
			when: steps(trial("2026-05-01"), strangers, strangers.refunded("2026-04-02")),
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
		"a dispute of a subscription's early renewal leaves the year that is still running": {
			when: steps(signUp, s, early, renewedEarly, reversal(12, fact.DisputeOpen, "2026-10-10")),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
		"also when it is lost": {
			when: steps(signUp, s, early, renewedEarly, reversal(12, fact.DisputeLost, "2026-10-10")),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
		"a refund reaches a plan that was switched away": {
			when: steps(signUp, s, s.switchesTo(shirt, "2026-01-05"), signUp.refunded("2026-01-06")),
			then: licenses("cancelled"),
		},
		"and a chargeback a line that was removed": {
			when: steps(two, both, two.withoutSecondLine("2026-01-05"), reversal(10, fact.DisputeLost, "2026-02-06")),
			then: licenses("cancelled", "cancelled"),
		},
		"a refund that an admin's date hides raises an alert": {
			when: steps(first, renewal, adminSetsFirstExpiry("2028-01-08"), renewal.refunded("2026-12-05")), alerts: "hidden_refund",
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
	signUp := paid(10, "2026-01-01", client).times(2)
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
		"a refunded unit stays the same one when the subscription ends": {
			when: steps(s, signUp, hasSites(2), signUp.refundsUnits(1, "2026-02-01"), s.becomes(fact.Ended, "2027-01-01"), signUp.refundsUnits(1, "2027-01-02")),
			then: licenses("cancelled", key),
		},
		"and with a unit less, not the one that no site uses": {
			when: steps(s, hasSites(2), s.renewed().with(func(s *fact.Subscription) { s.Lines[0].Quantity = 1 })),
			then: licenses(key, renewed+", renews"),
		},
	})
}
