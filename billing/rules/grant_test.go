package rules_test

import (
	"testing"

	"keybridge/billing/fact"
	"keybridge/lifecycle/license"
)

func TestWhatAnOrderGrants(t *testing.T) {
	first, renewal := paid(1, "2026-01-01", personal), paid(2, "2026-12-20", personal)
	unpaid := first.becomes(fact.Unpaid, "2026-01-01")
	unpaid.PaidAt = nil
	tell(t, map[string]story{
		"nothing while it is unpaid":                {when: steps(unpaid)},
		"nothing for an item that needs no license": {when: steps(paid(1, "2026-01-01", shirt))},
		"nothing if it is first seen refunded":      {when: steps(first.refunded("2026-01-02"), first)},
		"an alert for an item that has no plan":     {when: steps(paid(1, "2026-01-01", unlisted)), alerts: "unmapped_item"},
		"an alert for a status of a plugin's own":   {when: steps(unpaid.becomes(fact.Unknown, "2026-01-01")), alerts: "unknown_order_status"},
		"a key once its item has a plan": {
			when: steps(paid(1, "2026-01-01", shirt), catalogChanges("[10] }\nignore:\n  woocommerce: [20]", "[10, 20] }\nignore:"), on("2026-01-05")),
			then: licenses("season, 3 seats, until 2026-04-11"),
		},
		"the term that it was sold with": {
			when: steps(first, catalogChanges("term: 1y", "term: 2y"), first.edited("2026-02-01")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a refund of the only order cancels the key": {
			when: steps(first, first.refunded("2026-02-01")),
			then: licenses("cancelled"),
		},
		"a refund of a renewal takes only its year": {
			when: steps(first, renewal, renewal.refunded("2026-12-21")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a refund of an upgrade takes its plan too": {
			when: steps(first, paid(2, "2026-03-01", business), paid(2, "2026-03-01", business).refunded("2026-03-02")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a refund of one unit of three takes its seats": {
			when: steps(first.times(3), first.times(3).refundsUnits(1, "2026-02-01")),
			then: licenses("personal, 2 seats, until 2027-01-01"),
		},
		"a refund of an amount takes nothing": {
			when: steps(first, first.refundsUnits(0, "2026-02-01")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a refund of an unknown line raises an alert": {
			when: steps(first, first.partlyRefunded("2026-02-01")), alerts: "unplaced_refund",
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a line that is removed counts as refunded": {
			when: steps(paid(1, "2026-01-01", personal, theme), paid(1, "2026-01-01", personal, theme).withoutSecondLine("2026-02-01")),
			then: licenses("personal, 1 seat, until 2027-01-01", "cancelled"),
		},
		"an order that is put on hold suspends its key": {
			when: steps(first, first.becomes(fact.Unpaid, "2026-02-01")),
			then: licenses("personal, 1 seat, until 2027-01-01, suspended"),
		},
		"an add-on that is put on hold only loses its seats": {
			when: steps(first, paid(2, "2026-02-01", extra), paid(2, "2026-02-01", extra).becomes(fact.Unpaid, "2026-02-02")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a chargeback suspends the key while it is open": {
			when: steps(first, reversal(1, fact.DisputeOpen, "2026-02-01")),
			then: licenses("personal, 1 seat, until 2027-01-01, suspended"),
		},
		"a chargeback that is won leaves the key": {
			when: steps(first, reversal(1, fact.DisputeOpen, "2026-02-01"), reversal(1, fact.DisputeClosed, "2026-03-01")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a chargeback that is lost cancels it": {
			when: steps(first, reversal(1, fact.DisputeLost, "2026-03-01"), reversal(1, fact.DisputeOpen, "2026-02-01")),
			then: licenses("cancelled"),
		},
		"a bank's inquiry only raises an alert": {
			when: steps(first, reversal(1, fact.Inquiry, "2026-02-01")), alerts: "payment_inquiry",
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a refund whose payment never comes raises an alert": {
			when: steps(reversal(1, fact.RefundedInFull, "2026-02-01"), on("2026-02-02")), alerts: "unplaced_refund",
		},
		"a refund that comes without lines still counts": {
			when: steps(first, first.refunded("2026-02-01").with(func(o *fact.Order) { o.Lines = []fact.Line{} })),
			then: licenses("cancelled"),
		},
		"an admin's plan stands when a line gets the id of its translation": {
			when: steps(paid(1, "2026-01-01", client), adminSetsPlan(1, business), paid(1, "2026-01-01", clientInGerman).edited("2026-02-01")),
			then: licenses("business, 5 seats, until 2027-01-01"),
		},
		"a translation that the catalog lacks sells the plan of its original": {
			when: steps(paid(1, "2026-01-01", unlisted).with(func(o *fact.Order) {
				o.Products = map[string]fact.Product{unlisted: {Translations: []string{personal}}}
			})),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"the parts of a bundle that has a plan get no keys": {
			when: steps(paid(1, "2026-01-01", theme, personal, unlisted).bundled()),
			then: licenses("theme, 1 seat, until 2027-01-01"),
		},
		"the parts of a bundle without a plan do, and are refunded with it": {
			when: steps(paid(1, "2026-01-01", shirt, personal).bundled(), paid(1, "2026-01-01", shirt, personal).bundled().refundsUnits(1, "2026-02-01")),
			then: licenses("cancelled"),
		},
		"an admin's date stands, and later payments add to it": {
			when: steps(first, adminSetsFirstExpiry("2027-02-01"), first.edited("2026-06-01"), renewal),
			then: licenses("personal, 1 seat, until 2028-02-01"),
		},
		"an admin's plan stands when the order is sent again": {
			when: steps(first.times(2), adminSetsPlan(1, business), first.edited("2026-06-01")),
			then: licenses("business, 5 seats, until 2027-01-01"),
		},
	})
}

func TestWhatASubscriptionGrants(t *testing.T) {
	signUp := paid(10, "2026-01-01", yearly)
	s := subscribed(11, signUp)
	renewal, again := s.renewal(12), paid(20, "2027-03-01", yearly)
	oneMonth, monthlyAddon := subscribed(31, paid(30, "2026-02-01", yearlyLarge)).every("1m"), subscribed(31, paid(30, "2026-02-01", extra)).every("1m")
	two := subscribed(11, paid(10, "2026-01-01", yearly, theme))
	tell(t, map[string]story{
		"one key, whichever of it and its order comes first": {
			when: steps(s, signUp),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
		"an alert if it never follows its order": {when: steps(signUp, on("2026-01-02")), alerts: "missing_subscription"},
		"a renewal moves the date of the same key": {
			when: steps(signUp, s, renewal, s.renewed(), s), reasons: "new_key",
			then: licenses("yearly, 1 seat, until 2028-01-01, renews"),
		},
		"a free trial is a trial": {
			when: steps(s.inTrialUntil("2026-01-31")),
			then: licenses("yearly, 1 seat, until 2026-01-31, trial, renews"),
		},
		"the first payment ends the trial": {
			when: steps(s.inTrialUntil("2026-01-15"), s.inTrialUntil("2026-01-15").renewed()),
			then: licenses("yearly, 1 seat, until 2027-01-15, renews"),
		},
		"a cancellation keeps the time that was paid for": {
			when: steps(s, s.becomes(fact.Ending, "2026-06-01")),
			then: licenses("yearly, 1 seat, until 2027-01-01"),
		},
		"so does the trash": {
			when: steps(s, s.trashed("2026-06-01")),
			then: licenses("yearly, 1 seat, until 2027-01-01"),
		},
		"so does a line that is taken off": {
			when: steps(two, two.withoutSecondLine("2026-06-01").renewed()),
			then: licenses("yearly, 1 seat, until 2028-01-01, renews", "theme, 1 seat, until 2027-01-01"),
		},
		"also if the news that it was taken off comes first": {
			when: steps(paid(10, "2026-01-01", yearly, theme).with(func(o *fact.Order) { o.Lines[1].Billing = fact.Recurring }), two.withoutSecondLine("2026-01-02"), two),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews", "theme, 1 seat, until 2027-01-01"),
		},
		"a switch that is heard of first gives no key for the old plan": {
			when: steps(signUp, s.switchesTo(yearlyLarge, "2026-06-01"), s),
			then: licenses("yearly-large, 10 seats, until 2027-01-01, renews"),
		},
		"a snapshot without lines still renews": {
			when: steps(s, s.renewed().with(func(s *fact.Subscription) { s.Lines = nil })),
			then: licenses("yearly, 1 seat, until 2028-01-01, renews"),
		},
		"a switch to an ignored item ends the plan at its paid date": {
			when: steps(s, s.renewed().switchesTo(shirt, "2027-01-01")),
			then: licenses("yearly, 1 seat, until 2027-01-01"),
		},
		"a switch to an unmapped item does too, with an alert": {
			when: steps(s, s.renewed().switchesTo(unlisted, "2027-01-01")), alerts: "unmapped_item",
			then: licenses("yearly, 1 seat, until 2027-01-01"),
		},
		"a month of a larger plan lasts a month": {
			when: steps(paid(1, "2026-01-01", personal), oneMonth, oneMonth.becomes(fact.Ending, "2026-02-10"), on("2026-02-28")),
			then: licenses("yearly-large, 10 seats, until 2027-01-01"),
		},
		"and then the license has its own plan again, without any webhook": {
			when: steps(paid(1, "2026-01-01", personal), oneMonth, oneMonth.becomes(fact.Ending, "2026-02-10"), on("2026-03-01")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"an add-on keeps its seats during grace, while its renewal is under way": {
			when: steps(s, monthlyAddon, on("2026-03-02")),
			then: licenses("yearly, 3 seats, until 2027-01-01, renews"),
		},
		"and loses them if that is not paid": {
			when: steps(s, monthlyAddon, on("2026-03-05")),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
		"a date that is edited in the shop gives a cancelled key no successor": {
			when: steps(s, adminCancelsFirst(), s.with(func(s *fact.Subscription) { s.AsOf, s.PaidThrough = at("2026-06-01"), new(at("2027-03-01")) })),
			then: licenses("cancelled"),
		},
		"an alert at once for an order by hand, which gets no subscription": {
			when: steps(signUp.with(func(o *fact.Order) { o.ByHand = true })), alerts: "missing_subscription",
		},
		"suspending it in the shop suspends the key": {
			when: steps(s, s.becomes(fact.Held, "2026-06-01")),
			then: licenses("yearly, 1 seat, until 2027-01-01, suspended, renews"),
		},
		"a switch changes the plan of the same key": {
			when: steps(s, s.switchesTo(yearlyLarge, "2026-06-01")),
			then: licenses("yearly-large, 10 seats, until 2027-01-01, renews"),
		},
		"resubscribing brings the old key back": {
			when: steps(s.becomes(fact.Ended, "2027-01-01"), subscribed(21, again).resubscribes(s)), reasons: "new_key subscription",
			then: licenses("yearly, 1 seat, until 2028-03-01, renews"),
		},
		"an order that was taken for a one-off gives its key to its subscription": {
			when: steps(paid(10, "2026-01-01", personal), subscribed(11, paid(10, "2026-01-01", personal)).every("1m")), reasons: "new_key subscription",
			then: licenses("personal, 1 seat, until 2026-02-01, renews"),
		},
		"a refund of its first order cancels the key": {
			when: steps(signUp, s, signUp.refunded("2026-01-05")),
			then: licenses("cancelled"),
		},
		"its order in another language is no second key": {
			when: steps(paid(10, "2026-01-01", client), subscribed(11, paid(10, "2026-01-01", clientInGerman))),
			then: licenses("client, 1 seat, until 2027-01-01, renews"),
		},
		"the first order keeps its term if the subscription is first seen switched to no plan": {
			when: steps(signUp, s.switchesTo(shirt, "2026-01-05"), on("2026-01-10")),
			then: licenses("yearly, 1 seat, until 2027-01-01"),
		},
		"an admin's date does not keep a monthly plan on a yearly license": {
			when: steps(paid(1, "2026-01-01", personal), oneMonth, adminSetsFirstExpiry("2027-01-08"), oneMonth.becomes(fact.Ended, "2026-03-01"), on("2026-06-01")),
			then: licenses("personal, 1 seat, until 2027-01-08"),
		},
		"a snapshot without lines does not hide a switch that arrives after it": {
			when: steps(s, s.with(func(s *fact.Subscription) { s.Lines, s.AsOf = nil, at("2026-03-01") }), s.switchesTo(yearlyLarge, "2026-02-28")),
			then: licenses("yearly-large, 10 seats, until 2027-01-01, renews"),
		},
		"a refund of the latest renewal takes that year": {
			when: steps(signUp, s, renewal, s.renewed(), renewal.refunded("2027-01-05")),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
		"a refund of an earlier payment only raises an alert": {
			when: steps(signUp, s, renewal, s.renewed(), signUp.refunded("2027-01-05")), alerts: "older_payment_taken_back",
			then: licenses("yearly, 1 seat, until 2028-01-01, renews"),
		},
	})
}

func TestWhatInvoicesGrant(t *testing.T) {
	s := inStripe(1, "2026-01-01", yearly)
	first, second := s.invoice(1, "2026-01-01", "2027-01-01"), s.invoice(2, "2027-01-01", "2028-01-01")
	tell(t, map[string]story{
		"nothing until one is paid": {when: steps(s)},
		"the period of the latest, in any order": {
			when: steps(second, s, first),
			then: licenses("yearly, 1 seat, until 2028-01-01, renews"),
		},
		"no more time for a renewal that failed": {
			when: steps(s, first, s.becomes(fact.Due, "2027-01-02")),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
		"no time beyond a cancellation with immediate effect": {
			when: steps(s, first, s.becomes(fact.Ended, "2026-06-01")),
			then: licenses("yearly, 1 seat, until 2026-06-01"),
		},
		"the new plan after a change": {
			when: steps(s, first, s.switchesTo(yearlyLarge, "2026-06-01")),
			then: licenses("yearly-large, 10 seats, until 2027-01-01, renews"),
		},
		"the year before when the latest is refunded": {
			when: steps(s, first, second, reversal(2, fact.RefundedInFull, "2027-01-05")),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
	})
}

func TestASwitchIsMailedAlthoughItsSubscriptionIsOld(t *testing.T) {
	s := newShop(t)
	switched := subscribed(11, paid(10, "2026-01-01", yearly)).switchesTo(yearlyLarge, "2026-08-01")
	paid(12, "2026-08-01", yearlyLarge).with(func(o *fact.Order) { o.Switches = []fact.Ref{switched.Ref} }).happen(s)
	if changes := s.do(s.news(&switched.Subscription)).Licenses; len(changes) != 1 || changes[0].Tell != license.Everyone {
		t.Errorf("the changes are %+v", changes)
	}
}
