package woocommerce

import (
	"fmt"
	"net/http"

	"keybridge/billing"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
)

// failure is what a shop signs and sends when it could not build the real body.
type failure struct {
	Code word
	Data struct{ Status id }
}

func (f failure) String() string {
	return fmt.Sprintf("%d %s", f.Data.Status, f.Code.line(100))
}

func (f failure) ignore() billing.Reading {
	reading := billing.Ignore("The shop sent an error: %s.", f)
	reading.Lost = true
	return reading
}

// readFailure also tells the admin, unless the record was only deleted before its delivery.
func (s *Store) readFailure(f failure) billing.Reading {
	harm := "so purchases get no license until they are saved again"
	if s.Online() {
		harm = "so each purchase waits for a sync"
	}
	a := alert.Alert{Kind: AlertStoreError, Subject: f.Code.line(100), Recurs: true}
	var cause string
	switch status := int(f.Data.Status); {
	case isGone(&refusal{status: status, code: string(f.Code)}):
		return f.ignore()
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		a.Kind, a.Subject = AlertRefused, catalog.WooCommerce
		cause = "The user who owns the webhooks has lost the right to manage the shop: give it back, or create them again as a shop manager."
	case f.Code == "rest_no_route":
		cause = "That happens at the block checkout when webhooks are delivered at once instead of from the queue: " +
			"remove the plugin or snippet that turns off the filter woocommerce_webhook_deliver_async."
	default:
		cause = "Look in the shop's logs for a plugin that breaks its REST API."
	}
	a.Message = fmt.Sprintf("WooCommerce sends the error %s instead of orders, %s. %s", f, harm, cause)
	return f.ignore().With(a)
}
