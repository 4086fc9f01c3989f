package api_test

import (
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"keybridge/api"
	"keybridge/config"
	"keybridge/notify/mail"
	"keybridge/test/testkit"
)

// operation is one method and path of openapi.yaml.
type operation struct {
	route *routers.Route
	path  *regexp.Regexp
}

// operations reads openapi.yaml, by "METHOD /path". Clients must allow for added
// fields, but here every object is closed, so that an undocumented field fails.
var operations = sync.OnceValues(func() (map[string]operation, error) {
	loader := openapi3.NewLoader()
	doc, err := loader.LoadFromFile("openapi.yaml")
	if err != nil {
		return nil, err
	}
	for _, schema := range doc.Components.Schemas {
		if len(schema.Value.Properties) > 0 {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	all := map[string]operation{}
	for path, item := range doc.Paths.Map() {
		servers := item.Servers
		if servers == nil {
			servers = doc.Servers
		}
		for _, server := range servers {
			full := strings.TrimSuffix(server.URL, "/") + path
			pattern := regexp.MustCompile(`{\w+}`).ReplaceAllString(strings.Replace(full, "{domain}", ".*", 1), "[^/]+")
			for method, described := range item.Operations() {
				all[method+" "+full] = operation{
					route: &routers.Route{Spec: doc, Path: path, PathItem: item, Method: method, Operation: described},
					path:  regexp.MustCompile("^" + pattern + "/?$"),
				}
			}
		}
	}
	return all, doc.Validate(loader.Context)
})

// conform holds the answer against its operation in openapi.yaml.
func (a answer) conform() {
	a.t.Helper()
	all, err := operations()
	if err != nil {
		a.t.Fatalf("openapi.yaml: %v", err)
	}
	for _, op := range all {
		if op.route.Method != a.request.Method || !op.path.MatchString(a.request.URL.EscapedPath()) {
			continue
		}
		err := openapi3filter.ValidateResponse(a.t.Context(), &openapi3filter.ResponseValidationInput{
			RequestValidationInput: &openapi3filter.RequestValidationInput{Request: a.request, Route: op.route},
			Status:                 a.status, Header: a.header, Body: io.NopCloser(strings.NewReader(a.body)),
			Options: &openapi3filter.Options{IncludeResponseStatus: true},
		})
		if err != nil {
			a.fail("openapi.yaml disagrees: %v", err)
		}
		// A success must not pass as the default answer, which is an error.
		if a.status < 300 && op.route.Operation.Responses.Status(a.status) == nil {
			a.fail("openapi.yaml does not have this status")
		}
		return
	}
	if a.status != http.StatusNotFound && a.status != http.StatusMethodNotAllowed {
		a.fail("openapi.yaml does not have this route")
	}
}

func TestOpenAPIDescribesEveryRouteAndNoOther(t *testing.T) {
	all, err := operations()
	if err != nil {
		t.Fatal(err)
	}
	var routes []string
	for _, route := range onSQLite(t).routes() {
		routes = append(routes, regexp.MustCompile(`[:*](\w+)`).ReplaceAllString(regexp.MustCompile(`\b/$`).ReplaceAllString(route, ""), "{$1}"))
	}
	slices.Sort(routes)
	if routes, described := slices.Compact(routes), slices.Sorted(maps.Keys(all)); !slices.Equal(routes, described) {
		t.Errorf("the router has\n%s\n\nopenapi.yaml has\n%s", strings.Join(routes, "\n"), strings.Join(described, "\n"))
	}
}

func TestEveryRouteSucceedsAsOpenAPIDescribes(t *testing.T) {
	all, err := operations()
	if err != nil {
		t.Fatal(err)
	}
	const wordPress = `{"license_key": "{key}", "site_url": "example.com"}`
	bodies := map[string]string{
		"validate":               `{"licenseKey": "{key}", "domain": "example.com"}`,
		"activate":               `{"domain": "example.com"}`,
		"requestTrial":           `{"product": "acme-forms-pro", "email": "tina@example.com"}`,
		"packEdgeActivate":       `{"license_key": "{key}", "domain": "example.com"}`,
		"packEdgeDeactivate":     `{"license_key": "{key}", "domain": "example.com"}`,
		"licenceForgeActivate":   wordPress,
		"licenceForgeDeactivate": wordPress,
		"licenceForgeValidate":   wordPress,
		"eddPost":                `{"edd_action": "check_license", "license": "{key}", "url": "example.com"}`,
		"eddPostToRoot":          `{"edd_action": "activate_license", "license": "{key}", "url": "example.com"}`,
		"issueLicense":           `{"product": "acme-seo", "plan": "agency", "email": "al@example.com", "seats": null}`,
		"editLicense":            `{"seats": "plan", "expires_at": null}`,
		"handOver":               `{"email": "bo@example.com", "name": "Bo", "organization": "Bo & Co"}`,
		"movePurchase":           `{"license_id": null, "dry_run": true}`,
		"recalculate":            `{"product": "acme-forms-pro", "dry_run": true}`,
		"addNote":                `{"text": "Called about an invoice."}`,
		"draftBatch":             `{"action": "add_days", "days": 30, "filter": {"product": "acme-forms-pro", "status": "active"}}`,
		"draftDeal":              `{"name": "Sumo", "product": "acme-seo", "plan": "agency", "count": 2, "term": "2y"}`,
		"blockSite":              `{"domain": "pirate.com"}`,
		"placeAddon":             `{"license_id": 1}`,
		"applyCatalog":           `{"products": [{"slug": "maps", "plans": [{"slug": "solo", "seats": "unlimited", "term": "1y"}]}]}`,
		"addEndpoint":            `{"url": "http://127.0.0.1:1/hook", "event_types": ["license.created"]}`,
		"editEndpoint":           `{"url": "http://127.0.0.1:1/other", "event_types": [], "enabled": false}`,
		"editBrand":              `{"name": "Acme", "color": "#0a7", "support_email": null, "language": "de"}`,
		"setLogo":                string(testkit.Picture(40, 40)),
		"addTranslation":         testkit.Translation("de", "Sign in", "Einloggen"),
		"editMailTemplate":       `{"subject": "Your key from {vendor}"}`,
		"previewMail":            `{"opening": "Thank you for buying {product}."}`,
		"sendTestMail":           `{"to": "al@example.com"}`,
		"editRelease":            `{"rollout": 10, "withdrawn": false}`,
		"setClock":               `{"now": "2026-08-01T00:00:00Z"}`,
		"shopPing":               `{}`,
		"shopLicenses":           `{"account": {"id": 5, "created": "2026-01-01T00:00:00Z"}}`,
		"shopReleaseSite":        `{"account": {"id": 5, "created": "2026-01-01T00:00:00Z"}, "license": 1, "site": "example.com"}`,
		"shopOrder":              `{"order": {"id": 503, "key": "wc_order_503"}, "items": [[13]], "account": null}`,
		"shopRecord":             `{"kind": "order", "record": {"id": 501, "key": "wc_order_501"}}`,
		"shopQuote":              `{"reference": "kb_0", "item": [13], "recurs": false}`,
		"shopExport":             `{"email": "other@example.com"}`,
		"shopErase":              `{"email": "other@example.com"}`,
		"receiveWooCommerce":     `webhook_id=1`,
		"receiveStripe":          `{"id": "evt_1", "object": "event", "type": "ping", "created": 1782907200, "data": {"object": {}}}`,
	}
	bodies["publishRelease"] = string(testkit.PluginZip("acme-forms-pro", "1.2.0").Bytes())
	for route, op := range all {
		t.Run(route, func(t *testing.T) {
			// Each route gets a server of its own, with a row in every list.
			s := onSQLite(t, "STRIPE_WEBHOOK_SECRET="+testkit.StripeSecret, "METRICS_TOKEN="+testkit.AdminToken, "WOO_URL=https://shop.example.com",
				"PROTOCOLS=lmfwc,dlm")
			s.deliverOrder("/webhooks/woocommerce", 501, formsItem)
			s.admin("POST /licenses/1/hand-over", `{"email": "other@example.com"}`).is(200, `{}`)
			s.deliverOrder("/webhooks/woocommerce", 502, extraSitesItem)
			l := ownedKey{ID: "1", Key: s.admin("GET /licenses/1", "").field("key")}
			activation := s.packEdge("activate", l, "example.com").field("activation_id")

			if strings.Contains(route, "/webhook-endpoints") {
				s.admin("POST /webhook-endpoints", bodies["addEndpoint"]).is(201, `{}`)
				s.issue("acme-seo", "agency")
				s.Must(s.Outgoing.Queue(t.Context()))
			}

			if strings.HasSuffix(route, "/expiring") {
				s.edit(l, `{"expires_at": "2026-07-05T00:00:00Z"}`)
			}
			if strings.Contains(route, "/dlm/v1/licenses/deactivate/") || strings.Contains(route, "/dlm/v1/licenses/validate/") {
				route = strings.Replace(route, "{key}", s.dlm("example.com").activate(l), 1)
			}
			if strings.Contains(route, "/customers/") {
				route = s.withCustomer(l, route)
			}
			if strings.Contains(route, "/batches") {
				s.admin("POST /deals", bodies["draftDeal"]).is(201, `{}`)
				s.admin("POST /batches/1/start", "").is(200, `{}`)
				s.Must(s.Batches.Work(t.Context()))
			}
			if strings.Contains(route, "{language}") {
				s.admin("POST /languages", bodies["addTranslation"]).is(200, `{}`)
				s.Mail.ShowInstead(func(mail.Message) {})
			}

			route = strings.NewReplacer("{mail}", "issued", "{language}", "de").Replace(s.withRelease(l, route))
			route = s.withTrouble(l, activation, route)

			if slices.Contains(op.route.Operation.Tags, "api-manager") {
				s = s.rewired(func(deps *api.Deps) {
					deps.Query, deps.Settings.Protocols = s.Query, []config.Protocol{config.APIManager}
				})
				route = strings.Replace(route, "{api}", "wc-am-api", 1) + "?wc-api=wc-am-api&wc_am_action=activate&api_key={key}&product_id=13&instance=a"
			}

			described, body := op.route.Operation, l.fill(bodies[op.route.Operation.OperationID])
			route := l.fill(strings.NewReplacer("{domain}", "example.com", "activations/{id}", "activations/"+activation).Replace(route))
			headers := []string{bearer, testkit.StripeSignature(testkit.StripeSecret, []byte(body), time.Now())}
			if strings.Contains(route, "/shop/") {
				headers = s.ShopHeaders()
			}
			if strings.Contains(route, "/composer/") {
				headers = []string{basic("example.com", l.Key)}
			}
			a := s.send(route, body, headers...)
			if a.status >= 300 && a.status != http.StatusFound || strings.Contains(a.body, `"data":[]`) {
				a.fail("want a success with something in it")
			}
			if strings.HasPrefix(body, "{") {
				if err := described.RequestBody.Value.Content.Get("application/json").Schema.Value.VisitJSON(a.decode(body)); err != nil {
					t.Errorf("openapi.yaml would refuse the request: %v", err)
				}
			}
		})
	}
}
