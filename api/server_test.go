package api_test

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"keybridge/api"
	"keybridge/billing/woocommerce"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const bearer = "Authorization: Bearer " + testkit.AdminToken

// server sends requests as a client would, and holds every answer against openapi.yaml.
type server struct {
	*testkit.Server
	t       *testing.T
	handler http.Handler
	ip      string
}

func wrap(t *testing.T, s *testkit.Server) *server {
	return &server{Server: s, t: t, handler: s.Handler, ip: "192.0.2.1"}
}

func onSQLite(t *testing.T, settings ...string) *server {
	return wrap(t, testkit.New(t, settings...))
}

func onEach(t *testing.T, test func(*server)) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) { test(wrap(t, s)) })
}

func (s server) run(name string, test func(*server)) {
	s.t.Run(name, func(t *testing.T) {
		s.t = t
		test(&s)
	})
}

// from is the same server, called from another IP address.
func (s server) from(ip string) *server {
	s.ip = ip
	return &s
}

// rewired is another router on the same database.
func (s server) rewired(change func(*api.Deps)) *server {
	deps := api.Deps{
		Settings: s.Settings, DB: s.DB, Licenses: s.Licenses, Cache: s.Cache, Inbox: s.Inbox,
		Outgoing: s.Outgoing, Releases: s.Releases, EraseOwner: s.EraseOwner, SetClock: s.App.SetClock, Pages: http.NotFoundHandler(),
	}
	change(&deps)
	handler, err := api.New(deps)
	s.Must(err)
	s.handler = handler
	return &s
}

// routes lists each route of the router as "METHOD /pattern".
func (s *server) routes() []string {
	var routes []string
	for _, route := range s.rewired(func(*api.Deps) {}).handler.(*gin.Engine).Routes() {
		routes = append(routes, route.Method+" "+route.Path)
	}
	return routes
}

// send takes a route as "METHOD /path", and each header as "Name: value".
func (s *server) send(route, body string, headers ...string) answer {
	s.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	return s.serve(httptest.NewRequest(method, path, strings.NewReader(body)), headers...)
}

func (s *server) serve(request *http.Request, headers ...string) answer {
	s.t.Helper()
	request.RemoteAddr = net.JoinHostPort(s.ip, "1234")
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	recorder := httptest.NewRecorder()
	s.handler.ServeHTTP(recorder, request)
	a := answer{t: s.t, request: request, status: recorder.Code, header: recorder.Header(), body: recorder.Body.String()}
	a.conform()
	isImage := strings.HasPrefix(a.header.Get("Content-Type"), "image/") // which is public, and named by its hash
	if a.header.Get("Cache-Control") != "no-store" && !isImage {
		a.fail("it may be cached")
	}
	return a
}

func (s *server) admin(route, body string) answer {
	s.t.Helper()
	return s.send(strings.Replace(route, " ", " /admin/v1", 1), body, bearer)
}

// at sets the clock, and runs the jobs.
func (s *server) at(now string) {
	s.t.Helper()
	body := `{"now": "` + now + `"}`
	s.admin("PUT /clock", body).isExactly(200, body)
}

type ownedKey struct{ ID, Key string }

var unknown = ownedKey{Key: "FORMS-0000-0000-0000-0000"}

// fill puts the license in place of {id} and {key}.
func (l ownedKey) fill(text string) string {
	return strings.NewReplacer("{id}", l.ID, "{key}", l.Key).Replace(text)
}

// issue takes further fields of the request as JSON.
func (s *server) issue(product, plan string, fields ...string) ownedKey {
	s.t.Helper()
	fields = append(fields, fmt.Sprintf(`"product": %q, "plan": %q, "email": "owner@example.com"`, product, plan))
	issued := s.admin("POST /licenses", "{"+strings.Join(fields, ", ")+"}").is(201, `{}`)
	return ownedKey{ID: issued.field("id"), Key: issued.field("key")}
}

func (s *server) edit(l ownedKey, body string) {
	s.t.Helper()
	s.admin(l.fill("PATCH /licenses/{id}"), body).is(200, `{}`)
}

func (s *server) post(path string, fields map[string]string) answer {
	s.t.Helper()
	body, err := json.Marshal(fields)
	s.Must(err)
	return s.send("POST "+path, string(body), "Content-Type: application/json")
}

func (s *server) activate(l ownedKey, site string) answer {
	s.t.Helper()
	return s.post("/v1/licenses/"+url.PathEscape(l.Key)+"/domains", map[string]string{"domain": site})
}

func (s *server) validate(l ownedKey, site string) answer {
	s.t.Helper()
	return s.post("/v1/licenses/validate", map[string]string{"licenseKey": l.Key, "domain": site})
}

func (s *server) packEdge(verb string, l ownedKey, site string) answer {
	s.t.Helper()
	return s.post("/v1/licenses/"+verb, map[string]string{"license_key": l.Key, "domain": site})
}

func (s *server) licenceForge(verb string, l ownedKey, site string) answer {
	s.t.Helper()
	return s.post("/wplf/v1/licenses/"+verb, map[string]string{"license_key": l.Key, "site_url": site})
}

// The store's ids for two plans of acme-forms-pro.
const (
	formsItem      = 13
	extraSitesItem = 900
)

// deliverOrder posts the webhook of a guest's paid order, and gives it its effect.
func (s *server) deliverOrder(path string, number, item int) {
	s.t.Helper()
	body := fmt.Sprintf(`{"id": %d, "number": "%[1]d", "status": "completed", "total": "49.00", "currency": "USD", "customer_id": 0,
		"date_created_gmt": "2026-07-01T11:00:00", "date_paid_gmt": "2026-07-01T11:00:00", "date_modified_gmt": "2026-07-01T11:00:00",
		"billing": {"email": "guest@example.com"}, "line_items": [{"id": 1, "product_id": %d, "quantity": 1, "total": "49.00"}]}`, number, item)
	s.send("POST "+path, body, "X-WC-Webhook-Topic: order.updated", "X-WC-Webhook-Source: https://shop.example.com/",
		"X-WC-Webhook-Signature: "+woocommerce.Sign(testkit.WooSecret, []byte(body))).is(200, `{"received": true}`)
	s.Settle()
}
