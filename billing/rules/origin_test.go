package rules_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/license"
)

// nameOf stands in for the key of an origin, and for its reference.
func nameOf(origin license.Origin) string {
	return fmt.Sprint(origin.Product.Slug, " ", origin.Purchase, " ", origin.Lost)
}

// keys describes the licenses that are not cancelled, by their keys.
func (s *shop) keys() map[string]string {
	keys := map[string]string{}
	for _, l := range s.state.Licenses {
		if !l.Revoked {
			keys[s.origins[l.ID]] = s.describe(l)
		}
	}
	return keys
}

// rebuilt is the shop after its database was lost, and a sync has read each record as it is now.
func (s *shop) rebuilt() *shop {
	again := newShop(s.t)
	again.now, again.referencesAreKeys = s.now, true
	news := again.news()
	for _, entry := range s.state.Facts {
		if subscription, is := entry.Fact.(*fact.Subscription); is {
			now := *subscription
			now.Items, now.LastActive = nil, nil
			entry.Fact = &now
		}
		news.Facts, news.Synced = append(news.Facts, entry.Fact), true
	}
	again.state = again.state.With(rules.Decide(again.state, news, again.catalog, again.now))
	backlog := slices.DeleteFunc(slices.Clone(again.state.Facts), func(e fact.Entry) bool { return e.BacklogAt == nil })
	slices.SortStableFunc(backlog, func(a, b fact.Entry) int { return a.BacklogAt.Compare(*b.BacklogAt) })
	var batch rules.Batch
	for _, entry := range backlog {
		batch = append(batch, rules.Backlog(entry.Ref))
	}
	again.do(batch)
	return again
}

// namingKeyOf has the first line bought through the link of the key that another order began.
func (o order) namingKeyOf(first order) order {
	return o.with(func(o *fact.Order) { o.Lines[0].Reference = fmt.Sprint("seo ", first.Ref, " 0 1 0") })
}

func TestARebuildGivesTheKeysThatCustomersHave(t *testing.T) {
	first, second := paid(1, "2026-01-01", personal), paid(2, "2026-02-01", personal)
	renewal, upgrade := paid(5, "2026-12-20", personal), paid(5, "2026-01-10", business)
	refundedAs := func(o order, date, refund string) order {
		return o.refunded(date).with(func(o *fact.Order) { o.Refunds = []string{refund} })
	}
	signUp, mistaken := paid(10, "2026-01-01", yearly), paid(10, "2026-01-01", personal)
	switchTo := func(item string) []step {
		return steps(signUp, subscribed(11, signUp),
			paid(12, "2026-03-01", item).with(func(o *fact.Order) {
				o.Switches, o.Lines[0].Billing = []fact.Ref{ref("woocommerce", fact.KindSubscription, 11)}, fact.Recurring
			}),
			subscribed(11, signUp).with(func(s *fact.Subscription) {
				s.AsOf, s.Lines = at("2026-03-01"), []fact.Line{{ID: "99", Items: []string{item}, Quantity: 1, Replaces: s.Lines[0].ID}}
			}))
	}
	for name, story := range map[string][]step{
		"a renewal": steps(first, renewal),
		"two lines, of which the first is undone": steps(paid(1, "2026-01-01", personal, business), paid(1, "2026-01-01", personal, business).refundsUnits(1, "2026-01-05")),
		"a key for each unit":                     steps(paid(1, "2026-01-01", client).times(3)),
		"a colleague renews the later of two":     steps(first, second, renewal.namingKeyOf(second).by(bob)),
		"a prorated upgrade":                      steps(first, upgrade.namingKeyOf(first).prorated()),
		"a refund, and a new purchase":            steps(first, refundedAs(first, "2026-01-05", "3"), upgrade),
		"also if the old order is edited later":   steps(first, refundedAs(first, "2026-01-05", "3"), upgrade, refundedAs(first, "2026-06-01", "3")),
		"an upgrade, and the old order refunded":  steps(first, upgrade, refundedAs(first, "2026-01-11", "6")),
		"an early renewal by its link, likewise":  steps(first, second.namingKeyOf(first), refundedAs(first, "2026-02-02", "6")),
		"a second key beside such a one":          steps(first, upgrade, paid(6, "2026-01-12", business), refundedAs(first, "2026-01-13", "7")),
		"a double purchase, the first refunded":   steps(first, second, refundedAs(first, "2026-02-02", "3")),
		"a renewal, then the first charged back":  steps(first, renewal, reversal(1, fact.DisputeLost, "2027-01-10")),
		"a subscription":                          steps(subscribed(11, signUp), signUp),
		"one that took over its order's key":      steps(mistaken, subscribed(11, mistaken)),
		"one that was switched to a larger plan":  switchTo(yearlyLarge),
		"or to another product":                   switchTo(theme),
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t)
			s.referencesAreKeys = true
			for _, step := range story {
				step.happen(s)
			}
			again := s.rebuilt()
			if got, want := again.keys(), s.keys(); len(want) == 0 || !maps.Equal(got, want) {
				t.Errorf("rebuilt:\n\t%q\nbefore:\n\t%q", got, want)
			}
			for key := range again.state.Alerts {
				if _, known := s.state.Alerts[key]; !known {
					t.Errorf("the rebuild raises %v", key)
				}
			}
		})
	}
}

func TestAnOrderWithAReusedIDHasAnotherKey(t *testing.T) {
	one, other := newShop(t), newShop(t)
	paid(1, "2026-01-01", personal).keyed("a").happen(one)
	paid(1, "2026-01-01", personal).keyed("b").happen(other)
	if one.origins[1] == other.origins[1] {
		t.Errorf("both come from %s", one.origins[1])
	}
}
