package stripe

import (
	"cmp"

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

func (i *invoice) read(seen sighting) (billing.Reading, error) {
	subscription := cmp.Or(i.Subscription, i.Parent.Details.Subscription)
	switch {
	case subscription == "":
		return billing.Ignore("The invoice belongs to no subscription."), nil
	case i.Status != "paid":
		return billing.Ignore("The invoice is not paid."), nil
	}
	bill, err := readLines(i.Lines.Data)
	if err != nil {
		return billing.Reading{}, err
	}
	owner, created := person{Email: i.Email, Name: i.Name}, i.Created.or(seen.at)
	order := &fact.Order{
		Snapshot: i.ID.snapshot(fact.KindInvoice, seen.at), Number: cmp.Or(text.Line(i.Number, 191), string(i.ID)), Total: money(i.Total, i.Currency),
		State: fact.Paid, CreatedAt: created, PaidAt: new(i.Transitions.PaidAt.or(seen.at)), Buyer: owner.buyer(i.Customer),
		Lines: bill.lines, Partial: i.Lines.HasMore, Opens: i.BillingReason == "subscription_create", Sequence: 2 * created.Unix(),
	}
	if !order.Opens {
		order.Sequence++ // it follows the opening invoice, also within one second
	}
	if seen.event == "" {
		// As of now, it would overrule every change of plan since it was paid.
		order.PaidAt = new(i.Transitions.PaidAt.or(created))
		order.AsOf = clock.Earlier(*order.PaidAt, seen.at)
	}
	if order.Partial && seen.online {
		order.Lines = nil
	}
	ref, isUpdate := subscription.ref(fact.KindSubscription), i.BillingReason == "subscription_update"
	// A subscription that begins in mid-period opens with a proration, and prorations can push a renewal's line out of sight.
	if bill.renews || order.Opens || order.Partial && !isUpdate {
		order.Renews, order.Early = ref, isUpdate
	} else {
		order.Switches, order.Credits = []fact.Ref{ref}, bill.credits
	}

	facts := []fact.Fact{order, &fact.Subscription{
		Snapshot: fact.Snapshot{Ref: ref, AsOf: order.AsOf}, State: fact.Implied, Invoiced: true,
		AutoRenews: true, Scheduled: true, Buyer: order.Buyer, StartedAt: created,
	}}
	// Under one of Stripe's test clocks, an invoice is created in the future.
	facts = append(facts, owner.account(i.Customer, clock.Earlier(created, seen.at))...)
	facts = append(facts, link(i.ID, order.AsOf, order.Ref, i.Charge.ref(fact.KindCharge), i.Intent.ref(fact.KindIntent))...)
	return billing.Reading{Facts: facts}, nil
}
