package stripe

import (
	"cmp"
	"slices"
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/internal/clock"
	"keybridge/internal/text"
)

type invoice struct {
	ID            id
	Number        string
	Status        string
	Created       unix
	BillingReason string `json:"billing_reason"`
	Total         int64
	AmountDue     *int64 `json:"amount_due"`
	AmountPaid    *int64 `json:"amount_paid"`
	Balance       int64  `json:"starting_balance"` // the customer's, which is below 0 if they have credit
	Waived        int64  `json:"pre_payment_credit_notes_amount"`
	Currency      string
	Customer      id
	Email         string `json:"customer_email"`
	Name          string `json:"customer_name"`
	Lines         list[invoiceLine]
	Transitions   struct {
		PaidAt unix `json:"paid_at"`
	} `json:"status_transitions"`

	// The old shape.
	Subscription id
	Charge       id
	Intent       id `json:"payment_intent"`

	// The new shape, which does not name the payment.
	Parent struct {
		Details struct{ Subscription id } `json:"subscription_details"`
	}
}

func (i *invoice) subscription() fact.Ref {
	return cmp.Or(i.Subscription, i.Parent.Details.Subscription).ref(fact.KindSubscription)
}

func (i *invoice) owner() person {
	return person{Email: i.Email, Name: i.Name}
}

func (i *invoice) read(seen sighting) (billing.Reading, error) {
	if i.Status != "paid" {
		return billing.Ignore("The invoice is not paid."), nil
	}
	bill, err := readLines(i.Lines.Data)
	if err != nil {
		return billing.Reading{}, err
	}
	order := i.order(seen)
	facts := []fact.Fact{order}
	if i.subscription() != "" {
		i.tieToSubscription(order, bill)
		facts = append(facts, i.implied(order.AsOf))
	} else if order.Lines = slices.DeleteFunc(bill.lines, func(l fact.Line) bool { return l.Billing != fact.Once }); len(order.Lines) == 0 && !order.Partial {
		return billing.Ignore("The invoice belongs to no subscription, and sells no price."), nil
	}
	if order.Partial && seen.online {
		order.Lines = nil
	}
	// Under one of Stripe's test clocks, an invoice is created in the future.
	facts = append(facts, i.owner().account(i.Customer, clock.Earlier(order.CreatedAt, seen.at))...)
	facts = append(facts, link(i.ID, order.AsOf, order.Ref, i.Charge.ref(fact.KindCharge), i.Intent.ref(fact.KindIntent))...)
	return billing.Reading{Facts: facts}, nil
}

// order is the payment, without its lines.
func (i *invoice) order(seen sighting) *fact.Order {
	created := i.Created.or(seen.at)
	order := &fact.Order{
		Snapshot: i.ID.snapshot(fact.KindInvoice, seen.at), Number: cmp.Or(text.Line(i.Number, 191), string(i.ID)), Total: money(i.Total, i.Currency),
		State: fact.Paid, CreatedAt: created, PaidAt: new(i.Transitions.PaidAt.or(seen.at)), Buyer: i.owner().buyer(i.Customer),
		Partial: i.Lines.HasMore, Opens: i.BillingReason == "subscription_create", Sequence: 2 * created.Unix(), FromBalance: i.drewOnBalance(),
	}
	if !order.Opens {
		order.Sequence++ // it follows the opening invoice, also within one second
	}
	if seen.event == "" {
		// As of now, it would overrule every change of plan since it was paid.
		order.PaidAt = new(i.Transitions.PaidAt.or(created))
		order.AsOf = clock.Earlier(*order.PaidAt, seen.at)
	}
	return order
}

// drewOnBalance reports whether the invoice's charge paid less than was owed.
func (i *invoice) drewOnBalance() bool {
	owed := i.Total - i.Waived
	isShort := func(amount *int64) bool { return amount != nil && *amount < owed }
	return owed > 0 && (i.Balance < 0 || isShort(i.AmountDue) || isShort(i.AmountPaid))
}

// tieToSubscription says whether the invoice pays for a period, or only for a change within one.
func (i *invoice) tieToSubscription(order *fact.Order, bill bill) {
	isUpdate := i.BillingReason == "subscription_update"
	onlyCredits := i.Total <= 0 && len(bill.credits) > 0
	// A period that begins before the billing anchor is prorated, and prorations can push a renewal's line out of sight.
	proratedPeriod := order.Opens || i.BillingReason == "subscription_cycle" && !onlyCredits
	if order.Lines, order.Credits = bill.lines, bill.credits; bill.renews || proratedPeriod || order.Partial && !isUpdate {
		order.Renews, order.Early = i.subscription(), isUpdate
	} else {
		order.Switches, order.NoCharge = []fact.Ref{i.subscription()}, i.Total <= 0
	}
}

// implied is what the invoice tells of a subscription that may not have been seen.
func (i *invoice) implied(asOf time.Time) *fact.Subscription {
	return &fact.Subscription{
		Snapshot: fact.Snapshot{Ref: i.subscription(), AsOf: asOf}, State: fact.Implied, Invoiced: true,
		AutoRenews: true, Scheduled: true, Buyer: i.owner().buyer(i.Customer), StartedAt: i.Created.or(asOf),
	}
}

// uncollected is an invoice whose payment has failed, or that was voided or written off. Its subscription can stay active.
type uncollected struct{ invoice }

func (i *uncollected) read(seen sighting) (billing.Reading, error) {
	if i.subscription() == "" || i.BillingReason != "subscription_cycle" {
		return billing.Ignore("The invoice renews no subscription."), nil
	}
	s := i.implied(seen.at)
	s.Collection.UncollectedFrom = s.StartedAt
	for _, l := range i.Lines.Data {
		s.Collection.UncollectedFrom = clock.Later(s.Collection.UncollectedFrom, l.Period.Start.time())
	}
	return billing.Reading{Facts: []fact.Fact{s}}, nil
}
