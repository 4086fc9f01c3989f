package rules_test

import (
	"testing"

	"keybridge/billing/fact"
)

func TestSubscriptionPluginsThatSendOnlyOrders(t *testing.T) {
	first, renewal := paid(1, "2026-01-01", personal).begins(50), paid(2, "2027-01-01", personal).renews(50)
	ofFirst := func(o order) order { return o.with(func(o *fact.Order) { o.Series.First = first.Ref }) }
	tell(t, map[string]story{
		"each order adds the plan's term to one key": {
			when: steps(first, renewal), reasons: "new_key subscription",
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"in whichever order they come": {
			when: steps(renewal, first),
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"also for a product that is sold anew each time": {
			when: steps(paid(1, "2026-01-01", theme).begins(50), paid(2, "2027-01-01", theme).renews(50)),
			then: licenses("theme, 1 seat, until 2028-01-01"),
		},
		"a renewal goes to its own key, not to the one that ended": {
			when: steps(first, paid(3, "2026-06-01", personal).begins(51), paid(4, "2027-06-01", personal).renews(51)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2028-06-01"),
		},
		"a second monthly subscription is a second key": {
			when: steps(paid(1, "2026-01-01", month).begins(50), paid(2, "2026-01-03", month).begins(51)),
			then: licenses("month, 1 seat, until 2026-01-31", "month, 1 seat, until 2026-02-02"),
		},
		"subscribing again after one has ended brings its key back": {
			when: steps(first, paid(3, "2027-06-01", personal).begins(51)), reasons: "new_key renewal",
			then: licenses("personal, 1 seat, until 2028-06-01"),
		},
		"two subscriptions of one cart each renew their own key": {
			when: steps(paid(1, "2026-01-01", personal, personal).begins(51), ofFirst(paid(2, "2027-01-01", personal).renews(50)),
				ofFirst(paid(3, "2027-01-01", personal).renews(51)), ofFirst(paid(4, "2028-01-01", personal).renews(51))),
			then: licenses("personal, 1 seat, until 2029-01-01", "personal, 1 seat, until 2028-01-01"),
		},
		"an ordinary product in the same cart is renewed by buying it again": {
			when: steps(paid(1, "2026-01-01", month, personal).begins(50), paid(2, "2026-12-20", personal)),
			then: licenses("month, 1 seat, until 2026-01-31", "personal, 1 seat, until 2028-01-01"),
		},
		"a renewal that names nothing goes to the buyer's subscription": {
			when: steps(paid(1, "2026-01-01", month).begins(), paid(2, "2026-01-31", month).renews()),
			then: licenses("month, 1 seat, until 2026-03-02"),
		},
		"so does one whose first order named nothing": {
			when: steps(paid(1, "2026-01-01", month).begins(), paid(2, "2026-01-31", month).renews(50)),
			then: licenses("month, 1 seat, until 2026-03-02"),
		},
		"a monthly subscription is one, whatever else was in the cart": {
			when: steps(paid(1, "2026-01-01", month, shirt).begins(50), paid(2, "2026-01-03", month).begins(51)),
			then: licenses("month, 1 seat, until 2026-01-31", "month, 1 seat, until 2026-02-02"),
		},
		"and so is a bundle": {
			when: steps(paid(1, "2026-01-01", personal, theme).bundled().begins(50), paid(2, "2026-12-01", personal).begins(51)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-12-01"),
		},
		"renewing an add-on adds no seats, in whichever order the payments come": {
			when: steps(paid(1, "2026-01-01", personal, extra).begins(50), paid(3, "2028-01-01", personal, extra).renews(50), paid(2, "2027-01-01", personal, extra).renews(50)),
			then: licenses("personal, 3 seats, until 2029-01-01"),
		},
		"a rebuilt shop gives a subscription's id to someone else, who gets a key of their own": {
			when: steps(first.keyed("a"), renewal, paid(1, "2027-06-01", personal).by(bob).keyed("c").begins(50), paid(3, "2028-06-01", personal).by(bob).renews(50)), alerts: "reused_id",
			then: licenses("personal, 1 seat, until 2028-01-01", "personal, 1 seat, until 2029-06-01, owner bob"),
		},
		"a renewal of a cancelled license finds its replacement": {
			when: steps(first, adminCancelsFirst(), byHand(personal, "2027-01-01"), renewal),
			then: licenses("cancelled", "personal, 1 seat, until 2028-01-01"),
		},
		"free units on a renewal add no seats": {
			when: steps(first, renewal.times(2)),
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"a free first order is a trial, as long as the shop says": {
			when: steps(first.free().with(func(o *fact.Order) { o.Products = map[string]fact.Product{personal: {Trial: "14d"}} })),
			then: licenses("personal, 1 seat, until 2026-01-15, trial"),
		},
		"or else as long as the catalog says": {
			when: steps(paid(1, "2026-01-01", client).begins(50).free()),
			then: licenses("client, 1 seat, until 2026-01-08, trial"),
		},
		"or else 30 days": {
			when: steps(first.free()),
			then: licenses("personal, 1 seat, until 2026-01-31, trial"),
		},
		"the first payment promotes it": {
			when: steps(first.free(), paid(2, "2026-01-15", personal).renews(50)),
			then: licenses("personal, 1 seat, until 2027-01-15"),
		},
		"a trial of a larger plan lends its seats": {
			when: steps(paid(3, "2026-01-01", personal), paid(4, "2026-03-01", business).begins(50).free()),
			then: licenses("business, 5 seats, until 2027-01-01"),
		},
		"until it is over": {
			when: steps(paid(3, "2026-01-01", personal), paid(4, "2026-03-01", business).begins(50).free(), on("2026-04-01")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"a plan without a term takes the period that the line tells": {
			when: steps(paid(1, "2026-01-01", yearly).begins(50).with(func(o *fact.Order) { o.Lines[0].Period = "6m" })),
			then: licenses("yearly, 1 seat, until 2026-07-01"),
		},
		"or else raises an alert at once": {when: steps(paid(1, "2026-01-01", yearly).begins(50)), alerts: "missing_subscription"},
		"an earlier renewal adds nothing to an imported key": {
			when: steps(on("2027-02-01"), imported(ann.Email, personal, "2028-01-01", first.Ref), first, renewal),
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
	})
}
