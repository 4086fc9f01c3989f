package woocommerce_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const firstOrder fact.Ref = "woocommerce/order/10"

func (w world) fetch(ref fact.Ref) ([]fact.Fact, error) {
	return w.Woo.Fetch(w.T.Context(), ref)
}

func TestEveryKindOfHostLetsKeybridgeIn(t *testing.T) {
	for name, host := range map[string]struct {
		start func(testing.TB) *testkit.WooShop
		quirks
	}{
		"plain http":                       {testkit.NewWooShop, quirks{}},
		"plain http and plain permalinks":  {testkit.NewWooShop, quirks{PlainLinks: true}},
		"https":                            {testkit.NewSecureWooShop, quirks{}},
		"https without the header":         {testkit.NewSecureWooShop, quirks{DropsHeader: true}},
		"https that WordPress cannot see":  {testkit.NewSecureWooShop, quirks{BehindProxy: true}},
		"a proxy and plain permalinks":     {testkit.NewSecureWooShop, quirks{BehindProxy: true, PlainLinks: true}},
		"https, no header, no /wp-json":    {testkit.NewSecureWooShop, quirks{DropsHeader: true, PlainLinks: true}},
		"a theme that starts with its BOM": {testkit.NewWooShop, quirks{Front: func(rw http.ResponseWriter, r *http.Request, shop http.Handler) { shop.ServeHTTP(withBOM{rw}, r) }}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := connected(t, testdb.SQLite(t), host.start(t))
			w.shop.Set(host.quirks)
			w.stock(1)
			w.syncAll()
			w.Expect(oneYear)

			w.shop.Requests()
			w.Must(w.Woo.AddNote(t.Context(), billing.Note{Order: firstOrder, Text: "Hello"}))
			w.equal("requests once the way in is known", w.shop.Requests(), "[POST orders/10/notes]")
		})
	}
}

type withBOM struct{ http.ResponseWriter }

func (w withBOM) Write(data []byte) (int, error) {
	return w.ResponseWriter.Write(append([]byte("\ufeff\n"), data...))
}

func TestWrongCredentialsAreNamedButNotRepeated(t *testing.T) {
	for setting, want := range map[string]string{"WOO_CONSUMER_KEY=ck_wrong": "Consumer key is invalid", "WOO_CONSUMER_SECRET=cs_wrong": "invalid"} {
		for _, shop := range []*testkit.WooShop{testkit.NewWooShop(t), testkit.NewSecureWooShop(t)} {
			w := connected(t, testdb.SQLite(t), shop, setting)
			err := w.trySync(true)
			w.mentions(strings.ToLower(fmt.Sprint(err)), "401", strings.ToLower(want))
			w.holdsNoCredentials(err)
		}
	}
}

func (w world) holdsNoCredentials(err error) {
	w.T.Helper()
	if err == nil || strings.Contains(err.Error(), "ck_") || strings.Contains(err.Error(), "cs_") {
		w.T.Errorf("want an error without credentials, got %v", err)
	}
}

func TestCredentialsInTheQueryReachNoError(t *testing.T) {
	w := connected(t, testdb.SQLite(t), testkit.NewSecureWooShop(t))
	w.shop.Set(quirks{DropsHeader: true})
	w.syncAll()
	for _, front := range []func(http.ResponseWriter, *http.Request, http.Handler){
		testkit.WooDown,
		func(rw http.ResponseWriter, r *http.Request, _ http.Handler) {
			answers(403, "<title>Blocked: "+r.RequestURI+"</title>")(rw, r, nil)
		},
		func(rw http.ResponseWriter, r *http.Request, _ http.Handler) {
			answers(301, "", "Location: "+r.RequestURI)(rw, r, nil)
		},
		func(rw http.ResponseWriter, r *http.Request, _ http.Handler) {
			answers(302, "", "Location: %zz"+r.RequestURI)(rw, r, nil)
		},
	} {
		w.shop.Intercept(front)
		_, err := w.fetch(firstOrder)
		w.holdsNoCredentials(err)
	}
}

func TestWhatIsNoListIsAnErrorThatNamesIt(t *testing.T) {
	const html, json = "Content-Type: text/html", "Content-Type: application/json"
	all := map[string]func(world){}
	for want, front := range map[string]func(http.ResponseWriter, *http.Request, http.Handler){
		`503 with the HTML page "Maintenance" (text/html`:          testkit.WooMaintenance,
		`200 with the HTML page "Coming soon – Acme" (text/html)`:  answers(200, "<html><TITLE>Coming\n soon &ndash; Acme</TITLE>", html),
		`403 with the HTML page "Attention Required!"`:             answers(403, "<h1>Attention Required!</h1>", html),
		`404 with text that starts "File not found."`:              answers(404, "File not found."),
		`200 with text that starts "Warning: Undefined index`:      answers(200, `Warning: Undefined index [{"id":1}]`, json),
		"200 with null (application/json) instead of a list":       answers(200, "null", json),
		"200 with a JSON object":                                   answers(200, "{}", json),
		"200 with an empty body":                                   answers(200, "", json),
		"200 with broken JSON":                                     answers(200, `[{"id":10,`, json),
		"200 rest_disabled (Off)":                                  answers(200, `{"code":"rest_disabled","message":"Off"}`, json),
		"404 rest_no_route":                                        answers(404, `{"code":"rest_no_route"}`, json),
		"301 with a redirect to /elsewhere; set KEYBRIDGE_WOO_URL": answers(301, "[]", "Location: /elsewhere"),
		"larger than 16 MiB":                                       answers(200, "["+strings.Repeat(" ", 16<<20)+"]", json),
		"does not answer":                                          testkit.WooDown,
	} {
		all[want] = func(w world) {
			w.stock(1)
			w.shop.Intercept(front)
			w.mentions(w.trySync(true), want)
			w.shop.Intercept(nil)
			w.Must(w.trySync(false))
			w.Expect(oneYear)
		}
	}
	apiStories(t, all)
}

// failFirst fails so many requests, and then lets the shop answer.
func (w world) failFirst(n int32, front func(http.ResponseWriter, *http.Request, http.Handler)) {
	var seen atomic.Int32
	w.shop.Requests()
	w.shop.Intercept(func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
		if seen.Add(1) <= n {
			front(rw, r, shop)
		} else {
			shop.ServeHTTP(rw, r)
		}
	})
}

func TestBackingOff(t *testing.T) {
	note := billing.Note{Order: firstOrder, Text: "Hello"}
	apiStories(t, map[string]func(world){
		"a read is tried three times": func(w world) {
			w.stock(1)
			w.failFirst(2, answers(502, ""))
			facts, err := w.fetch(firstOrder)
			w.equal("facts", []any{len(facts), err}, "[1 <nil>]")
			w.failFirst(9, answers(502, ""))
			_, err = w.fetch(firstOrder)
			w.mentions(err, "502")
			w.equal("tries", len(w.shop.Requests()), 3)
		},
		"a write that was turned away waits as long as it is told": func(w world) {
			w.stock(1)
			w.failFirst(1, answers(429, "", "Retry-After: 1"))
			began := time.Now()
			w.Must(w.Woo.AddNote(w.T.Context(), note))
			w.equal("waited a second", time.Since(began) >= time.Second, true)
			w.equal("notes", len(w.shop.Rows("orders/10/notes")), 1)
		},
		"a write that may have happened is not repeated": func(w world) {
			w.failFirst(1, answers(502, ""))
			w.mentions(w.Woo.AddNote(w.T.Context(), note), "502")
			w.equal("requests", w.shop.Requests(), "[POST orders/10/notes]")
		},
		"a long Retry-After is left to the next round": func(w world) {
			for _, after := range []string{"3600", time.Now().Add(time.Hour).UTC().Format(http.TimeFormat)} {
				w.failFirst(1, answers(429, "", "Retry-After: "+after))
				_, err := w.fetch(firstOrder)
				w.mentions(err, "429")
			}
		},
		"a shop that never answers is given up on": func(w world) {
			w.Woo.HTTP().Timeout = 50 * time.Millisecond
			w.shop.Intercept(testkit.WooSlow)
			w.mentions(w.trySync(true), "does not answer")
		},
	})
}

func TestFetching(t *testing.T) {
	apiStories(t, map[string]func(world){
		"what the shop no longer has gives no facts": func(w world) {
			w.shop.Set(quirks{NoSubscriptions: true})
			for _, ref := range []fact.Ref{firstOrder, "woocommerce/subscription/11"} {
				facts, err := w.fetch(ref)
				w.equal(ref.Name("WooCommerce"), []any{facts, err}, "[[] <nil>]")
			}
		},
		"a page that is not found is not a subscription that is gone": func(w world) {
			for _, body := range []string{"<title>Not Found</title>", `{"code":"rest_no_route"}`} {
				w.shop.Intercept(answers(404, body))
				_, err := w.fetch("woocommerce/subscription/11")
				w.mentions(err, "404")
			}
		},
		"a customer has the account's address": func(w world) {
			w.shop.Save("customers", object{"id": 3, "email": "New@example.com", "date_modified_gmt": "2026-07-01T12:00:00"})
			facts, err := w.fetch("woocommerce/customer/3")
			w.Must(err)
			w.equal("address", facts[0].(*fact.Account).Buyer.Email, "new@example.com")
		},
		"an order names its Stripe payment": func(w world) {
			for transaction, want := range map[string][]fact.Ref{
				"ch_1": {"stripe/charge/ch_1"}, "py_1": {"stripe/charge/py_1"}, "pi_1": {"stripe/payment_intent/pi_1"},
				"": {"stripe/payment_intent/pi_meta"}, "PAYPAL-1": nil,
			} {
				paid := order(10, day(0), forms)
				paid.Meta = object{"_stripe_intent_id": "pi_meta"}
				body := paid.Body(w.T)
				body["transaction_id"] = transaction
				w.shop.Save("orders", body)
				facts, err := w.fetch(firstOrder)
				w.Must(err)
				if got := facts[0].(*fact.Order).Charges; !slices.Equal(got, want) {
					w.T.Errorf("%q gives %v, want %v", transaction, got, want)
				}
			}
		},
	})
}
