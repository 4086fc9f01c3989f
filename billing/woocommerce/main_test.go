package woocommerce_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/billing"
	"keybridge/lifecycle/catalog"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type (
	object = testkit.Object
	quirks = testkit.WooQuirks
	line   = testkit.WooLine
)

var (
	day   = testkit.Day
	order = testkit.Order
)

const (
	forms     = testkit.ItemForms
	backup    = testkit.ItemBackup
	publicURL = "https://licenses.example.com"
	oneYear   = "standard active 2027-07-01 3 seats"
)

// world is a server that has the REST credentials of a stand-in shop.
type world struct {
	*testkit.Server
	shop *testkit.WooShop
}

func connected(t *testing.T, env map[string]string, shop *testkit.WooShop, settings ...string) world {
	t.Helper()
	w := world{testkit.On(t, env, append(append(shop.Settings(), "URL="+publicURL), settings...)...), shop}
	w.Woo.HTTP().Transport = shop.Client().Transport
	return w
}

// stories runs each in a world of its own, on both databases.
func stories(t *testing.T, all map[string]func(w world)) {
	t.Helper()
	testkit.ScenariosIn(t, all, func(t *testing.T, env map[string]string) world { return connected(t, env, testkit.NewWooShop(t)) })
}

// apiStories is for those in which the database plays no part.
func apiStories(t *testing.T, all map[string]func(w world)) {
	for name, story := range all {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			story(connected(t, testdb.SQLite(t), testkit.NewWooShop(t)))
		})
	}
}

func (w world) trySync(all bool) error {
	_, err := w.Sync(w.T.Context(), catalog.WooCommerce, all, billing.Progress{})
	return err
}

func (w world) syncAll() {
	w.T.Helper()
	w.Must(w.trySync(true))
}

// sell saves records in the shop, and delivers their webhooks.
func (w world) sell(records ...testkit.WooRecord) {
	w.T.Helper()
	w.shop.Put(records...)
	w.Send(records...)
}

// skipGaps makes due all that waits for its next attempt, since those gaps keep to real time.
func (w world) skipGaps() {
	for _, table := range []string{"kb_deliveries", "kb_order_notes"} {
		w.Must(w.DB.Write(w.T.Context(), func(db *gorm.DB) error {
			return db.Exec("UPDATE " + table + " SET due_ms = 0 WHERE due_ms > 0").Error
		}))
	}
}

func (w world) runJobs() {
	w.T.Helper()
	w.skipGaps()
	w.Advance(time.Second)
}

func (w world) count(from string) (n int) {
	w.T.Helper()
	w.Must(w.DB.Read(w.T.Context()).Raw("SELECT COUNT(*) FROM " + from).Scan(&n).Error)
	return n
}

func (w world) equal(what string, got, want any) {
	w.T.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		w.T.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func (w world) mentions(text any, words ...string) {
	w.T.Helper()
	for _, word := range words {
		if !strings.Contains(fmt.Sprint(text), word) {
			w.T.Fatalf("%q is missing from: %v", word, text)
		}
	}
}

// when lets front handle the requests that match, as in "GET orders page 2".
func (w world) when(request string, front func(http.ResponseWriter, *http.Request, http.Handler)) {
	w.shop.Intercept(func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
		if got := r.Method + " " + testkit.WooRoute(r); got == request || got+" page "+r.URL.Query().Get("page") == request {
			front(rw, r, shop)
		} else {
			shop.ServeHTTP(rw, r)
		}
	})
}

func answers(status int, body string, headers ...string) func(http.ResponseWriter, *http.Request, http.Handler) {
	return func(rw http.ResponseWriter, _ *http.Request, _ http.Handler) {
		for _, header := range headers {
			name, value, _ := strings.Cut(header, ": ")
			rw.Header().Set(name, value)
		}
		rw.WriteHeader(status)
		_, _ = rw.Write([]byte(body))
	}
}

// stock gives the shop orders of as many customers, with ids that are 10 apart.
func (w world) stock(orders int) {
	for i := 1; i <= orders; i++ {
		w.shop.Put(order(i*10, day(0), forms).By(0, fmt.Sprintf("buyer%d@example.com", i)))
	}
}
