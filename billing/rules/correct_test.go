package rules_test

import (
	"testing"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
)

func TestMovingAPayment(t *testing.T) {
	first, second, renewal := paid(1, "2026-01-01", personal), paid(2, "2026-01-20", personal), paid(3, "2026-12-20", personal)
	s, old := subscribed(11, paid(10, "2026-12-01", yearly)), paid(1, "2025-06-01", personal)
	tell(t, map[string]story{
		"both licenses are worked out again, and the alert closes": {
			when: steps(first, second, renewal, adminMoves(3, 2)), reasons: "new_key new_key moved",
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2028-01-20"),
		},
		"a later webhook does not move it back, and its refund follows it": {
			when: steps(first, second, renewal, adminMoves(3, 2), renewal.edited("2026-12-21"), renewal.refunded("2026-12-22")),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-01-20"),
		},
		"to a key of its own, with the add-on of its order": {
			when: steps(first, paid(2, "2026-12-20", personal, extra), adminMoves(2, 0)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 3 seats, until 2027-12-20"),
		},
		"a subscription takes along the add-on of its first order": {
			when: steps(s, paid(10, "2026-12-01", yearly, extra), on("2026-12-02"), adminMoves(1, 0)),
			then: licenses("yearly, 1 seat, until 2026-12-02", "yearly, 3 seats, until 2027-12-01, renews"),
		},
		"a license that is left with nothing expires, and is not cancelled": {
			when: steps(first, second, adminMoves(2, 1)),
			then: licenses("personal, 1 seat, until 2028-01-01", "personal, 1 seat, until 2026-01-20"),
		},
		"moving it back undoes that": {
			when: steps(first, second, adminMoves(2, 1), adminMoves(2, 2)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2027-01-20"),
		},
		"an earlier payment does not decide the plan of the license that it joins": {
			when: steps(paid(1, "2026-03-01", business), paid(2, "2026-01-01", personal), adminMoves(2, 1)),
			then: licenses("business, 5 seats, until 2028-01-01", "personal, 1 seat, until 2026-03-01"),
		},
		"a subscription goes on renewing its new license": {
			when: steps(first, s, adminMoves(2, 0), s.renewed()),
			then: licenses("personal, 1 seat, until 2027-01-01", "yearly, 1 seat, until 2028-12-01, renews"),
		},
		"so does one that sends only orders": {
			when: steps(first, paid(2, "2026-12-01", personal).begins(50), adminMoves(2, 0), paid(3, "2027-12-01", personal).renews(50)),
			then: licenses("personal, 1 seat, until 2027-01-01", "personal, 1 seat, until 2028-12-01"),
		},
		"an imported key keeps its time, and does not get the order again": {
			when: steps(imported(ann.Email, personal, "2026-08-01", old.Ref), old, adminMoves(1, 0), old.edited("2026-02-01")), reasons: "moved",
			then: licenses("personal, 1 seat, until 2026-08-01", "personal, 1 seat, until 2026-06-01"),
		},
	})
}

func TestAMoveThatClosesAGapBringsSitesBack(t *testing.T) {
	s := newShop(t)
	for _, step := range steps(paid(1, "2026-01-01", personal), paid(2, "2026-12-20", personal).by(bob), paid(3, "2027-01-20", personal)) {
		step.happen(s)
	}
	s.license(1).SitesReleasedAt = new(at("2027-01-04"))
	changes := rules.Decide(s.state, rules.Move{PurchaseID: 2, LicenseID: 1}, s.catalog, s.now).Licenses
	if last := changes[len(changes)-1]; last.ID != 1 || last.PaidSince == nil || !last.PaidSince.Equal(at("2026-01-01")) {
		t.Errorf("the last change is %+v", last)
	}
}

func TestAMoveThatMakesNoSenseIsRefused(t *testing.T) {
	s := newShop(t)
	for _, step := range steps(paid(1, "2026-01-01", personal, theme, extra), paid(2, "2026-01-02", personal).by(bob), paid(2, "2026-01-02", personal).by(bob).becomes(fact.Void, "2026-01-03")) {
		step.happen(s)
	}
	for name, move := range map[string]rules.Move{
		"of no purchase":               {PurchaseID: 9, LicenseID: 1},
		"to no license":                {PurchaseID: 1, LicenseID: 9},
		"to the license that it is on": {PurchaseID: 1, LicenseID: 1},
		"to another product":           {PurchaseID: 1, LicenseID: 2},
		"to a cancelled license":       {PurchaseID: 1, LicenseID: 3},
		"of an add-on to its own key":  {PurchaseID: 3},
		"of a cancelled order":         {PurchaseID: 4, LicenseID: 1},
	} {
		if changes := rules.Decide(s.state, move, s.catalog, s.now); changes.Refusal == nil || !changes.Empty() {
			t.Errorf("a move %s gives %+v", name, changes)
		}
	}
}

func TestRecalculating(t *testing.T) {
	first, renewal := paid(1, "2026-01-01", personal), paid(2, "2026-12-20", personal)
	twoYears := catalogChanges("term: 1y", "term: 2y")
	tell(t, map[string]story{
		"every purchase gets today's term": {
			when: steps(first, renewal, twoYears, adminRecalculates(1)),
			then: licenses("personal, 1 seat, until 2030-01-01"),
		},
		"and today's plan": {
			when: steps(first, catalogChanges("[1], stripe: [\"1\"] }\n      - { slug: business, seats: 5, term: 1y, woocommerce: [2]",
				"[] }\n      - { slug: business, seats: 5, term: 1y, woocommerce: [1]"), adminRecalculates(1)),
			then: licenses("business, 5 seats, until 2027-01-01"),
		},
		"an admin's date and plan stay": {
			when: steps(first, adminSetsFirstExpiry("2027-02-01"), adminSetsPlan(1, business), twoYears, adminRecalculates(1)),
			then: licenses("business, 5 seats, until 2027-02-01"),
		},
		"a key that was sold as the wrong product becomes the right one": {
			when: steps(paid(1, "2026-01-01", theme), swaps(theme, month), adminRecalculates(1)),
			then: licenses("month, 1 seat, until 2026-01-31"),
		},
		"a payment for another product leaves the key that it renewed by mistake": {
			when: steps(first, paid(2, "2026-03-01", business), swaps(business, theme), adminRecalculates(1)),
			then: licenses("personal, 1 seat, until 2027-01-01", "theme, 1 seat, until 2027-03-01"),
		},
		"an item that has no plan any more keeps its license": {
			when: steps(paid(1, "2026-01-01", theme), swaps(theme, shirt), adminRecalculates(1)),
			then: licenses("theme, 1 seat, until 2027-01-01"),
		},
	})
}

// swaps has two items sell what the other did.
func swaps(one, other string) action {
	return catalogChanges("woocommerce: ["+one+"]", "woocommerce: ["+other+"]", "woocommerce: ["+other+"]", "woocommerce: ["+one+"]")
}
