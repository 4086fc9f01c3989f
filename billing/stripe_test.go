package billing_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"keybridge/billing/rules"
	"keybridge/billing/stripe"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

type (
	stripeShop = testkit.StripeShop
	stripeLine = testkit.StripeLine
)

const (
	withStripeKey = "STRIPE_API_KEY=" + testkit.StripeKey
	noStripeKey   = "STRIPE_API_KEY="

	boughtOnce   = "standard active 2027-07-01 3 seats"
	oneYearPaid  = "yearly active 2027-07-01 2 seats renews"
	twoYearsPaid = "yearly active 2028-07-01 2 seats renews"
	inTrial      = "yearly trial 2026-07-15 2 seats renews"
)

var (
	stripeBuyer = testkit.StripeCustomer{ID: "cus_ann", Email: "ann@example.com"}
	stripeGuest = testkit.StripeCustomer{Email: "ann@example.com"}
)

// stripeScenarios runs each story with each of the settings: in the new shape on both databases, and in the old on SQLite.
func stripeScenarios(t *testing.T, settings []string, stories map[string]func(s *stripeShop)) {
	t.Helper()
	for name, story := range stories {
		for _, setting := range settings {
			t.Run(fmt.Sprintf("%s/key=%t", name, setting != noStripeKey), func(t *testing.T) {
				t.Parallel()
				t.Run("old shape", func(t *testing.T) { story(testkit.NewStripeShop(t, testdb.SQLite(t), testkit.OldShape, setting)) })
				testdb.Each(t, func(t *testing.T, env map[string]string) {
					story(testkit.NewStripeShop(t, env, testkit.NewShape, setting))
				})
			})
		}
	}
}

var (
	keyed   = []string{withStripeKey}
	keyless = []string{noStripeKey}
	anyKey  = []string{withStripeKey, noStripeKey}
)

type stripeDelivery struct {
	ID                     int64
	Topic, Status, Outcome string
}

func lastStripeDelivery(s *server) stripeDelivery {
	s.T.Helper()
	all := testkit.List[stripeDelivery](s, "/deliveries")
	return all[len(all)-1]
}

func expectStripeIgnored(s *stripeShop) {
	s.T.Helper()
	if d := lastStripeDelivery(s.Server); d.Status != "ignored" || d.Outcome == "" {
		s.T.Fatalf("the delivery is %+v, want it ignored with a reason", d)
	}
}

func expectOwner(s *server, id int64, email string) {
	s.T.Helper()
	if got := s.License(id).Customer.Email; got != email {
		s.T.Fatalf("the owner is %q, want %q", got, email)
	}
}

// expectTold fails the test unless the customer is, or is not, to be told of a license's latest event.
func expectTold(s *server, id int64, want bool) {
	s.T.Helper()
	var event models.Event
	s.Must(s.DB.Read(s.T.Context()).Where("license_id = ?", id).Last(&event).Error)
	if event.Quiet == want {
		s.T.Fatalf("%s has quiet=%t", event.Type, event.Quiet)
	}
}

// withKeyAdded is the shop after a restart with the API key.
func withKeyAdded(s *stripeShop) *stripeShop {
	restarted := &stripeShop{Server: testkit.On(s.T, s.Env, withStripeKey), API: s.API, Shape: s.Shape}
	restarted.Clock.Set(s.Now())
	return restarted
}

func retryStripeDelivery(s *stripeShop, id int64) {
	s.T.Helper()
	if answer := s.Admin(http.MethodPost, fmt.Sprintf("/deliveries/%d/retry", id), nil); answer.Status >= http.StatusMultipleChoices {
		s.T.Fatalf("retrying: %s", answer.Body)
	}
	s.Settle()
}

func TestStripeSignatures(t *testing.T) {
	s := testkit.New(t, "STRIPE_WEBHOOK_SECRET=whsec_new", "STRIPE_WEBHOOK_SECRET_PREVIOUS=whsec_old")
	onlyOne, off := testkit.New(t, "STRIPE_WEBHOOK_SECRET=whsec_new"), testkit.New(t)
	body, now := []byte(`{"type":"ping"}`), time.Now()
	for name, c := range map[string]struct {
		to     *server
		header string
		want   int
	}{
		"the secret":                 {s, testkit.StripeSignature("whsec_new", body, now), http.StatusOK},
		"the secret before it":       {s, testkit.StripeSignature("whsec_old", body, now), http.StatusOK},
		"another secret":             {s, testkit.StripeSignature("whsec_other", body, now), http.StatusBadRequest},
		"another body":               {s, testkit.StripeSignature("whsec_new", []byte("{}"), now), http.StatusBadRequest},
		"an hour old":                {s, testkit.StripeSignature("whsec_new", body, now.Add(-time.Hour)), http.StatusBadRequest},
		"none":                       {s, "Stripe-Signature: ", http.StatusBadRequest},
		"the unset previous secret":  {onlyOne, testkit.StripeSignature("", body, now), http.StatusBadRequest},
		"the secret that is not set": {off, testkit.StripeSignature("", body, now), http.StatusBadRequest},
	} {
		before := len(testkit.List[stripeDelivery](c.to, "/deliveries"))
		status := c.to.Request(http.MethodPost, "/webhooks/stripe", body, c.header).Status
		if stored := len(testkit.List[stripeDelivery](c.to, "/deliveries")) > before; status != c.want || stored != (c.want == http.StatusOK) {
			t.Errorf("%s: got %d and stored=%t, want %d", name, status, stored, c.want)
		}
	}
	if topic := lastStripeDelivery(s).Topic; topic != "ping" {
		t.Errorf("the topic is %q, want the event's type", topic)
	}
}

func TestSignedStripeNonsenseIsStoredAndChangesNothing(t *testing.T) {
	event := func(kind, object string) string {
		return `{"type":"` + kind + `","created":1782907200,"data":{"object":` + object + `}}`
	}
	for body, alerts := range map[string]bool{
		``: true, `[]`: true, `null`: false, `{"type":"payout.paid"}`: false, `{"type":"invoice.paid"}`: true,
		`{"object":"v2.core.event","type":"v1.invoice.paid","created":"2026-07-01T12:00:00Z"}`: true,
		event("invoice.paid", `null`):                                                                                                       true,
		event("invoice.paid", `{"id":"in 1/../x"}`):                                                                                         true,
		event("invoice.paid", `{"id":"in_1","status":"paid"}`):                                                                              false,
		event("invoice.paid", `{"id":"in_1","status":"open","subscription":"sub_1"}`):                                                       false,
		event("invoice.paid", `{"id":"in_1","status":"paid","subscription":"sub_1","created":1782907200000}`):                               true,
		event("invoice.paid", `{"id":"in_1","status":"paid","subscription":"sub_1","lines":{"data":[{"type":"subscription","amount":1}]}}`): true,
		event("customer.subscription.updated", `{"id":"sub_1","status":"hibernating"}`):                                                     true,
		event("charge.dispute.closed", `{"id":"dp_1","status":"drawn"}`):                                                                    true,
		event("checkout.session.completed", `{"id":"cs_1","mode":"setup","payment_status":"no_payment_required"}`):                          false,
		event("invoice_payment.paid", `{"id":"inpay_1","invoice":"in_1","payment":{"type":"payment_record"}}`):                              false,
	} {
		s := testkit.NewStripeShop(t, testdb.SQLite(t), testkit.NewShape)
		s.PostStripe(body).Want(http.StatusOK)
		s.Settle()
		s.Expect()
		if d, kinds := lastStripeDelivery(s.Server), s.AlertKinds(); d.Status != "ignored" || (len(kinds) > 0) != alerts {
			t.Errorf("%s: %+v with alerts %v", body, d, kinds)
		}
	}
}

func TestStripeModes(t *testing.T) {
	for setting, counts := range map[string][2]bool{withStripeKey: {true, false}, "STRIPE_API_KEY=sk_live_for_tests": {false, true}, noStripeKey: {true, true}} {
		for i, live := range []bool{false, true} {
			s := testkit.NewStripeShop(t, testdb.SQLite(t), testkit.NewShape, setting)
			paid := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceBackup).Bills("in_1", day(0)).Paid()[:1]
			paid[0].Live = live
			if s.Emit(paid); counts[i] {
				s.Expect(oneYearPaid)
			} else {
				s.Expect()
				expectStripeIgnored(s)
			}
		}
	}
}

func TestStripeCheckout(t *testing.T) {
	session := stripeGuest.Buys("cs_1", day(0), testkit.PriceForms)
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"a purchase that is delivered twice gives one license": func(s *stripeShop) {
			s.Emit(session.Completed(), session.Completed())
			l := s.ExpectOne(boughtOnce)
			s.ExpectEvents(l.ID, "license.created", 1)
			expectOwner(s.Server, l.ID, "ann@example.com")
			expectTold(s.Server, l.ID, true)
			s.ExpectAlerts()
		},
		"quantity multiplies the seats, and only mapped prices grant anything": func(s *stripeShop) {
			mixed := session
			mixed.Lines = []stripeLine{{Price: "price_shirt"}, {Price: testkit.PriceForms, Quantity: 2}}
			s.API.PageBy(1)
			s.Emit(mixed.Completed())
			s.Expect("standard active 2027-07-01 6 seats")
			s.ExpectAlerts(rules.AlertUnmappedItem)
		},
		"a bank debit counts from the day that it succeeds": func(s *stripeShop) {
			unpaid := session
			unpaid.Payment = "unpaid"
			s.Emit(unpaid.Completed())
			s.Expect()
			s.Emit(session.Then("async_payment_succeeded", day(4)))
			s.Post(unpaid.Completed())
			s.Settle()
			s.Expect("standard active 2027-07-05 3 seats")
		},
		"a bank debit that fails gives no license": func(s *stripeShop) {
			unpaid := session
			unpaid.Payment = "unpaid"
			s.Emit(unpaid.Completed(), unpaid.Then("async_payment_failed", day(4)))
			s.Expect()
			s.ExpectAlerts()
		},
		"two free purchases have no payment in common": func(s *stripeShop) {
			first, second := session, testkit.StripeCustomer{Email: "bob@example.com"}.Buys("cs_2", day(0), testkit.PriceForms)
			first.Payment, second.Payment = "no_payment_required", "no_payment_required"
			s.Emit(first.Completed(), second.Completed(), testkit.StripeCharge{ID: "ch_other"}.Refunded(day(1)))
			s.Expect(boughtOnce, boughtOnce)
		},
		"a payment through WooCommerce's gateway is left to its order": func(s *stripeShop) {
			gateway := stripeGuest.Buys("cs_1", day(0), "price_made_up")
			gateway.Metadata = object{"checkout_type": "adaptive_pricing_checkout"}
			s.Emit(gateway.Completed())
			expectStripeIgnored(s)
			s.Expect()
			s.ExpectAlerts()
		},
		"a purchase renews a license from WooCommerce": func(s *stripeShop) {
			s.Send(order(1, day(0), forms).By(0, "ann@example.com"))
			s.Emit(stripeGuest.Buys("cs_1", day(350), testkit.PriceForms).Completed())
			s.Expect("standard active 2028-07-01 3 seats")
		},
	})
	stripeScenarios(t, keyless, map[string]func(*stripeShop){
		"without the key a purchase waits, with an alert, for a retry": func(s *stripeShop) {
			s.Emit(session.Completed())
			s.Expect()
			s.ExpectAlerts(stripe.AlertNeedsKey)
			s = withKeyAdded(s)
			retryStripeDelivery(s, 1)
			s.Expect(boughtOnce)
			s.ExpectAlerts()
		},
	})
}
