package woocommerce

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"keybridge/billing"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// The kinds of alert about the store's webhooks.
const (
	AlertOtherSource = "other_source"
	AlertRefused     = "store_refused"
	AlertUnreadable  = "unreadable_delivery"
)

// Read reduces a delivery to a fact. Every topic but deleted is simply a snapshot.
func (s *Store) Read(tx *lifecycle.Tx, delivery models.Delivery) (billing.Reading, error) {
	if reading, err := s.checkSource(tx, delivery.Source); reading.Ignored != "" || err != nil {
		return reading, err
	}
	var fields map[string]json.RawMessage
	if json.Unmarshal(delivery.Body, &fields) != nil || fields["id"] == nil {
		return readError(tx, delivery.Body)
	}

	kind, event, _ := strings.Cut(delivery.Topic, ".")
	var fact billing.Fact
	var err error
	// The topic is not signed, so the body decides wherever it can.
	switch {
	case fields["billing_period"] != nil, kind == billing.KindSubscription && fields["next_payment_date_gmt"] != nil:
		fact, err = readSubscription(delivery.Body)
	case fields["line_items"] != nil:
		fact, err = s.readOrder(delivery.Body)
	case kind == billing.KindCustomer && fields["email"] != nil:
		fact, err = readCustomer(delivery.Body)
	case event == "deleted" && len(fields) == 1 && (kind == billing.KindOrder || kind == billing.KindSubscription):
		fact, err = readDeletion(kind, fields["id"])
	default:
		return billing.Ignore("It is no order, subscription or customer."), nil
	}
	if err != nil {
		return billing.Ignore("It cannot be read: %s.", err), tx.Raise(lifecycle.Alert{
			Kind: AlertUnreadable, Subject: kind + " " + string(fields["id"]),
			Message: fmt.Sprintf("WooCommerce delivery %d (%s) cannot be read: %s. Check that the webhook uses API v3, "+
				"and that no plugin changes its body.", delivery.ID, delivery.Topic, err),
		})
	}
	if fact == nil {
		return billing.Ignore("Its status says nothing about payment."), nil
	}
	return billing.Reading{Facts: []billing.Fact{fact}}, nil
}

// readError reads what a store signs and sends when it could not build the real body.
func readError(tx *lifecycle.Tx, body []byte) (billing.Reading, error) {
	var failure struct {
		Code string
		Data struct{ Status int }
	}
	if readable := json.Unmarshal(body, &failure) == nil; !readable || failure.Code == "" {
		return billing.Ignore("It is no order, subscription or customer."), nil
	}
	reading := billing.Ignore("The store sent an error: %d %s.", failure.Data.Status, failure.Code)
	if failure.Data.Status != http.StatusUnauthorized && failure.Data.Status != http.StatusForbidden {
		return reading, nil
	}
	return reading, tx.Raise(lifecycle.Alert{
		Kind: AlertRefused, Subject: catalog.WooCommerce, Recurs: true,
		Message: fmt.Sprintf("WooCommerce sends the error %d %s instead of orders, so purchases get no license. The user who "+
			"owns the webhooks has lost the right to manage the shop: give it back, or create them again as a shop manager.",
			failure.Data.Status, failure.Code),
	})
}

func readDeletion(kind string, raw json.RawMessage) (billing.Fact, error) {
	var deleted id
	if err := json.Unmarshal(raw, &deleted); err != nil {
		return nil, err
	}
	return &billing.Removal{Snapshot: billing.Snapshot{Ref: deleted.ref(kind)}}, nil
}
