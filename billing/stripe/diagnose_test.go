package stripe_test

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"keybridge/billing/stripe"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestTheDoctorChecksTheAccount(t *testing.T) {
	const address = "https://licenses.example.com"
	endpoint := func(url, status string, events ...string) func(*testkit.StripeAPI) {
		return func(api *testkit.StripeAPI) {
			api.Put("webhook_endpoints", testkit.Object{"id": "we_1", "url": url + "/webhooks/stripe", "status": status, "enabled_events": events})
		}
	}
	fails := func(where string, status int) func(*testkit.StripeAPI) {
		return func(api *testkit.StripeAPI) { api.Fail(where, status) }
	}
	answers := func(status int, contentType, body string) func(*testkit.StripeAPI) {
		return func(api *testkit.StripeAPI) {
			api.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
				w.Header().Set("Content-Type", contentType)
				w.WriteHeader(status)
				_, _ = w.Write([]byte(body))
				return true
			})
		}
	}
	for name, c := range map[string]struct {
		settings        []string
		change          func(*testkit.StripeAPI)
		levels, mention string
	}{
		"all is well":            {levels: "ok ok ok ok", mention: "test mode"},
		"nothing is set":         {settings: []string{"STRIPE_WEBHOOK_SECRET=", "STRIPE_API_KEY="}, levels: "off"},
		"no key":                 {settings: []string{"STRIPE_API_KEY="}, levels: "ok warn", mention: "KEYBRIDGE_STRIPE_API_KEY"},
		"no secret":              {settings: []string{"STRIPE_WEBHOOK_SECRET="}, levels: "FAIL ok ok ok", mention: "KEYBRIDGE_STRIPE_WEBHOOK_SECRET"},
		"a revoked key":          {change: fails("/", http.StatusUnauthorized), levels: "ok FAIL", mention: "401"},
		"a key without disputes": {change: fails("disputes", http.StatusForbidden), levels: "ok warn ok ok", mention: "disputes"},
		"or without endpoints":   {change: fails("webhook_endpoints", http.StatusForbidden), levels: "ok ok warn ok"},
		"a proxy's error":        {change: answers(http.StatusForbidden, "text/html", "<h1>No</h1>"), levels: "ok FAIL", mention: "HTML page"},
		"a proxy's sign-in page": {change: answers(http.StatusOK, "text/html", "<h1>Hello</h1>"), levels: "ok FAIL", mention: "text/html"},
		"an answer with no list": {change: answers(http.StatusOK, "application/json", "{}"), levels: "ok FAIL", mention: "other than a list"},
		"every event":            {change: endpoint(address, "enabled", "*"), levels: "ok ok ok ok"},
		"an endpoint elsewhere":  {change: endpoint("https://example.org", "enabled", "*"), levels: "ok ok FAIL ok", mention: address},
		"a disabled endpoint":    {change: endpoint(address, "disabled", "*"), levels: "ok ok FAIL ok", mention: "disabled"},
		"too few events":         {change: endpoint(address, "enabled", "invoice.paid"), levels: "ok ok FAIL ok", mention: "charge.refunded"},
		"no helpful events":      {change: endpoint(address, "enabled", stripe.Events()[:11]...), levels: "ok ok warn ok", mention: "refund.failed"},
		"a missing product":      {change: fails("products/prod_1", http.StatusNotFound), levels: "ok ok ok warn", mention: "prod_1"},
		"a missing price":        {change: fails(testkit.PricePro, http.StatusNotFound), levels: "ok ok ok warn", mention: testkit.PricePro},
	} {
		t.Run(name, func(t *testing.T) {
			s := testkit.NewStripeShop(t, testdb.SQLite(t), testkit.NewShape, append([]string{"STRIPE_API_KEY=" + testkit.StripeKey}, c.settings...)...)
			s.ApplyCatalog("products: [{slug: inline, plans: [{slug: one, seats: 1, term: 1y, stripe: [prod_1]}]}]")
			catalog, err := s.Licenses.Catalog(t.Context())
			s.Must(err)
			for _, item := range catalog.Items() {
				if item.ID != "prod_1" {
					s.API.Put("prices", testkit.Object{"id": item.ID})
				}
			}
			s.API.Put("products", testkit.Object{"id": "prod_1"})
			if endpoint(address, "enabled", stripe.Events()...)(s.API); c.change != nil {
				c.change(s.API)
			}
			findings := s.Stripe.Diagnose(t.Context(), address, catalog)
			var levels []string
			for _, f := range findings {
				levels = append(levels, string(f.Level))
			}
			if said := fmt.Sprint(findings); strings.Join(levels, " ") != c.levels || !strings.Contains(said, c.mention) || strings.Contains(said, testkit.StripeKey) {
				t.Errorf("got %s, want %s with %q and without the key", said, c.levels, c.mention)
			}
		})
	}
}

func TestTheManualListsEveryEvent(t *testing.T) {
	manual, err := os.ReadFile("../../docs/guides/stripe.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, event := range stripe.Events() {
		if !strings.Contains(string(manual), "`"+event+"`") {
			t.Errorf("docs/guides/stripe.md does not list %s", event)
		}
	}
}
