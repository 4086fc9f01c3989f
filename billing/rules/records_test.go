package rules_test

import (
	"fmt"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/lifecycle/customer"
)

// Those who buy. Ann is a guest unless she is logged in.
var (
	ann         = customer.Buyer{Email: "ann@example.com"}
	annLoggedIn = customer.Buyer{Email: "ann@example.com", Account: "woocommerce/customer/1"}
	bob         = customer.Buyer{Email: "bob@example.com"}
	impostor    = customer.Buyer{Email: "ann@example.com", Account: "woocommerce/customer/9"}
)

func linesOf(id int, items []string) (lines []fact.Line) {
	for i, item := range items {
		lines = append(lines, fact.Line{ID: fmt.Sprint(id, "-", i), Items: []string{item}, Quantity: 1})
	}
	return lines
}

// order is a snapshot of one. Its methods give changed copies.
type order struct{ fact.Order }

func (o order) happen(s *shop) { s.hear(o.AsOf, &o.Order) }

// paid is an order of Ann's in the shop.
func paid(id int, date string, items ...string) order {
	return paidAt(id, at(date), items...)
}

func paidAt(id int, when time.Time, items ...string) order {
	return order{fact.Order{
		Snapshot: fact.Snapshot{Ref: ref("woocommerce", fact.KindOrder, id), AsOf: when}, Number: fmt.Sprint(id), Sequence: int64(id),
		State: fact.Paid, CreatedAt: when, PaidAt: &when, Buyer: ann, Lines: linesOf(id, items), Charges: []fact.Ref{ref("stripe", fact.KindCharge, id)},
	}}
}

func (o order) by(buyer customer.Buyer) order {
	o.Buyer = buyer
	return o
}

func (o order) times(quantity int) order {
	o.Lines = slices.Clone(o.Lines)
	o.Lines[0].Quantity = quantity
	return o
}

func (o order) edited(date string) order {
	o.AsOf = at(date)
	return o
}

func (o order) becomes(state fact.OrderState, date string) order {
	o.State = state
	return o.edited(date)
}

func (o order) refunded(date string) order {
	return o.becomes(fact.Refunded, date)
}

func (o order) withoutSecondLine(date string) order {
	o.Lines = slices.Delete(slices.Clone(o.Lines), 1, 2)
	return o.edited(date)
}

// partlyRefunded has a refund of which only the store's API can tell the line.
func (o order) partlyRefunded(date string) order {
	o.Refunds = []string{"refund"}
	return o.edited(date)
}

// refundsUnits refunds some of the first line, or with 0 only an amount.
func (o order) refundsUnits(units int, date string) order {
	o.RefundedLines = map[string]map[string]int{"refund": {o.Lines[0].ID: units}}
	return o.partlyRefunded(date)
}

func (o order) with(change func(*fact.Order)) order {
	o.Lines = slices.Clone(o.Lines)
	change(&o.Order)
	return o
}

func (o order) keyed(key string) order {
	return o.with(func(o *fact.Order) { o.KeyHash = fact.HashKey(key) })
}

// begins makes it the first order of subscriptions in a plugin that sends only orders.
func (o order) begins(ids ...int) order {
	o.Series = &fact.Series{}
	for _, id := range ids {
		o.Series.IDs = append(o.Series.IDs, ref("woocommerce", fact.KindSeries, id))
	}
	return o
}

func (o order) renews(ids ...int) order {
	o = o.begins(ids...)
	o.Series.Renewal = true
	return o
}

func (o order) free() order {
	return o.with(func(o *fact.Order) { o.Lines[0].Free = true })
}

// bundled makes the other lines parts of the first.
func (o order) bundled() order {
	return o.with(func(o *fact.Order) {
		for i := 1; i < len(o.Lines); i++ {
			o.Lines[i].Within = o.Lines[0].ID
		}
	})
}

func (o order) anonymized() order {
	return o.by(customer.Buyer{}).edited("2026-02-01").with(func(o *fact.Order) { o.Anonymized = true })
}

// reversal is news of a refund or dispute of the order with that id.
func reversal(orderID int, state fact.ReversalState, date string) action {
	kind := fact.KindDispute
	if state == fact.RefundedInFull || state == fact.RefundedInPart {
		kind = fact.KindRefund
	}
	return func(s *shop) {
		s.hear(at(date), &fact.Reversal{
			Snapshot: fact.Snapshot{Ref: ref("stripe", kind, orderID), AsOf: at(date)},
			State:    state, Since: at(date), Payments: []fact.Ref{ref("stripe", fact.KindCharge, orderID)},
		})
	}
}

func accountHas(account customer.Buyer, address, date string) action {
	return func(s *shop) {
		s.hear(at(date), &fact.Account{Snapshot: fact.Snapshot{Ref: fact.Ref(account.Account), AsOf: at(date)}, Buyer: customer.Buyer{Email: address}})
	}
}

// subscription is a snapshot of one. Its methods give changed copies.
type subscription struct{ fact.Subscription }

func (s subscription) happen(in *shop) { in.hear(s.AsOf, &s.Subscription) }

// subscribed is the yearly subscription that an order began.
func subscribed(id int, parent order) subscription {
	var items []string
	for _, l := range parent.Lines {
		items = append(items, l.Item())
	}
	return subscription{fact.Subscription{
		Snapshot: fact.Snapshot{Ref: ref("woocommerce", fact.KindSubscription, id), AsOf: parent.AsOf}, State: fact.Active,
		Buyer: parent.Buyer, Lines: linesOf(id, items), Parent: parent.Ref, Period: "1y", StartedAt: parent.AsOf,
		PaidThrough: new(parent.AsOf.AddDate(1, 0, 0)), Scheduled: true, AutoRenews: true, HasPayment: true, LatestPayment: parent.PaidAt,
	}}
}

func (s subscription) every(period config.Term) subscription {
	s.Period, s.PaidThrough = period, new(period.Add(s.StartedAt, 1))
	return s
}

func (s subscription) inTrialUntil(date string) subscription {
	s.InTrial, s.PaidThrough = true, new(at(date))
	return s
}

// renewal is the order that pays on the due date, and renewed is the subscription after that.
func (s subscription) renewal(id int) order {
	o := paidAt(id, *s.PaidThrough).by(s.Buyer)
	for i, l := range s.Lines {
		o.Lines = append(o.Lines, fact.Line{ID: fmt.Sprint(id, "-", i), Items: l.Items, Quantity: l.Quantity, Billing: fact.Recurring})
	}
	o.Renews = s.Ref
	return o
}

func (s subscription) renewed() subscription {
	s.AsOf, s.LatestPayment, s.InTrial, s.PaidThrough = *s.PaidThrough, s.PaidThrough, false, new(s.Period.Add(*s.PaidThrough, 1))
	return s
}

func (s subscription) becomes(state fact.SubscriptionState, date string) subscription {
	s.State, s.AsOf = state, at(date)
	if state == fact.Ending || state == fact.Ended {
		s.Scheduled, s.AutoRenews = false, false
	}
	if state == fact.Ended && !s.Invoiced {
		s.PaidThrough = new(at(date))
	} else if state == fact.Ended {
		s.EndedAt = new(at(date))
	}
	return s
}

func (s subscription) switchesTo(item, date string) subscription {
	s.AsOf, s.Lines = at(date), slices.Clone(s.Lines)
	if s.Lines[0].Items = []string{item}; !s.Invoiced {
		s.Lines[0].ID, s.Lines[0].Replaces = s.Lines[0].ID+" switched", s.Lines[0].ID
	}
	return s
}

func (s subscription) withoutSecondLine(date string) subscription {
	s.AsOf, s.Lines = at(date), slices.Delete(slices.Clone(s.Lines), 1, 2)
	return s
}

func (s subscription) with(change func(*fact.Subscription)) subscription {
	s.Lines = slices.Clone(s.Lines)
	change(&s.Subscription)
	return s
}

func (s subscription) resubscribes(old subscription) subscription {
	s.Replaces = old.Ref
	return s
}

func (s subscription) trashed(date string) action {
	return func(in *shop) { in.hear(at(date), &fact.Removal{Snapshot: fact.Snapshot{Ref: s.Ref, AsOf: at(date)}}) }
}

// inStripe is a subscription of Ann's whose invoices say how far it is paid.
func inStripe(id int, date string, items ...string) subscription {
	return subscription{fact.Subscription{
		Snapshot: fact.Snapshot{Ref: ref("stripe", fact.KindSubscription, id), AsOf: at(date)}, State: fact.Active, Invoiced: true,
		Buyer: customer.Buyer{Email: ann.Email, Account: "stripe/customer/1"}, Lines: linesOf(id, items), StartedAt: at(date), Scheduled: true, AutoRenews: true,
	}}
}

// invoice pays for a period of all the subscription's lines, on its first day.
func (s subscription) invoice(id int, from, through string) order {
	return s.invoiceFor(id, at(from), at(through))
}

func (s subscription) invoiceFor(id int, from, through time.Time) order {
	o := paidAt(id, from).by(s.Buyer)
	o.Ref, o.Renews, o.Opens = ref("stripe", fact.KindInvoice, id), s.Ref, from.Equal(s.StartedAt)
	for _, l := range s.Lines {
		l.Billing, l.From, l.Through = fact.Recurring, from, through
		o.Lines = append(o.Lines, l)
	}
	return o
}
