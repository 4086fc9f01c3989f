package stripe

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
)

// The kinds of alert about Stripe's events.
const (
	AlertNeedsKey   = "stripe_key_needed"
	AlertUnreadable = "unreadable_delivery"
)

// Events lists the types that an endpoint should subscribe to. A sync asks for them all, and Stripe takes at most 20.
func Events() []string {
	return append(neededEvents(), helpfulEvents()...)
}

// helpfulEvents are those without which every payment still gets its license.
func helpfulEvents() []string {
	return []string{
		"invoice_payment.paid", "refund.failed", "charge.refund.updated",
		"invoice.payment_failed", "invoice.voided", "invoice.marked_uncollectible",
	}
}

func neededEvents() []string {
	return []string{
		"checkout.session.completed", "checkout.session.async_payment_succeeded",
		"customer.subscription.created", "customer.subscription.updated", "customer.subscription.deleted",
		"invoice.paid", "customer.updated",
		"charge.refunded", "charge.dispute.created", "charge.dispute.updated", "charge.dispute.closed",
	}
}

type event struct {
	Type     string
	Created  unix
	Livemode *bool
	Account  string // set if it is of a connected account
	Data     struct{ Object json.RawMessage }
}

// object is one of Stripe's objects, which can say what it means.
type object interface {
	read(seen sighting) (billing.Reading, error)
}

// sighting is when and how an object was seen.
type sighting struct {
	at     time.Time
	event  string // its type, or empty if the object was read from the API
	online bool   // what the object leaves out can be asked for
	ids    sessionIDs
}

// objectOf gives the kind of object in an event, or nil if that type of event says nothing about licenses.
func objectOf(eventType string) object {
	switch eventType {
	case "checkout.session.completed", "checkout.session.async_payment_succeeded":
		return &session{}
	case "invoice.paid", "invoice.payment_succeeded":
		return &invoice{}
	case "invoice.payment_failed", "invoice.voided", "invoice.marked_uncollectible":
		return &uncollected{}
	case "refund.failed", "refund.updated", "charge.refund.updated":
		return &refund{}
	case "invoice_payment.paid":
		return &invoicePayment{}
	case "payment_intent.succeeded":
		return &intent{}
	case "charge.succeeded", "charge.refunded":
		return &charge{}
	case "customer.created", "customer.updated":
		return &customerObject{}
	}
	switch {
	case strings.HasPrefix(eventType, "customer.subscription."):
		return &subscription{}
	case strings.HasPrefix(eventType, "charge.dispute."):
		return &dispute{}
	}
	return nil
}

// Read reduces a delivery to facts.
func (s *Store) Read(delivery billing.Delivery) billing.Reading {
	reading, err := s.readEvent(delivery.Body)
	if err != nil {
		return billing.Ignore("It cannot be read: %s.", err).With(alert.Alert{
			Kind: AlertUnreadable, Subject: catalog.Stripe + " " + delivery.Topic, Recurs: true,
			Message: fmt.Sprintf("Stripe delivery %d (%s) cannot be read: %s. Check that the endpoint's payload style is Snapshot, not Thin.",
				delivery.ID, delivery.Topic, err),
		})
	}
	for _, f := range reading.Facts {
		order, isOrder := f.(*fact.Order)
		if !isOrder || order.Lines != nil && !order.Partial || madeInvoice(order, reading.Facts) {
			continue
		}
		needsKey := alert.Alert{
			Kind: AlertNeedsKey, Subject: string(order.Ref),
			Message: fmt.Sprintf("%s is paid, and its event does not list all that was bought, so a license may be missing. "+
				"Set KEYBRIDGE_STRIPE_API_KEY and retry delivery %d.", order.Ref.Name(title), delivery.ID),
		}
		if !s.Online() {
			return reading.With(needsKey)
		}
		reading.Resolved = append(reading.Resolved, needsKey.Key())
	}
	return reading
}

// madeInvoice reports whether an order is a checkout with an invoice, whose own event lists what was bought.
func madeInvoice(order *fact.Order, facts []fact.Fact) bool {
	return order.Ref.Kind() == fact.KindCheckout && slices.ContainsFunc(facts, func(f fact.Fact) bool { return f.About().Kind() == fact.KindLink })
}

func (s *Store) readEvent(body []byte) (billing.Reading, error) {
	var kind struct{ Object, Type string }
	if err := json.Unmarshal(body, &kind); err != nil {
		return billing.Reading{}, errors.New("it is no event")
	}
	into := objectOf(kind.Type)
	switch {
	case kind.Object == "v2.core.event" && !strings.HasSuffix(kind.Type, ".ping"):
		return billing.Reading{}, errors.New("it is a thin event, which holds no object")
	case into == nil:
		return billing.Ignore("Events of this type change no license."), nil
	}
	var e event
	switch err := json.Unmarshal(body, &e); {
	case err != nil:
		return billing.Reading{}, err
	case e.Account != "":
		return billing.Ignore("It is an event of a connected account."), nil
	case e.Created == 0:
		return billing.Reading{}, errors.New("it has no time")
	case e.Livemode != nil && s.mode() != "" && *e.Livemode != (s.mode() == liveMode):
		return billing.Ignore("The API key is for %s mode, and this event is not.", s.mode()), nil
	}
	return readObject(e.Data.Object, into, sighting{at: e.Created.time(), event: e.Type, online: s.Online(), ids: s.ids})
}

func readObject(data json.RawMessage, into object, seen sighting) (billing.Reading, error) {
	if idOf(data) == "" {
		return billing.Reading{}, errors.New("it holds no object with an id")
	}
	if err := json.Unmarshal(data, into); err != nil {
		return billing.Reading{}, err
	}
	return into.read(seen)
}

// idOf is empty unless the data is an object with an id.
func idOf(data json.RawMessage) string {
	var object struct{ ID string }
	_ = json.Unmarshal(data, &object)
	return object.ID
}

// reading is for facts that may turn out to be none.
func reading(facts []fact.Fact, otherwise string) billing.Reading {
	if len(facts) == 0 {
		return billing.Reading{Ignored: otherwise}
	}
	return billing.Reading{Facts: facts}
}
