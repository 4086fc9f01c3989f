package testkit

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"maps"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// The REST credentials of every stand-in shop.
const (
	WooConsumerKey    = "ck_test_0123456789"
	WooConsumerSecret = "cs_test_9876543210"
)

// WooShop stands in for a shop's REST API, on loopback. It has the recorded products, and sends no webhooks.
type WooShop struct {
	*httptest.Server

	t        testing.TB
	mu       sync.Mutex
	quirks   WooQuirks
	lists    map[string]map[int]Object // by route, such as "orders" or "orders/44/refunds"
	lastID   int
	nonces   map[string]bool
	requests []string
}

// WooQuirks are the ways in which a shop differs from the plain case.
type WooQuirks struct {
	PageSize        int // caps per_page
	NoSubscriptions bool
	ReadOnly        bool // of the key
	DropsHeader     bool // the host does not pass Authorization on to PHP
	BehindProxy     bool // WordPress takes https for plain http
	PlainLinks      bool // there is no /wp-json
	Before10        bool // there is no /checkout-link/
	WPML            bool // lists hold only the English products, unless they are asked for another language or all
	// Front, if set, gets each request first. It may answer, or call the shop, or both.
	Front func(w http.ResponseWriter, r *http.Request, shop http.Handler)
}

// NewWooShop starts a shop without orders, on plain http.
func NewWooShop(t testing.TB) *WooShop {
	shop := newWooShop(t)
	shop.Start()
	return shop
}

// NewSecureWooShop starts one on https, with a certificate that only its own Client trusts.
func NewSecureWooShop(t testing.TB) *WooShop {
	shop := newWooShop(t)
	shop.StartTLS()
	return shop
}

func newWooShop(t testing.TB) *WooShop {
	shop := &WooShop{t: t, lists: map[string]map[int]Object{}, lastID: 5000, nonces: map[string]bool{}}
	shop.Server = httptest.NewUnstartedServer(http.HandlerFunc(shop.receive))
	shop.Config.ErrorLog = log.New(io.Discard, "", 0)
	t.Cleanup(func() {
		shop.CloseClientConnections()
		shop.Close()
	})
	shop.load("products", "products-page-*")
	shop.load("products/14/variations", "product-14-variations")
	shop.load("products/21/variations", "product-21-variations")
	return shop
}

// Settings connect a server to the shop.
func (s *WooShop) Settings() []string {
	return []string{"WOO_URL=" + s.URL, "WOO_CONSUMER_KEY=" + WooConsumerKey, "WOO_CONSUMER_SECRET=" + WooConsumerSecret}
}

// LoadRecordings gives the shop the recorded orders, subscriptions and refunds.
func (s *WooShop) LoadRecordings() {
	s.load("orders", "orders-page-*")
	s.load("subscriptions", "subscriptions-page-*")
	for _, order := range []int{40, 44, 46, 104, 106} {
		s.load(fmt.Sprintf("orders/%d/refunds", order), fmt.Sprintf("order-%d-refunds", order))
	}
	// This answer was not recorded. The refund is of the price of the order's first line.
	s.Refund(42, 43, map[int]int{19: 1})
}

func (s *WooShop) load(route, pattern string) {
	files, err := filepath.Glob(Path("woocommerce", "rest", pattern+".body"))
	if len(files) == 0 {
		s.t.Fatalf("no recording matches %s: %v", pattern, err)
	}
	for _, file := range files {
		var rows []Object
		if err := json.Unmarshal(ReadFile(s.t, "woocommerce", "rest", filepath.Base(file)), &rows); err != nil {
			s.t.Fatal(err)
		}
		s.Save(route, rows...)
	}
}

// Save adds records to a list, or replaces those with the same ids.
func (s *WooShop) Save(route string, rows ...Object) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, row := range rows {
		s.save(route, row)
	}
}

func (s *WooShop) save(route string, row Object) {
	if row["id"] == nil {
		s.lastID++
		row["id"] = s.lastID
	}
	if s.lists[route] == nil {
		s.lists[route] = map[int]Object{}
	}
	id, _ := strconv.Atoi(fmt.Sprint(row["id"]))
	s.lists[route][id] = row
}

// Put saves orders and subscriptions.
func (s *WooShop) Put(records ...WooRecord) {
	for _, record := range records {
		kind, _, _ := strings.Cut(record.Topic(), ".")
		s.Save(kind+"s", record.Body(s.t))
	}
}

// PutCustomer saves an account. The shop knows no other, whatever its orders say.
func (s *WooShop) PutCustomer(id int, email string, created time.Time) {
	s.Save("customers", Object{"id": id, "email": email, "date_created_gmt": wooTime(created), "date_modified_gmt": wooTime(created), "billing": Object{}})
}

// Refund records what a refund was for: quantities by line id. The order has to list it as well.
func (s *WooShop) Refund(order, refund int, quantities map[int]int) {
	lines := []Object{}
	for line, quantity := range quantities {
		lines = append(lines, Object{"quantity": -quantity, "meta_data": metadata(Object{"_refunded_item_id": strconv.Itoa(line)})})
	}
	s.Save(fmt.Sprintf("orders/%d/refunds", order), Object{"id": refund, "line_items": lines})
}

// Erase deletes records for good.
func (s *WooShop) Erase(route string, ids ...int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, id := range ids {
		delete(s.lists[route], id)
	}
}

// Rows gives copies of a list's records, lowest id first.
func (s *WooShop) Rows(route string) (rows []Object) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, id := range slices.Sorted(maps.Keys(s.lists[route])) {
		rows = append(rows, maps.Clone(s.lists[route][id]))
	}
	return rows
}

// Requests gives those that came since the last call, as in "GET orders page 2".
func (s *WooShop) Requests() (requests []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	requests, s.requests = s.requests, nil
	return requests
}

// Set replaces the shop's quirks.
func (s *WooShop) Set(quirks WooQuirks) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.quirks = quirks
}

// Intercept replaces only the quirk Front. With nil, the shop is back to normal.
func (s *WooShop) Intercept(front func(w http.ResponseWriter, r *http.Request, shop http.Handler)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.quirks.Front = front
}

// WooDown is a Front that cuts every connection.
func WooDown(http.ResponseWriter, *http.Request, http.Handler) {
	panic(http.ErrAbortHandler)
}

// WooSlow is a Front that never answers.
func WooSlow(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
	_, _ = io.Copy(io.Discard, r.Body) // only then does the server notice that the caller has gone
	<-r.Context().Done()
}

// WooMaintenance is a Front that serves what WordPress does during an update.
func WooMaintenance(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
	w.Header().Set("Retry-After", "600")
	htmlPage(w, http.StatusServiceUnavailable, "Maintenance")
}

func htmlPage(w http.ResponseWriter, status int, title string) {
	w.Header().Set("Content-Type", "text/html; charset=UTF-8")
	w.WriteHeader(status)
	_, _ = fmt.Fprintf(w, "<!DOCTYPE html>\n<html><head><title>%s</title></head><body></body></html>", title)
}
