package rules_test

import (
	"testing"

	"keybridge/billing/fact"
	"keybridge/lifecycle/customer"
)

func TestWhoseALicenseIs(t *testing.T) {
	first, renewal := paid(1, "2026-01-01", personal), paid(2, "2026-12-20", personal)
	nameless := first
	nameless.Buyer.Email = ""
	bobLoggedIn := customer.Buyer{Email: bob.Email, Account: "woocommerce/customer/2"}
	signUp, later := paid(10, "2026-01-01", yearly).by(annLoggedIn), paid(10, "2026-09-01", yearly).by(bob)
	s, rebuilt := subscribed(11, signUp), paid(1, "2026-09-01", theme).by(bob).keyed("b")
	withKey := func(s subscription, key string) subscription {
		return s.with(func(s *fact.Subscription) { s.KeyHash = fact.HashKey(key) })
	}
	forClient := paid(3, "2026-03-01", theme).by(customer.Buyer{Account: annLoggedIn.Account, Email: "client@example.org"})
	fixedTerm := paid(10, "2026-01-01", personal).by(annLoggedIn)
	gift := subscribed(11, fixedTerm).with(func(s *fact.Subscription) { s.Gift, s.Buyer = true, bobLoggedIn })
	made := func(date string, owner customer.Buyer) action {
		account := &fact.Account{Snapshot: fact.Snapshot{Ref: fact.Ref(annLoggedIn.Account), AsOf: at(date)}, Buyer: owner, CreatedAt: new(at(date))}
		return func(s *shop) { s.hear(at(date), account) }
	}
	tell(t, map[string]story{
		"correcting a guest's address moves the key": {
			when: steps(first, first.by(bob).edited("2026-01-02")),
			then: licenses("personal, 1 seat, until 2027-01-01, owner bob"),
		},
		"correcting the address of a renewal moves no key": {
			when: steps(first, renewal, renewal.by(bob).edited("2026-12-21")), alerts: "address_corrected",
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"an order that is given to another account takes its key along": {
			when: steps(first.by(annLoggedIn), first.by(bobLoggedIn).edited("2026-01-02")),
			then: licenses("personal, 1 seat, until 2027-01-01, owner bob"),
		},
		"but not a key that other orders have paid for too": {
			when: steps(first.by(annLoggedIn), renewal.by(annLoggedIn), first.by(bobLoggedIn).edited("2026-12-21")), alerts: "address_corrected",
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"a subscription takes its key along, whatever its orders say": {
			when: steps(signUp, s, s.renewal(12), s.renewed(), s.renewed().with(func(s *fact.Subscription) { s.Buyer, s.AsOf = bobLoggedIn, at("2027-02-01") })),
			then: licenses("yearly, 1 seat, until 2028-01-01, renews, owner bob"),
		},
		"anonymizing an order gives its key to nobody, and the admin is told": {
			when: steps(first.by(annLoggedIn), first.anonymized()), alerts: "buyer_anonymized",
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"an order that is first seen anonymized raises no alert": {
			when: steps(first.anonymized()),
			then: licenses("personal, 1 seat, until 2027-01-01, owner unknown"),
		},
		"whatever it has paid for":         {when: steps(paid(1, "2020-01-01", extra, yearly).anonymized(), on("2026-02-03"))},
		"even an add-on without a license": {when: steps(paid(1, "2020-01-01", extra).anonymized())},
		"a gift belongs to its recipient": {
			when: steps(gift, fixedTerm),
			then: licenses("personal, 1 seat, until 2027-01-01, renews, owner bob"),
		},
		"who does not get a key that the payer has seen": {
			when: steps(fixedTerm, gift),
			then: licenses("cancelled", "personal, 1 seat, until 2027-01-01, renews, owner bob"),
		},
		"another order with the same id has a key of its own": {
			when: steps(first.keyed("a"), rebuilt), alerts: "reused_id",
			then: licenses("personal, 1 seat, until 2027-01-01", "theme, 1 seat, until 2027-09-01, owner bob"),
		},
		"and each is refunded by itself, in whichever order they come": {
			when: steps(rebuilt, first.keyed("a"), first.keyed("a").refunded("2026-02-01"), rebuilt), alerts: "reused_id",
			then: licenses("theme, 1 seat, until 2027-09-01, owner bob", "cancelled"),
		},
		"an order without a key is the one that is known": {
			when: steps(first.keyed("a"), first.refunded("2026-02-01")),
			then: licenses("cancelled"),
		},
		"another subscription with the same id has a key of its own": {
			when: steps(signUp.keyed("a"), withKey(s, "b"), later.keyed("c"), withKey(subscribed(11, later), "d")), alerts: "reused_id",
			then: licenses("yearly, 1 seat, until 2027-01-01, renews", "yearly, 1 seat, until 2027-09-01, renews, owner bob"),
		},
		"another account with the same id gets none of the old one's keys": {
			when: steps(made("2025-01-01", ann), first.by(annLoggedIn), made("2026-09-01", bob), first.by(annLoggedIn).edited("2026-10-01"),
				renewal.by(customer.Buyer{Account: annLoggedIn.Account, Email: bob.Email})), alerts: "reused_id",
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-12-20, owner bob"),
		},
		"an account's keys follow its own address": {
			when: steps(first.by(annLoggedIn), accountHas(annLoggedIn, "anna@example.org", "2026-02-01")),
			then: licenses("personal, 1 seat, until 2027-01-01, owner anna"),
		},
		"an order for a client moves no key, even if the account's subscription was seen after it": {
			when: steps(signUp, s.with(func(s *fact.Subscription) { s.AsOf = at("2026-03-02") }), forClient),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews", "theme, 1 seat, until 2027-03-01"),
		},
		"an order without an address gets its key, and an alert": {
			when: steps(nameless), alerts: "no_address",
			then: licenses("personal, 1 seat, until 2027-01-01, owner unknown"),
		},
		"adding the address closes the alert": {
			when: steps(nameless, first.edited("2026-01-02")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
	})
}
