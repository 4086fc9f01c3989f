package rules_test

import (
	"testing"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
)

func TestWhereAPurchaseGoes(t *testing.T) {
	first := paid(1, "2026-01-01", personal)
	signUp := paid(10, "2026-01-01", yearly)
	running := subscribed(11, signUp)
	tell(t, map[string]story{
		"a first purchase gets a new key": {
			when: steps(first), reasons: "new_key",
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"three of a plan are one key with three times the seats": {
			when: steps(paid(1, "2026-01-01", business).times(3)),
			then: licenses("business, 15 seats, until 2027-01-01"),
		},
		"two lines of one order are two keys": {
			when: steps(paid(1, "2026-01-01", personal, business)), reasons: "new_key new_key",
			then: licenses("personal, 1 seat, until 2027-01-01", "business, 5 seats, until 2027-01-01"),
		},
		"the same order sent twice adds nothing": {
			when: steps(first, first, first.edited("2026-12-01")),
			then: licenses("personal, 1 seat, until 2027-01-01"),
		},
		"buying again in mid-term is a second key": {
			when: steps(first, paid(2, "2026-11-01", personal)), reasons: "new_key new_key",
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-11-01"),
		},
		"buying again within 60 days of the expiry renews, and loses no day": {
			when: steps(first, paid(2, "2026-11-02", personal)), reasons: "new_key renewal",
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"buying again after the expiry renews from the payment": {
			when: steps(first, paid(2, "2027-06-01", personal)), reasons: "new_key renewal",
			then: licenses("personal, 1 seat, until 2028-06-01"),
		},
		"a larger plan upgrades at any time": {
			when: steps(first, paid(2, "2026-03-01", business)), reasons: "new_key upgrade",
			then: licenses("business, 5 seats, until 2028-01-01"),
		},
		"a smaller plan never shrinks a license": {
			when: steps(paid(1, "2026-01-01", business), paid(2, "2026-12-15", personal)),
			then: licenses("business, 5 seats, until 2027-01-01", "personal, 1 seat, until 2027-12-15"),
		},
		"a yearly plan does not upgrade a lifetime license": {
			when: steps(paid(1, "2026-01-01", forever), paid(2, "2026-03-01", business)),
			then: licenses("forever, 1 seat, for life", "business, 5 seats, until 2027-03-01"),
		},
		"a larger lifetime plan upgrades a lifetime license": {
			when: steps(paid(1, "2026-01-01", forever), paid(2, "2026-03-01", foreverLarge)), reasons: "new_key upgrade",
			then: licenses("forever-large, 10 seats, for life"),
		},
		"a product that is sold anew each time is never renewed": {
			when: steps(paid(1, "2026-01-01", theme), paid(2, "2026-12-20", theme)),
			then: licenses("theme, 1 seat, until 2027-01-01", "theme, 1 seat, until 2027-12-20"),
		},
		"paying promotes a trial, and the term starts at the payment": {
			when: steps(trial("2026-01-15"), paid(1, "2026-01-10", business)), reasons: "promotion",
			then: licenses("business, 5 seats, until 2027-01-10"),
		},
		"a trial that a stranger began in the buyer's name is not promoted": {
			when: steps(subscribed(11, signUp.by(impostor)).inTrialUntil("2026-01-15").becomes(fact.Ended, "2026-01-15"), paid(1, "2026-02-01", personal)),
			then: licenses("yearly, 1 seat, until 2026-01-15, trial", "personal, 1 seat, until 2027-02-01"),
		},
		"a license that was given by hand is renewed like any other": {
			when: steps(byHand(personal, "2026-02-01"), paid(1, "2026-01-20", personal)), reasons: "renewal",
			then: licenses("personal, 1 seat, until 2027-02-01"),
		},
		"a key that still works is renewed before one that has lapsed": {
			when: steps(first, paid(2, "2026-09-01", personal), paid(3, "2027-08-25", personal)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2028-09-01"),
		},
		"and before an old trial": {
			when: steps(first, trial("2026-06-15"), paid(2, "2026-12-20", personal)),
			then: licenses("personal, 1 seat, until 2028-01-01", "personal, 1 seat, until 2026-06-15, trial"),
		},
		"a key that still works is upgraded before a lapsed one is renewed": {
			when: steps(first, paid(2, "2026-09-01", personal), paid(3, "2027-03-01", business)), reasons: "new_key new_key upgrade",
			then: licenses("personal, 1 seat, until 2027-01-01", "business, 5 seats, until 2028-09-01"),
		},
		"of two keys that are due, the one that has sites is renewed": {
			when: steps(first, paid(2, "2026-01-20", personal), hasSites(2), paid(3, "2026-12-20", personal)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2028-01-20"),
		},
		"or else the one that expires nearest, and the admin is told of the guess": {
			when: steps(first, paid(2, "2026-01-20", personal), paid(3, "2026-12-20", personal)), alerts: "renewal_guessed",
			then: licenses("personal, 1 seat, until 2028-01-01", "personal, 1 seat, until 2027-01-20"),
		},
		"an order that renews both keys has guessed nothing": {
			when: steps(first, paid(2, "2026-01-20", personal), paid(3, "2026-12-20", personal, personal)),
			then: licenses("personal, 1 seat, until 2028-01-01", "personal, 1 seat, until 2028-01-20"),
		},
		"of two keys that have lapsed, the later one is renewed": {
			when: steps(first, paid(2, "2026-06-01", personal), paid(3, "2028-01-01", personal)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2029-01-01"),
		},
		"a subscription whose key was cancelled by mistake finds the replacement": {
			when: steps(running, adminCancelsFirst(), byHand(yearly, "2027-01-01"), running.renewed()), reasons: "new_key renewal",
			then: licenses("cancelled", "yearly, 1 seat, until 2028-01-01, renews"),
		},
		"a new subscription leaves alone the imported key of one that is still to come": {
			when: steps(imported(ann.Email, yearly, "2026-02-01", ref("woocommerce", fact.KindSubscription, 99)), running),
			then: licenses("yearly, 1 seat, until 2026-02-01", "yearly, 1 seat, until 2027-01-01, renews"),
		},
		"someone else's purchase renews nothing": {
			when: steps(first, paid(2, "2026-12-20", personal).by(bob)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-12-20, owner bob"),
		},
		"a guest who has since made an account renews by the address": {
			when: steps(first, paid(2, "2026-12-20", personal).by(annLoggedIn)),
			then: licenses("personal, 1 seat, until 2028-01-01"),
		},
		"a suspended license is passed over": {
			when: steps(first, adminSuspends(1), paid(2, "2026-12-20", personal)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-12-20"),
		},
		"a cancelled license is passed over": {
			when: steps(first, adminCancelsFirst(), paid(2, "2026-12-20", personal)),
			then: licenses("cancelled", "personal, 1 seat, until 2027-12-20"),
		},
		"a license with a running subscription is passed over": {
			when: steps(signUp, running, paid(2, "2026-12-20", personal)),
			then: licenses("yearly, 1 seat, until 2027-01-01, renews", "personal, 1 seat, until 2027-12-20"),
		},
		"an old order that the shop sends again upgrades nothing": {
			when: steps(first, paid(2, "2020-01-01", business).edited("2026-02-01")),
			then: licenses("personal, 1 seat, until 2027-01-01", "business, 5 seats, until 2021-01-01"),
		},
		"a subscription continues a one-off license that is due": {
			when: steps(first, subscribed(11, paid(10, "2026-12-01", yearly))), reasons: "new_key renewal",
			then: licenses("yearly, 1 seat, until 2027-12-01, renews"),
		},
	})
}

func TestWhereAnAddOnGoes(t *testing.T) {
	first, second := paid(1, "2026-01-01", personal), paid(2, "2026-02-01", personal)
	withAddon := subscribed(11, paid(10, "2026-01-01", yearly, extra))
	tell(t, map[string]story{
		"to the license of its own order": {
			when: steps(first, paid(2, "2026-02-01", extra, personal)), reasons: "new_key new_key same_order",
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 3 seats, until 2027-02-01"),
		},
		"to the buyer's only license, through its renewals": {
			when: steps(first, paid(2, "2026-02-01", extra).times(2), paid(3, "2026-12-20", personal)), reasons: "new_key only_license renewal",
			then: licenses("personal, 5 seats, until 2028-01-01"),
		},
		"to a license whose order arrives later": {
			when: steps(paid(2, "2026-02-01", extra), first),
			then: licenses("personal, 3 seats, until 2027-01-01"),
		},
		"to a license that its buyer gets afterwards": {
			when: steps(paid(2, "2026-02-01", extra), paid(3, "2026-02-02", personal)),
			then: licenses("personal, 3 seats, until 2027-02-02"),
		},
		"nowhere, if the buyer has two": {
			when: steps(first, second, paid(3, "2026-03-01", extra)), alerts: "unplaced_addon",
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-02-01"),
		},
		"to the one of two that an admin picks": {
			when: steps(first, second, paid(3, "2026-03-01", extra), admin(rules.PlaceAddon{PurchaseID: 3, LicenseID: 2})), reasons: "new_key new_key admin",
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 3 seats, until 2027-02-01"),
		},
		"to the new key when its own subscription pays again after a cancellation": {
			when: steps(withAddon, adminCancelsFirst(), withAddon.renewed()),
			then: licenses("cancelled", "yearly, 3 seats, until 2028-01-01, renews"),
		},
		"to the new key when a refunded order is paid again": {
			when: steps(first, paid(2, "2026-02-01", extra), first.refunded("2026-03-01"), first.edited("2026-03-02")),
			then: licenses("cancelled", "personal, 3 seats, until 2027-01-01"),
		},
	})
}

func TestImportedKeys(t *testing.T) {
	old, signUp := paid(1, "2025-06-01", personal), paid(10, "2025-06-01", yearly)
	running := subscribed(11, signUp)
	tell(t, map[string]story{
		"the order that a key came in with gives no second key and no more time": {
			when: steps(imported(ann.Email, personal, "2026-06-01", old.Ref), old), reasons: "import",
			then: licenses("personal, 1 seat, until 2026-06-01"),
		},
		"nor does an earlier order whose time is in the imported expiry": {
			when: steps(imported(ann.Email, personal, "2026-06-01", old.Ref), old, paid(2, "2024-06-01", personal)), reasons: "import counted_by_import",
			then: licenses("personal, 1 seat, until 2026-06-01"),
		},
		"a later purchase renews from the imported expiry": {
			when: steps(imported(ann.Email, personal, "2026-06-01", old.Ref), old, paid(2, "2026-05-01", personal)), reasons: "import renewal",
			then: licenses("personal, 1 seat, until 2027-06-01"),
		},
		"a key without an owner goes to the buyer of its order": {
			when: steps(imported("", personal, "2026-06-01", old.Ref), old.by(bob)),
			then: licenses("personal, 1 seat, until 2026-06-01, owner bob"),
		},
		"a key for each unit stays a key for each unit": {
			when: steps(imported(ann.Email, personal, "2026-06-01", old.Ref), imported(ann.Email, personal, "2026-06-01", old.Ref), old.times(2)),
			then: licenses("personal, 1 seat, until 2026-06-01", "personal, 1 seat, until 2026-06-01"),
		},
		"a subscription renews every key that came in with it": {
			when: steps(imported(ann.Email, yearly, "2026-06-01", running.Ref), imported(ann.Email, yearly, "2026-06-01", running.Ref), running, running.renewed()),
			then: licenses("yearly, 1 seat, until 2027-06-01, renews", "yearly, 1 seat, until 2027-06-01, renews"),
		},
		"refunding its one order cancels it": {
			when: steps(imported(ann.Email, personal, "2026-06-01", old.Ref), old.refunded("2026-02-01")),
			then: licenses("cancelled"),
		},
		"a key with more time than the refunded order paid for stays, with an alert": {
			when: steps(imported(ann.Email, personal, "2028-06-01", old.Ref), old.refunded("2026-02-01")), alerts: "imported_payment_taken_back",
			then: licenses("personal, 1 seat, until 2028-06-01"),
		},
	})
}
