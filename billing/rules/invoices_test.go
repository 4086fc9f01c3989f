package rules_test

import (
	"slices"
	"testing"
	"time"

	"keybridge/billing/fact"
)

// inPeriod is the snapshot with which a subscription begins a period, before anything is paid for it.
func (s subscription) inPeriod(from, through string) subscription {
	return s.with(func(s *fact.Subscription) {
		s.AsOf = at(from)
		for i := range s.Lines {
			s.Lines[i].From, s.Lines[i].Through = at(from), at(through)
		}
	})
}

func (s subscription) collecting(c fact.Collection) subscription {
	s.Collection = c
	return s
}

func (s subscription) failing(date string) subscription {
	return s.becomes(fact.Due, date).collecting(fact.Collection{FailedAt: at(date)})
}

// prorates is the invoice of a change to the subscription's first line.
func (s subscription) prorates(id int, from, through string) order {
	return s.invoice(id, from, through).with(func(o *fact.Order) {
		o.Lines, o.Renews, o.Switches, o.Credits = o.Lines[:1], "", []fact.Ref{s.Ref}, []string{s.Lines[0].ID}
	})
}

func (o order) paidOn(date string) order {
	o.PaidAt = new(at(date))
	return o.edited(date)
}

// standalone is a one-off purchase in Stripe: a checkout or an invoice.
func standalone(kind string, id int, date string, items ...string) order {
	return paid(id, date, items...).with(func(o *fact.Order) {
		o.Ref = ref("stripe", kind, id)
		for i := range o.Lines {
			o.Lines[i].Billing = fact.Once
		}
		if kind == fact.KindInvoice {
			o.Charges = nil
		}
	})
}

func samePayment(date string, refs ...fact.Ref) action {
	return func(s *shop) {
		s.hear(at(date), &fact.Link{Snapshot: fact.Snapshot{Ref: ref("stripe", fact.KindLink, len(refs)), AsOf: at(date)}, Between: refs})
	}
}

// graceIs checks until when the first license's grace is prolonged, or with "" that it is not.
func graceIs(want string) action {
	return func(s *shop) {
		got := ""
		if until := s.license(1).GraceUntil; until != nil {
			got = until.Format(time.DateOnly)
		}
		if got != want {
			s.t.Fatalf("grace is prolonged until %q, want %q", got, want)
		}
	}
}

func ordersOf(all []step) (orders [][]step) {
	if len(all) <= 1 {
		return [][]step{all}
	}
	for i, first := range all {
		for _, rest := range ordersOf(slices.Delete(slices.Clone(all), i, i+1)) {
			orders = append(orders, append(steps(first), rest...))
		}
	}
	return orders
}

// tellInAnyOrder tells each story with its steps in every order, and then takes the last steps.
func tellInAnyOrder(t *testing.T, stories map[string]story, last ...step) {
	for name, one := range stories {
		for _, when := range ordersOf(one.when) {
			one.when = slices.Concat(when, last)
			tell(t, map[string]story{name: one})
		}
	}
}

func TestWhichPlanInvoicesPayFor(t *testing.T) {
	const small, large = "yearly, 1 seat, until 2027-01-01, renews", "yearly-large, 10 seats, until 2027-01-01, renews"
	s, big := inStripe(1, "2026-01-01", yearly), inStripe(1, "2026-01-01", yearlyLarge)
	first, firstBig := s.invoice(1, "2026-01-01", "2027-01-01"), big.invoice(1, "2026-01-01", "2027-01-01")
	upgraded, downgraded := s.switchesTo(yearlyLarge, "2026-06-01"), big.switchesTo(yearly, "2026-06-01")
	upgrade := upgraded.prorates(2, "2026-06-01", "2027-01-01").paidOn("2026-06-05")
	newItem := upgraded.with(func(s *fact.Subscription) { s.Lines[0].ID = "new" })
	tellInAnyOrder(t, map[string]story{
		"a renewal that is paid after a later change buys its time, on the later plan": {
			when: steps(first, s.switchesTo(yearlyLarge, "2027-01-02"), s.invoice(2, "2027-01-01", "2028-01-01").paidOn("2027-01-03")),
			then: licenses("yearly-large, 10 seats, until 2028-01-01, renews"),
		},
		"nor does a change that is paid late undo the next": {
			when: steps(first, upgrade, s.switchesTo(yearly, "2026-06-02")), then: licenses(small),
		},
		"a change that waits for its payment counts when that comes": {
			when: steps(first, s.becomes(fact.Active, "2026-06-02").collecting(fact.Collection{ChangeIsAhead: true}), upgrade), then: licenses(large),
		},
		"a change whose payment failed leaves the paid plan": {
			when: steps(s, first, upgraded, upgraded.failing("2026-06-02")), then: licenses(small),
		},
		"also if it replaced the item": {when: steps(s, first, newItem, newItem.failing("2026-06-02")), then: licenses(small)},
		"or was to a smaller plan":     {when: steps(firstBig, downgraded.failing("2026-06-01")), then: licenses(large)},
		"or to a price without a plan": {when: steps(first, s.switchesTo(shirt, "2026-06-01").failing("2026-06-01")), then: licenses(small)},
		"also once the term is over":   {when: steps(first, upgraded.failing("2026-06-02"), upgraded.failing("2027-01-02")), then: licenses(small)},
		"or the subscription": {
			when: steps(first, upgraded.failing("2026-06-02"), upgraded.becomes(fact.Ended, "2026-07-01")),
			then: licenses("yearly, 1 seat, until 2026-07-01"),
		},
		"until it is paid after all":           {when: steps(first, upgraded.failing("2026-06-02"), upgrade), then: licenses(large)},
		"a failed renewal undoes no downgrade": {when: steps(firstBig, downgraded, downgraded.failing("2027-01-02")), then: licenses(small)},
		"a renewal of a new item takes over the key": {
			when: steps(s, first, newItem.invoice(2, "2026-06-01", "2027-06-01")), then: licenses("yearly-large, 10 seats, until 2027-06-01, renews"),
		},
	})
}

func TestAnItemThatChangesItsPriceStaysOnePurchase(t *testing.T) {
	s := inStripe(1, "2026-01-01", yearly)
	first := s.invoice(1, "2026-01-01", "2027-01-01").with(func(o *fact.Order) {
		o.Lines = append(o.Lines, fact.Line{ID: "once", Items: []string{personal}, Quantity: 1, Billing: fact.Once})
	})
	tell(t, map[string]story{"although its first invoice had the new price too": {
		when: steps(s, first, s.switchesTo(personal, "2026-06-01")), reasons: "new_key new_key",
		then: licenses("personal, 1 seat, until 2027-01-01, renews", "personal, 1 seat, until 2027-01-01"),
	}})
}

func TestWhatTimeInvoicesBuy(t *testing.T) {
	s := inStripe(1, "2026-01-01", yearlyLarge)
	first, second := s.invoice(1, "2026-01-01", "2027-01-01"), s.invoice(2, "2027-01-01", "2028-01-01")
	smaller := s.switchesTo(yearly, "2027-01-03")
	credit := smaller.prorates(3, "2027-01-03", "2028-01-01").with(func(o *fact.Order) { o.NoCharge = true })
	anchored := s.collecting(fact.Collection{FreeUntil: at("2026-07-01")})
	fromAnchor := s.invoice(1, "2026-07-01", "2027-07-01")
	endsOn := func(date string) subscription {
		return s.inPeriod("2026-01-01", "2027-01-01").collecting(fact.Collection{CancelAt: at(date)})
	}
	tellInAnyOrder(t, map[string]story{
		"the credit for a renewal that was never paid buys none": {
			when: steps(first, smaller, credit), then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
		"nor for a new item": {
			when: steps(s, first, credit.with(func(o *fact.Order) { o.Lines[0].ID = "new" })), then: licenses("yearly, 1 seat, until 2027-01-01, renews"),
		},
		"and it takes none that was paid": {
			when: steps(first, smaller, credit, second.paidOn("2027-01-05")), then: licenses("yearly, 1 seat, until 2028-01-01, renews"),
		},
		"an invoice that is paid after the cancellation buys its period": {
			when: steps(first, s.becomes(fact.Ended, "2027-01-22"), second.paidOn("2027-01-26")), then: licenses("yearly-large, 10 seats, until 2028-01-01"),
		},
		"but not one that was paid before": {
			when: steps(first, s.becomes(fact.Ended, "2027-01-22"), second), then: licenses("yearly-large, 10 seats, until 2027-01-22"),
		},
		"without a first invoice it runs to the billing anchor": {
			when: steps(anchored, s.becomes(fact.Active, "2026-07-02")), then: licenses("yearly-large, 10 seats, until 2026-07-01, renews"),
		},
		"and from there by its invoices": {when: steps(anchored, fromAnchor), then: licenses("yearly-large, 10 seats, until 2027-07-01, renews")},
		"whose refund leaves the time before the anchor": {
			when: steps(anchored, fromAnchor, reversal(1, fact.RefundedInFull, "2026-07-02")), then: licenses("yearly-large, 10 seats, until 2026-07-01, renews"),
		},
		"a cancellation beyond the next renewal still renews": {
			when: steps(first, endsOn("2028-01-01")), then: licenses("yearly-large, 10 seats, until 2027-01-01, renews"),
		},
		"until that renewal is paid": {when: steps(first, endsOn("2028-01-01"), second), then: licenses("yearly-large, 10 seats, until 2028-01-01")},
		"a refund of the charge of an invoice that a balance paid in part takes nothing": {
			when: steps(s, first.with(func(o *fact.Order) { o.FromBalance = true }), reversal(1, fact.RefundedInFull, "2026-02-01")),
			then: licenses("yearly-large, 10 seats, until 2027-01-01, renews"),
		},
	})
}

func TestItemsWithPeriodsOfTheirOwn(t *testing.T) {
	const monthly, yearLong = "yearly, 1 seat, until 2026-03-01, renews", "theme, 1 seat, until 2027-01-01, renews"
	s := inStripe(1, "2026-01-01", yearly, theme)
	first := s.invoice(1, "2026-01-01", "2027-01-01").with(func(o *fact.Order) { o.Lines[0].Through = at("2026-02-01") })
	february := s.withoutSecondLine("2026-02-01").invoice(2, "2026-02-01", "2026-03-01")
	sellsTheme := catalogChanges("woocommerce: [8]", `stripe: ["8"]`)
	for name, one := range map[string]story{
		"an invoice leaves the items that are not due": {when: steps(s, first, february), then: licenses(monthly, yearLong)},
		"so does its refund": {
			when: steps(first, february, reversal(2, fact.RefundedInFull, "2026-02-02")), then: licenses("yearly, 1 seat, until 2026-02-01, renews", yearLong),
		},
		"and its chargeback": {
			when: steps(first, february, reversal(2, fact.DisputeOpen, "2026-02-02")), then: licenses("yearly, 1 seat, until 2026-03-01, suspended, renews", yearLong),
		},
		"and a renewal that fails": {when: steps(first, february, s.failing("2026-03-02")), then: licenses(monthly, yearLong)},
	} {
		for _, when := range ordersOf(one.when) {
			one.when = append(steps(sellsTheme, s), when...)
			tell(t, map[string]story{name: one})
		}
	}
}

func TestGraceWhileARenewalIsCollected(t *testing.T) {
	s := inStripe(1, "2026-01-01", yearly).inPeriod("2026-01-01", "2027-01-01")
	first, second := s.invoice(1, "2026-01-01", "2027-01-01"), s.invoice(2, "2027-01-01", "2028-01-01")
	open, oneYear := s.inPeriod("2027-01-01", "2028-01-01"), licenses("yearly, 1 seat, until 2027-01-01, renews")
	tellInAnyOrder(t, map[string]story{
		"60 days while it is active in a period that is not paid": {when: steps(s, first, open), then: oneYear},
		"also after a renewal that failed in an earlier period": {
			when: steps(s.collecting(fact.Collection{UncollectedFrom: at("2026-01-01")}), first, open), then: oneYear,
		},
	}, graceIs("2027-03-02"))
	tellInAnyOrder(t, map[string]story{
		"the days to pay of a sent invoice, without news of it": {when: steps(s.collecting(fact.Collection{DaysToPay: 30}), first), then: oneYear},
	}, graceIs("2027-01-31"))
	tellInAnyOrder(t, map[string]story{
		"none before the renewal": {when: steps(s, first), then: oneYear},
		"none once it is paid":    {when: steps(first, open, second), then: licenses("yearly, 1 seat, until 2028-01-01, renews")},
		"or has failed":           {when: steps(first, open, open.failing("2027-01-05")), then: oneYear},
		"or is given up":          {when: steps(s.collecting(fact.Collection{UncollectedFrom: at("2027-01-01")}), first, open), then: oneYear},
		"or was refunded":         {when: steps(first, open, second, reversal(2, fact.RefundedInFull, "2027-01-05")), then: oneYear},
		"or collection is paused": {when: steps(first, open.collecting(fact.Collection{Paused: true})), then: oneYear},
	}, graceIs(""))
	tell(t, map[string]story{
		"none for a price that has no plan": {
			when: steps(s, first, open.switchesTo(shirt, "2027-01-01"), graceIs("")), then: licenses("yearly, 1 seat, until 2027-01-01"),
		},
	})
}

func TestInvoicesOfNoSubscription(t *testing.T) {
	checkout, invoice := standalone(fact.KindCheckout, 1, "2026-01-01", personal), standalone(fact.KindInvoice, 2, "2026-01-01", personal)
	made := func(s *shop) {
		s.hear(s.now, &checkout.Order, &fact.Link{
			Snapshot: fact.Snapshot{Ref: ref("stripe", fact.KindLink, 1)}, Between: []fact.Ref{checkout.Ref, invoice.Ref, checkout.Charges[0]},
		})
	}
	oneYear := licenses("personal, 1 seat, until 2027-01-01")
	tellInAnyOrder(t, map[string]story{
		"one from the Dashboard is a one-off purchase": {when: steps(invoice), then: oneYear},
		"one that a checkout made is counted once":     {when: steps(invoice, action(made)), then: oneYear},
		"and a chargeback finds it": {
			when: steps(invoice, action(made), reversal(1, fact.DisputeOpen, "2026-01-01")), then: licenses("personal, 1 seat, until 2027-01-01, suspended"),
		},
	})
	tell(t, map[string]story{
		"a second key is withdrawn if the two turn out to be one payment": {
			when: steps(checkout, invoice, samePayment("2026-01-01", invoice.Ref, checkout.Charges[0])), then: append(oneYear, "cancelled"),
		},
	})
}

func TestARefundThatFails(t *testing.T) {
	fails := action(func(s *shop) {
		s.hear(at("2026-02-09"), &fact.Reversal{
			Snapshot: fact.Snapshot{Ref: "stripe/refund/re_1", AsOf: at("2026-02-09")},
			State:    fact.RefundFailed, Since: at("2026-02-09"), Payments: []fact.Ref{ref("stripe", fact.KindCharge, 1)},
		})
	})
	s := inStripe(1, "2026-01-01", yearly)
	tell(t, map[string]story{
		"raises an alert, and brings no key back": {
			when: steps(paid(1, "2026-01-01", personal), reversal(1, fact.RefundedInFull, "2026-02-01"), fails), then: licenses("cancelled"), alerts: "refund_failed",
		},
		"also for an invoice, and before it": {
			when: steps(fails, s, s.invoice(1, "2026-01-01", "2027-01-01")), then: licenses("yearly, 1 seat, until 2027-01-01, renews"), alerts: "refund_failed",
		},
		"and for a payment that never comes": {when: steps(fails, on("2026-02-10")), alerts: "refund_failed"},
	})
}
