package woocommerce

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
)

// The kinds of alert about the store's webhooks.
const (
	AlertOtherSource = "other_source"
	AlertRefused     = "store_refused"
	AlertUnreadable  = "unreadable_delivery"
)

// Read reduces a delivery to a fact. Every topic but deleted is simply a snapshot.
func (s *Store) Read(delivery billing.Delivery) billing.Reading {
	if delivery.Source != delivery.Shop && shopOf(delivery.Source) != shopOf(delivery.Shop) {
		return ignoreCopy(delivery)
	}
	var fields map[string]json.RawMessage
	if json.Unmarshal(delivery.Body, &fields) != nil || fields["id"] == nil {
		return readError(delivery.Body)
	}

	kind, event, _ := strings.Cut(delivery.Topic, ".")
	var f fact.Fact
	var err error
	// The topic is not signed, so the body decides wherever it can.
	switch {
	case fields["billing_period"] != nil, kind == fact.KindSubscription && fields["next_payment_date_gmt"] != nil:
		f, err = readSubscription(delivery.Body)
	case fields["line_items"] != nil:
		f, err = s.readOrder(delivery.Body)
	case kind == fact.KindCustomer && fields["email"] != nil:
		f, err = readCustomer(delivery.Body)
	case event == "deleted" && len(fields) == 1 && (kind == fact.KindOrder || kind == fact.KindSubscription):
		f, err = readDeletion(kind, fields["id"])
	default:
		return billing.Ignore("It is no order, subscription or customer.")
	}
	if err != nil {
		return billing.Ignore("It cannot be read: %s.", err).With(alert.Alert{
			Kind: AlertUnreadable, Subject: kind + " " + string(fields["id"]),
			Message: fmt.Sprintf("WooCommerce delivery %d (%s) cannot be read: %s. Check that the webhook uses API v3, "+
				"and that no plugin changes its body.", delivery.ID, delivery.Topic, err),
		})
	}
	if f == nil {
		return billing.Ignore("Its status says nothing about payment.")
	}
	return billing.Reading{Facts: []fact.Fact{f}}
}

// readError reads what a store signs and sends when it could not build the real body.
func readError(body []byte) billing.Reading {
	var failure struct {
		Code string
		Data struct{ Status int }
	}
	if readable := json.Unmarshal(body, &failure) == nil; !readable || failure.Code == "" {
		return billing.Ignore("It is no order, subscription or customer.")
	}
	reading := billing.Ignore("The store sent an error: %d %s.", failure.Data.Status, failure.Code)
	if failure.Data.Status != http.StatusUnauthorized && failure.Data.Status != http.StatusForbidden {
		return reading
	}
	return reading.With(alert.Alert{
		Kind: AlertRefused, Subject: catalog.WooCommerce, Recurs: true,
		Message: fmt.Sprintf("WooCommerce sends the error %d %s instead of orders, so purchases get no license. The user who "+
			"owns the webhooks has lost the right to manage the shop: give it back, or create them again as a shop manager.",
			failure.Data.Status, failure.Code),
	})
}

func readDeletion(kind string, raw json.RawMessage) (fact.Fact, error) {
	var deleted id
	if decode(raw, &deleted) != nil || deleted == 0 {
		return nil, errors.New("it has no id")
	}
	return &fact.Removal{Snapshot: fact.Snapshot{Ref: deleted.ref(kind)}}, nil
}
