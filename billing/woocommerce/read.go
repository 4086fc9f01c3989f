package woocommerce

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/internal/text"
	"keybridge/lifecycle/alert"
)

// The kinds of alert about the store's webhooks.
const (
	AlertOtherSource = "other_source"
	AlertRefused     = "store_refused"
	AlertStoreError  = "store_error"
	AlertUnreadable  = "unreadable_delivery"
)

// Read reduces a delivery to a fact. Every topic but deleted is simply a snapshot.
func (s *Store) Read(delivery billing.Delivery) billing.Reading {
	isOwn := s.isOwnSource(delivery)
	if !isOwn && !s.Online() {
		return ignoreCopy(delivery)
	}
	var fields map[string]json.RawMessage
	var failed failure
	if json.Unmarshal(delivery.Body, &fields) == nil && fields["id"] == nil && decode(delivery.Body, &failed) == nil && failed.Code != "" {
		if !isOwn {
			return failed.ignore() // its cause may lie in a staging copy
		}
		return s.readFailure(failed)
	}
	kind, isDeletion := kindOf(delivery.Topic, fields)
	switch {
	case kind == "":
		return billing.Ignore("It is no order, subscription or customer.")
	case !isOwn:
		return readHint(delivery, kind, fields["id"])
	}

	var f fact.Fact
	var err error
	switch {
	case isDeletion:
		f, err = readDeletion(kind, fields["id"])
	case kind == fact.KindSubscription:
		f, err = readSubscription(delivery.Body)
	case kind == fact.KindOrder:
		f, err = s.readOrder(delivery.Body)
	default:
		f, err = readCustomer(delivery.Body)
	}
	if err != nil {
		return billing.Ignore("It cannot be read: %s.", err).With(alert.Alert{
			Kind: AlertUnreadable, Subject: kind + " " + text.Line(string(fields["id"]), 100),
			Message: fmt.Sprintf("WooCommerce delivery %d (%s) cannot be read: %s. Check that the webhook uses API v3, "+
				"and that no plugin changes its body.", delivery.ID, delivery.Topic, err),
		})
	}
	if f == nil {
		return billing.Ignore("Its status says nothing about payment.")
	}
	return billing.Reading{Facts: []fact.Fact{f}}
}

// kindOf says what a body is about, or gives "". The topic is not signed, so the body decides wherever it can.
func kindOf(topic string, fields map[string]json.RawMessage) (kind string, isDeletion bool) {
	switch kind, event, _ := strings.Cut(topic, "."); {
	case fields["id"] == nil:
		return "", false
	case fields["billing_period"] != nil, kind == fact.KindSubscription && fields["next_payment_date_gmt"] != nil:
		return fact.KindSubscription, false
	case fields["line_items"] != nil, kind == fact.KindOrder && fields["order_key"] != nil:
		return fact.KindOrder, false
	case kind == fact.KindCustomer && fields["email"] != nil:
		return kind, false
	case event == "deleted" && len(fields) == 1 && (kind == fact.KindOrder || kind == fact.KindSubscription):
		return kind, true
	}
	return "", false
}

func readDeletion(kind string, raw json.RawMessage) (fact.Fact, error) {
	var deleted id
	if decode(raw, &deleted) != nil || deleted == 0 {
		return nil, errors.New("it has no id")
	}
	return &fact.Removal{Snapshot: fact.Snapshot{Ref: deleted.ref(kind)}}, nil
}
