package webhooks_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"keybridge/test/testkit"
)

// FuzzPayload sends each body to both stores' routes. Whatever it is, it is stored and worked off without a fault.
func FuzzPayload(f *testing.F) {
	order := testkit.Order(1, testkit.Start(), testkit.ItemBackup, testkit.ItemForms)
	customer := testkit.StripeCustomer{ID: "cus_1", Email: "buyer@example.com"}
	subscription := customer.Subscribes("sub_1", testkit.Start(), testkit.PriceBackup)
	invoice := subscription.Bills("in_1", testkit.Start())
	seeds := []any{order.Body(f), order.Subscribe().Body(f), testkit.Object{"id": 5, "email": nil}, testkit.Object{"id": 1, "line_items": []any{nil}}}
	for _, shape := range []testkit.StripeShape{testkit.OldShape, testkit.NewShape} {
		for _, events := range [][]testkit.StripeEvent{subscription.Is("active", testkit.Start()), invoice.Paid(), invoice.Charge().Refunded(testkit.Start())} {
			seeds = append(seeds, events[0].Body(shape))
		}
	}
	for _, seed := range seeds {
		body, err := json.Marshal(seed)
		if err != nil {
			f.Fatal(err)
		}
		f.Add("customer.updated", body)
	}
	shared := testkit.New(f, "STRIPE_WEBHOOK_SECRET="+testkit.StripeSecret)
	f.Fuzz(func(t *testing.T, topic string, body []byte) {
		s := *shared
		s.T = t
		s.PostWoo(topic, body).Want(http.StatusOK)
		s.PostStripe(body).Want(http.StatusOK)
		s.Settle()
	})
}
