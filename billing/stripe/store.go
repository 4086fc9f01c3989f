// Package stripe turns what Stripe sends into facts, and reads its API.
//
// An event keeps the API version of its endpoint, and the SDK's types silently lose the fields that moved
// in 2025. So the SDK only checks signatures and makes requests, and the types here read both shapes.
package stripe

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"

	sdk "github.com/stripe/stripe-go/v76"
	"github.com/stripe/stripe-go/v76/webhook"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
)

// Store is the one Stripe account that an installation serves.
type Store struct {
	settings config.Stripe
	clock    *clock.Clock
	backend  sdk.Backend
	ids      sessionIDs
}

// New makes a Store.
func New(settings config.Stripe, clock *clock.Clock) *Store {
	return &Store{settings: settings, clock: clock, backend: newBackend(settings.APIURL)}
}

// Name is the store's name in routes, refs and the catalog.
func (*Store) Name() string {
	return catalog.Stripe
}

const title = "Stripe"

// Wording is the store's part in messages.
func (*Store) Wording() rules.Wording {
	return rules.Wording{Title: title, UnplacedRefundAdvice: "If it was for a license, change that by hand, and check that the endpoint receives invoice_payment.paid."}
}

// PageOf gives a payment's page in Stripe's Dashboard.
func (s *Store) PageOf(payment fact.Ref, number, _ string) string {
	_, kind, name := payment.Parts()
	dashboard := "https://dashboard.stripe.com"
	if s.mode() == testMode || strings.HasPrefix(name, "cs_test_") {
		dashboard += "/test"
	}
	switch {
	case kind == fact.KindInvoice:
		return dashboard + "/invoices/" + url.PathEscape(name)
	case strings.HasPrefix(number, "pi_"): // a checkout is numbered by its payment
		return dashboard + "/payments/" + url.PathEscape(number)
	}
	return dashboard + "/search?query=" + url.QueryEscape(string(s.ids.reveal(id(name))))
}

// RefusalStatus is the answer to a delivery that does not verify.
func (*Store) RefusalStatus() int {
	return http.StatusBadRequest
}

// Online reports whether there is an API key.
func (s *Store) Online() bool {
	return s.settings.APIKey != ""
}

// Verify checks a delivery's signature. Its age is measured in real time, also during a rehearsal.
func (s *Store) Verify(header http.Header, body []byte) (billing.Envelope, error) {
	if s.settings.WebhookSecret == "" {
		return billing.Envelope{}, errors.New("webhooks from Stripe are off; set KEYBRIDGE_STRIPE_WEBHOOK_SECRET")
	}
	for _, secret := range []string{s.settings.WebhookSecret, s.settings.WebhookSecretPrevious} {
		if secret == "" {
			continue // anybody can sign with that
		}
		switch err := webhook.ValidatePayload(body, header.Get("Stripe-Signature"), secret); {
		case err == nil:
			var e struct{ Type string }
			_ = json.Unmarshal(body, &e) // a signed body is stored even if it cannot be read
			return billing.Envelope{Topic: e.Type}, nil
		case errors.Is(err, webhook.ErrTooOld):
			return billing.Envelope{}, errors.New("the signature is more than five minutes old; check this server's clock")
		}
	}
	return billing.Envelope{}, errors.New("the signature is missing or wrong; the endpoint's signing secret must equal KEYBRIDGE_STRIPE_WEBHOOK_SECRET")
}

// The modes of an account.
const (
	liveMode = "live"
	testMode = "test"
)

// mode is that of the API key, or empty if there is none or it does not say.
func (s *Store) mode() string {
	if parts := strings.Split(s.settings.APIKey, "_"); len(parts) > 2 && (parts[1] == liveMode || parts[1] == testMode) {
		return parts[1]
	}
	return ""
}
