package stripe

import (
	"cmp"
	"strings"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/internal/clock"
	"keybridge/internal/text"
	"keybridge/lifecycle/license"
)

// session is a Checkout Session.
type session struct {
	ID            id
	Created       unix
	Mode          string
	Status        string
	PaymentStatus string `json:"payment_status"`
	AmountTotal   int64  `json:"amount_total"`
	Currency      string
	Customer      id
	Email         string `json:"customer_email"`
	Details       person `json:"customer_details"`
	Intent        id     `json:"payment_intent"`
	Subscription  id
	Invoice       id         // in payment mode, only if the seller has Checkout make one
	Lines         list[item] `json:"line_items"` // never in an event
	Metadata      any
	Client        string `json:"client_reference_id"`
}

func (s *session) read(seen sighting) (billing.Reading, error) {
	s.Details.Email = cmp.Or(s.Details.Email, s.Email)
	created := clock.Earlier(s.Created.or(seen.at), seen.at)
	s.ID = seen.ids.storedAs(s.ID, created)
	metadata, _ := s.Metadata.(map[string]any)
	switch {
	case s.Status == "open", s.Status == "expired":
		return billing.Ignore("The session was not completed."), nil
	case metadata["checkout_type"] == "adaptive_pricing_checkout":
		return billing.Ignore("It pays for a WooCommerce order, which gives the license."), nil
	case s.Mode == "subscription":
		// The link names no payment: every invoice of the subscription is one of its own.
		facts := link(s.ID, created, s.ID.ref(fact.KindCheckout), s.Subscription.ref(fact.KindSubscription))
		if len(facts) > 0 {
			facts[0].(*fact.Link).Reference = s.reference()
		}
		return reading(append(s.Details.account(s.Customer, created), facts...), "The session names no customer and no subscription."), nil
	case s.Mode != "payment":
		return billing.Ignore("The session sells nothing."), nil
	case s.PaymentStatus != "paid" && s.PaymentStatus != "no_payment_required":
		return billing.Ignore("The session is not paid yet."), nil
	}

	order := &fact.Order{
		Snapshot: s.ID.snapshot(fact.KindCheckout, seen.at), Number: string(cmp.Or(s.Intent, s.ID)), Total: money(s.AmountTotal, s.Currency),
		State: fact.Paid, CreatedAt: created, PaidAt: &seen.at, Buyer: s.Details.buyer(s.Customer), Charges: known(s.Intent.ref(fact.KindIntent)),
		Reference: s.reference(),
	}
	if seen.event == "" {
		// A session does not say when it was paid. This way it moves no date that an event gave.
		order.AsOf, order.PaidAt = created, nil
	}
	if len(s.Lines.Data) > 0 && !s.Lines.HasMore {
		order.Lines = oneOffLines(s.Lines.Data)
	}
	var sameAs []fact.Fact
	if s.Invoice != "" {
		sameAs = link(s.ID, created, order.Ref, s.Invoice.ref(fact.KindInvoice), s.Intent.ref(fact.KindIntent))
	}
	return billing.Reading{Facts: append([]fact.Fact{order}, sameAs...)}, nil
}

// reference leaves out a client_reference_id that the seller uses for something else.
func (s *session) reference() string {
	if !strings.HasPrefix(s.Client, license.ReferencePrefix) {
		return ""
	}
	return text.Line(s.Client, 200)
}
