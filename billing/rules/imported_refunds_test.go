package rules_test

import (
	"testing"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/lifecycle/license"
)

// importedKeys brings in so many keys of Ann's for one record.
func importedKeys(count int, item string, name fact.Ref) action {
	return func(s *shop) {
		for range count {
			imported(ann.Email, item, "2026-06-01", name)(s)
		}
	}
}

func cameWithLimit(id int64, seats config.Seats) action {
	return func(s *shop) {
		s.license(id).Import.Seats, s.license(id).SeatOverride = &seats, license.Some(&seats)
	}
}

func TestRefundingUnitsOfSeveralImportedKeys(t *testing.T) {
	const kept, double, cancelled = "personal, 1 seat, until 2026-06-01", "personal, 2 seats, until 2026-06-01", "cancelled"
	three := paid(1, "2025-06-01", personal).times(3)
	keys := func(count int) action { return importedKeys(count, personal, three.Ref) }
	one, two, before := three.refundsUnits(1, "2026-02-01"), three.refundsUnits(2, "2026-03-01"), three.refundsUnits(1, "2025-07-01")
	tell(t, map[string]story{
		"one unit ends the last key": {
			when: steps(keys(3), three, one), then: licenses(kept, kept, cancelled),
		},
		"also when the refund is the first news": {
			when: steps(keys(3), one, three), then: licenses(kept, kept, cancelled),
		},
		"a key without sites goes before those in use": {
			when: steps(keys(3), hasSites(2), hasSites(3), one), then: licenses(cancelled, kept, kept),
		},
		"a key that was disabled for it before the import is the one": {
			when: steps(keys(3), adminSuspends(1), hasSites(1), before), then: licenses(cancelled, kept, kept),
		},
		"and a later refund takes one more": {
			when: steps(keys(3), adminSuspends(1), before, two), then: licenses(cancelled, kept, cancelled),
		},
		"a key that an admin has cancelled for it is the one": {
			when: steps(keys(3), three, adminCancelsFirst(), one), then: licenses(cancelled, kept, kept),
		},
		"the choice stays made": {
			when: steps(keys(3), one, adminSuspends(1), one.edited("2026-03-01")), then: licenses(kept, kept, cancelled),
		},
		"a refund of an amount ends none": {
			when: steps(keys(3), three.refundsUnits(0, "2026-02-01")), then: licenses(kept, kept, kept),
		},
		"a refund that is deleted gives one key back": {
			when: steps(keys(3), one, three.edited("2026-02-02")), then: licenses(kept, kept, cancelled, kept),
		},
		"a unit without a key goes first": {
			when: steps(keys(2), one, adminSuspends(2), one.edited("2026-03-01")), then: licenses(kept, kept),
		},
		"and then a key": {
			when: steps(keys(2), hasSites(2), one, two, two.edited("2026-04-01")), then: licenses(cancelled, kept),
		},
		"that unit comes back if its refund is deleted": {
			when: steps(keys(2), one, three.edited("2026-02-02")), then: licenses(double, kept),
		},
		"the disabled key may come with a later file": {
			when: steps(keys(1), before, keys(1), on("2026-01-02"), before.edited("2026-01-02"), keys(1), adminSuspends(3), before.edited("2026-01-03")),
			then: licenses(kept, kept, cancelled),
		},
		"with more keys than units, one unit is still one key": {
			when: steps(keys(5), hasSites(5), one, hasSites(4), one.edited("2026-03-01")), then: licenses(kept, kept, kept, cancelled, kept),
		},
		"and a disabled extra key is the one": {
			when: steps(keys(5), adminSuspends(4), before, two), then: licenses(kept, kept, kept, cancelled, cancelled),
		},
		"a limit that each key has for itself stays": {
			when: steps(keys(3), cameWithLimit(1, 2), cameWithLimit(2, 2), cameWithLimit(3, 2), one), then: licenses(double, double, cancelled),
		},
	})
}

func TestRefundingUnitsOfAnImportedSubscription(t *testing.T) {
	const kept = "yearly, 1 seat, until 2026-06-01, renews"
	signUp := paid(10, "2025-06-01", yearly).times(3)
	running := subscribed(11, signUp).with(func(s *fact.Subscription) { s.Lines[0].Quantity = 3 })
	one := signUp.refundsUnits(1, "2026-02-01")
	tell(t, map[string]story{
		"ends one of its keys": {
			when: steps(importedKeys(3, yearly, running.Ref), hasSites(3), signUp, running, one), then: licenses(kept, "cancelled", kept),
		},
		"lowers the limit of its one key": {
			when: steps(importedKeys(1, yearly, running.Ref), cameWithLimit(1, 3), one, running), then: licenses("yearly, 2 seats, until 2026-06-01, renews"),
		},
		"until all units are renewed": {
			when: steps(importedKeys(1, yearly, running.Ref), cameWithLimit(1, 3), one, running, running.renewal(12), running.renewed()),
			then: licenses("yearly, 3 seats, until 2027-06-01, renews"),
		},
	})
}

func TestRefundingUnitsOfOneImportedLimit(t *testing.T) {
	three := paid(1, "2025-06-01", business).times(3)
	one, two, before := three.refundsUnits(1, "2026-02-01"), three.refundsUnits(2, "2026-03-01"), three.refundsUnits(1, "2025-07-01")
	limit := func(seats config.Seats, then ...step) []step {
		return append(steps(importedKeys(1, business, three.Ref), cameWithLimit(1, seats)), then...)
	}
	seats := func(count string) []string { return licenses("business, " + count + " seats, until 2026-06-01") }
	mixed := paid(1, "2025-06-01", business, personal).times(3)
	tell(t, map[string]story{
		"takes a unit's seats":                            {when: limit(15, three, one), then: seats("10")},
		"also when the refund is the first news":          {when: limit(15, one, three), then: seats("10")},
		"and those of the next":                           {when: limit(15, one, two), then: seats("5")},
		"also if the other system had not":                {when: limit(15, before), then: seats("10")},
		"but not again if it had":                         {when: limit(10, before.edited("2026-02-01")), then: seats("10")},
		"where a later refund takes only its own":         {when: limit(10, two), then: seats("5")},
		"a refund that is deleted gives them back":        {when: limit(15, one, three.edited("2026-02-02")), then: seats("15")},
		"a limit unlike the plan's loses a unit's share":  {when: limit(18, one), then: seats("12")},
		"but not for a refund from before the import":     {when: limit(12, before, before.edited("2026-02-01")), then: seats("12")},
		"after which the units that were left share it":   {when: limit(12, before, two), then: seats("6")},
		"one that does not divide stays, with an alert":   {when: limit(17, one), then: seats("17"), alerts: "hidden_refund"},
		"so does an unlimited one":                        {when: limit(config.Unlimited, one), then: seats("unlimited"), alerts: "hidden_refund"},
		"a renewal of the units that are left keeps that": {when: limit(15, one, paid(2, "2026-05-01", business).times(2)), then: licenses("business, 10 seats, until 2027-06-01")},
		"the key of another line is no unit of this one": {
			when: limit(15, importedKeys(1, personal, mixed.Ref), mixed, mixed.refundsUnits(1, "2026-02-01")),
			then: append(seats("10"), "personal, 1 seat, until 2026-06-01"),
		},
	})
}
