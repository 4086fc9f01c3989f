package rules_test

import (
	"fmt"
	"testing"

	"keybridge/billing/rules"
)

// price works a quote out as the shop plugin does.
func price(q rules.Quote, item string) float64 {
	prices := map[string]float64{personal: 100, business: 200, forever: 300, foreverLarge: 600, yearly: 80, yearlyLarge: 150, extra: 20, month: 10, season: 50}
	credit := 0.0
	if len(q.CreditItems) > 0 {
		credit = prices[fmt.Sprint(q.CreditItems[0])] * q.CreditShare
	}
	return max(0, prices[item]*q.Share-credit)
}

func TestWhatALinkCostsInTheCart(t *testing.T) {
	// 2028 has 366 days, so July 2 is the middle of this term.
	first, halfway := paid(1, "2028-01-01", personal), on("2028-07-02")
	discounts := catalogChanges("woocommerce: [1],", "woocommerce: [1], renewal_discount: 20,", "woocommerce: [2]", "woocommerce: [2], renewal_discount: 10")
	signUp := paid(10, "2028-01-01", yearly)
	for name, c := range map[string]struct {
		when   []step
		item   string
		recurs bool
		want   string
	}{
		"a renewal costs the plan's price":          {when: steps(first, halfway), item: personal, want: "renewal 1 × 100.00"},
		"less its discount":                         {when: steps(first, discounts, halfway), item: personal, want: "renewal 1 × 80.00"},
		"also after a lapse":                        {when: steps(first, discounts, on("2030-01-01")), item: personal, want: "renewal 1 × 80.00"},
		"for the quantity that the license has":     {when: steps(first.times(3), halfway), item: personal, want: "renewal 3 × 100.00"},
		"a trial's first payment gets no discount":  {when: steps(discounts, trial("2026-01-15")), item: personal, want: "trial 1 × 100.00"},
		"nor any credit":                            {when: steps(trial("2026-01-15")), item: business, want: "trial 1 × 200.00"},
		"an upgrade at half term is half the gap":   {when: steps(first, discounts, halfway), item: business, want: "upgrade 1 × 50.00 prorated"},
		"on the first day it is the whole gap":      {when: steps(first), item: business, want: "upgrade 1 × 100.00 prorated"},
		"time that was renewed early counts":        {when: steps(first, paid(2, "2028-02-01", personal).naming(1), on("2028-01-01")), item: business, want: "upgrade 1 × 200.27 prorated"},
		"at the discount that it had":               {when: steps(first, discounts, paid(2, "2028-02-01", personal).naming(1), on("2028-01-01")), item: forever, want: "upgrade 1 × 119.78"},
		"a suspended license earns no credit":       {when: steps(first, halfway, adminSuspends(1)), item: forever, want: "upgrade 1 × 300.00"},
		"every unit is credited, down to nothing":   {when: steps(first.times(3), halfway), item: business, want: "upgrade 1 × 0.00 prorated"},
		"terms of different lengths go by the day":  {when: steps(paid(1, "2028-01-01", month), on("2028-01-16")), item: season, want: "upgrade 1 × 2.50 prorated"},
		"an expired license buys a term":            {when: steps(first, discounts, on("2029-01-02")), item: business, want: "upgrade 1 × 180.00"},
		"lifetime costs its price less what's left": {when: steps(first, halfway), item: forever, want: "upgrade 1 × 250.00"},
		"between lifetime plans it is the gap":      {when: steps(paid(1, "2028-01-01", forever), halfway), item: foreverLarge, want: "upgrade 1 × 300.00 prorated"},
		"a subscription is never prorated":          {when: steps(first, halfway), item: yearlyLarge, recurs: true, want: "upgrade 1 × 150.00"},
		"nor is a free plugin's":                    {when: steps(first, halfway), item: business, recurs: true, want: "upgrade 1 × 200.00"},
		"an add-on's quantity is free":              {when: steps(first, halfway), item: extra, want: "addon 0 × 20.00"},
		"a smaller plan is refused":                 {when: steps(paid(1, "2028-01-01", business), discounts), item: personal, want: "refused 0 × 100.00"},
		"so is anything for a cancelled license":    {when: steps(first, discounts, adminCancelsFirst()), item: personal, want: "refused 0 × 100.00"},
		"or for a reference that is not known":      {when: steps(discounts), item: personal, want: "refused 0 × 100.00"},
		"or for a running subscription":             {when: steps(signUp, subscribed(11, signUp)), item: business, want: "refused 0 × 200.00"},
		"or the same lifetime plan again":           {when: steps(paid(1, "2028-01-01", forever)), item: forever, want: "refused 0 × 300.00"},
		"another product has nothing to do with it": {when: steps(first), item: month, want: "unrelated 0 × 10.00"},
		"nor has an item that is ignored":           {when: steps(first), item: shirt, want: "unrelated 0 × 0.00"},
		"an unlisted item may be a translation":     {when: steps(first), item: unlisted, want: "unlisted 0 × 0.00"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShop(t)
			for _, step := range c.when {
				step.happen(s)
			}
			q := rules.QuoteFor(s.state, rules.CartLine{Reference: referenceOf(1), Items: []string{c.item}, Recurs: c.recurs}, s.catalog, s.now)
			got := fmt.Sprintf("%s %d × %.2f", q.Effect, q.Quantity, price(q, c.item))
			if q.Prorated {
				got += " prorated"
			}
			if got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}

			// The quote must be true: paying it leaves one license, unless it said otherwise.
			if q.Plan != nil && !c.recurs {
				payment := paid(99, s.now.Format("2006-01-02"), c.item).times(max(1, q.Quantity)).naming(1).by(bob)
				if q.Prorated {
					payment = payment.prorated()
				}
				if payment.happen(s); len(s.state.Licenses) != 1 || len(s.state.Alerts) > 0 {
					t.Errorf("paying it gives %d licenses and the alerts %v", len(s.state.Licenses), s.state.Alerts)
				}
			}
		})
	}
}
