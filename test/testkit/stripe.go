package testkit

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stripe/stripe-go/v76/webhook"

	"keybridge/billing"
)

// The credentials of the Stripe account in tests.
const (
	StripeSecret = "whsec_for_tests"
	StripeKey    = "sk_test_for_tests"
)

// StripeShape is the API version of an endpoint.
type StripeShape string

// In 2025 many fields moved. The API answers the SDK in the old shape.
const (
	OldShape StripeShape = "2023-10-16"
	NewShape StripeShape = "2025-07-30.basil"
)

// StripeObject is anything that an event can hold.
type StripeObject interface {
	Body(shape StripeShape) Object
}

// StripeEvent describes an event.
type StripeEvent struct {
	Type    string
	At      time.Time
	Object  StripeObject
	Live    bool
	Account string // the connected account that it is of
}

// Body is the event as a webhook or the API gives it.
func (e StripeEvent) Body(shape StripeShape) Object {
	return Object{
		"id": "evt_1", "object": "event", "api_version": shape, "type": e.Type, "created": e.At.Unix(), "livemode": e.Live, "account": orNull(e.Account),
		"data": Object{"object": e.Object.Body(shape)},
	}
}

// StripeSignature gives the header with which Stripe would send a body at a time.
func StripeSignature(secret string, body []byte, at time.Time) string {
	return fmt.Sprintf("Stripe-Signature: t=%d,v1=%x", at.Unix(), webhook.ComputeSignature(at, body, secret))
}

// PostStripe posts a signed Stripe webhook, and leaves it waiting in the inbox.
func (s *Server) PostStripe(body any) Answer {
	s.T.Helper()
	data := s.encode(body)
	return s.Request(http.MethodPost, "/webhooks/stripe", data, StripeSignature(StripeSecret, data, time.Now()))
}

// StripeShop is a server with a Stripe account, whose API is a stand-in.
type StripeShop struct {
	*Server
	API   *StripeAPI
	Shape StripeShape
}

// NewStripeShop starts a server on the database that env describes. It has the API key if the settings give it.
func NewStripeShop(t testing.TB, env map[string]string, shape StripeShape, settings ...string) *StripeShop {
	t.Helper()
	api := NewStripeAPI(t)
	settings = slices.Concat([]string{"STRIPE_WEBHOOK_SECRET=" + StripeSecret}, settings, []string{"STRIPE_API_URL=" + api.URL})
	s := &StripeShop{Server: On(t, env, settings...), API: api, Shape: shape}
	if s.Stripe.Online() {
		// Otherwise syncs would read from the real time at which the server was opened.
		_, err := s.Billing.Sync(t.Context(), s.Stripe.Name(), false, billing.Progress{})
		s.Must(err)
		api.Requests()
	}
	return s
}

// Miss lets events happen in the account, and loses their webhooks.
func (s *StripeShop) Miss(events ...[]StripeEvent) {
	for _, e := range slices.Concat(events...) {
		s.API.Record(e, s.Shape)
	}
}

// Post posts the webhooks of events, and leaves them waiting in the inbox.
func (s *StripeShop) Post(events ...[]StripeEvent) {
	s.T.Helper()
	for _, e := range slices.Concat(events...) {
		s.PostStripe(e.Body(s.Shape)).Want(http.StatusOK)
	}
}

// Emit lets events happen, and delivers them one after the other, each with its effect. The clock keeps up with them.
func (s *StripeShop) Emit(events ...[]StripeEvent) {
	s.T.Helper()
	for _, e := range slices.Concat(events...) {
		if e.At.After(s.Now()) {
			s.Clock.Set(e.At)
		}
		s.API.Record(e, s.Shape)
		s.Post([]StripeEvent{e})
		s.Settle()
	}
}
