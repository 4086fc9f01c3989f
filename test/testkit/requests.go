package testkit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/billing/woocommerce"
)

// Object is a JSON object.
type Object = map[string]any

// Answer is what the server said.
type Answer struct {
	t      testing.TB
	Status int
	Header http.Header
	Body   []byte
}

// Want fails the test unless the answer has the status.
func (a Answer) Want(status int) Answer {
	a.t.Helper()
	if a.Status != status {
		a.t.Fatalf("got %d, want %d: %s", a.Status, status, a.Body)
	}
	return a
}

// Decode reads the answer as JSON.
func (a Answer) Decode(into any) {
	a.t.Helper()
	if err := json.Unmarshal(a.Body, into); err != nil {
		a.t.Fatalf("%v: %s", err, a.Body)
	}
}

// Object reads the answer as a JSON object.
func (a Answer) Object() Object {
	a.t.Helper()
	var object Object
	a.Decode(&object)
	return object
}

// Do sends a request through the router.
func (s *Server) Do(request *http.Request) Answer {
	recorder := httptest.NewRecorder()
	s.Handler.ServeHTTP(recorder, request)
	return Answer{t: s.T, Status: recorder.Code, Header: recorder.Header(), Body: recorder.Body.Bytes()}
}

// Request sends a body of bytes or a string as it is, and any other as JSON. Each header is "Name: value".
func (s *Server) Request(method, path string, body any, headers ...string) Answer {
	s.T.Helper()
	request := httptest.NewRequest(method, path, bytes.NewReader(s.encode(body)))
	request.Header.Set("Content-Type", "application/json")
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	return s.Do(request)
}

func (s *Server) encode(body any) []byte {
	switch body := body.(type) {
	case nil:
		return nil
	case []byte:
		return body
	case string:
		return []byte(body)
	}
	data, err := json.Marshal(body)
	s.Must(err)
	return data
}

// Admin calls the admin API. The path starts after /admin/v1.
func (s *Server) Admin(method, path string, body any) Answer {
	s.T.Helper()
	return s.Request(method, "/admin/v1"+path, body, "Authorization: Bearer "+AdminToken)
}

// ShopHeaders are those that the shop plugin sends.
func (s *Server) ShopHeaders() []string {
	return []string{"Authorization: Bearer " + s.ShopTokens()[0], "X-Keybridge-Shop: " + s.Settings.Woo.URL}
}

// PostWoo posts a signed WooCommerce webhook, and leaves it waiting in the inbox.
func (s *Server) PostWoo(topic string, body any, headers ...string) Answer {
	s.T.Helper()
	data, source := s.encode(body), s.Settings.Woo.URL
	if source == "" {
		source = "https://shop.example.com"
	}
	return s.Request(http.MethodPost, "/webhooks/woocommerce", data, append([]string{
		"X-WC-Webhook-Topic: " + topic, "X-WC-Webhook-Source: " + source + "/", "X-WC-Webhook-Signature: " + woocommerce.Sign(WooSecret, data),
	}, headers...)...)
}

// Deliver posts a signed WooCommerce webhook, and gives it its effect.
func (s *Server) Deliver(topic string, body any) {
	s.T.Helper()
	s.PostWoo(topic, body).Want(http.StatusOK)
	s.Settle()
}

// License is a license as the admin API gives it.
type License struct {
	ID          int64
	Key         string
	Entitlement string
	Product     string
	Plan        string
	Status      string
	ExpiresAt   *time.Time `json:"expires_at"`
	AutoRenews  bool       `json:"auto_renews"`
	Seats       *int
	SeatsUsed   int `json:"seats_used"`
	Customer    struct{ Email, Name, Organization string }
}

// List reads every page of one of the admin API's lists, oldest first.
func List[Row any](s *Server, path string) []Row {
	s.T.Helper()
	joint := "?"
	if strings.Contains(path, "?") {
		joint = "&"
	}
	var rows []Row
	for query := joint + "limit=500"; ; {
		var page struct {
			Data []Row
			Next string `json:"next_cursor"`
		}
		s.Admin(http.MethodGet, path+query, nil).Want(http.StatusOK).Decode(&page)
		if rows = append(rows, page.Data...); page.Next == "" {
			slices.Reverse(rows)
			return rows
		}
		query = joint + "limit=500&cursor=" + page.Next
	}
}

// AllLicenses lists the licenses, oldest first, with masked keys.
func (s *Server) AllLicenses() []License {
	s.T.Helper()
	return List[License](s, "/licenses")
}

// License reads one license, with its whole key.
func (s *Server) License(id int64) (l License) {
	s.T.Helper()
	s.Admin(http.MethodGet, fmt.Sprintf("/licenses/%d", id), nil).Want(http.StatusOK).Decode(&l)
	return l
}

// Issue gives a license by hand. Each of more adds fields to the request.
func (s *Server) Issue(product, plan string, more ...Object) (l License) {
	s.T.Helper()
	body := Object{"product": product, "plan": plan, "email": "owner@example.com"}
	for _, fields := range more {
		for name, value := range fields {
			body[name] = value
		}
	}
	s.Admin(http.MethodPost, "/licenses", body).Want(http.StatusCreated).Decode(&l)
	return l
}

// Edit changes a license as an admin.
func (s *Server) Edit(id int64, fields Object) Answer {
	s.T.Helper()
	return s.Admin(http.MethodPatch, fmt.Sprintf("/licenses/%d", id), fields)
}

// Activate activates a site, for the license's own product.
func (s *Server) Activate(key, domain string) Answer {
	s.T.Helper()
	return s.Request(http.MethodPost, "/v1/licenses/"+url.PathEscape(key)+"/domains", Object{"domain": domain})
}

// Validate gives the answer to a site's validation.
func (s *Server) Validate(key, domain string) Object {
	s.T.Helper()
	return s.Request(http.MethodPost, "/v1/licenses/validate", Object{"licenseKey": key, "domain": domain}).Want(http.StatusOK).Object()
}

// AlertKinds lists the kinds of the open alerts, oldest first.
func (s *Server) AlertKinds() []string {
	s.T.Helper()
	var kinds []string
	for _, alert := range List[struct{ Kind string }](s, "/alerts") {
		kinds = append(kinds, alert.Kind)
	}
	return kinds
}

// EventTypes lists the types of a license's events, oldest first.
func (s *Server) EventTypes(id int64) []string {
	s.T.Helper()
	var types []string
	for _, event := range List[struct{ Type string }](s, fmt.Sprintf("/licenses/%d/events", id)) {
		types = append(types, event.Type)
	}
	return types
}
