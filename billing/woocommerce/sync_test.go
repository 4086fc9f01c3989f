package woocommerce_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/test/testkit"
)

// recordedLicenses are what the recorded shop's customers are due on 2026-09-01. They are model-labelled: worked out
// from the billing rules, not from Keybridge's output. Orders 36 and 38 were never paid; 40, 106 and 109 were refunded.
//
//nolint:misspell // the project spells that term so
var recordedLicenses = []string{
	"alice.archer acme-forms-pro standard active 2027-07-06 3 seats",
	"ben.baker acme-seo business active 2027-07-07 5 seats",
	"cara.cole acme-bundle lifetime active lifetime 2 seats",
	"zoe.mueller+shop acme-forms-pro standard active 2027-07-10 3 seats",
	"dan.drake acme-forms-pro standard active 2027-07-11 9 seats",
	"eva.ellis acme-seo agency active 2027-07-12 unlimited seats",
	"eva.ellis acme-forms-pro standard active 2027-07-12 3 seats",
	"finn.ford acme-forms-pro standard active 2027-07-16 3 seats",
	"hugo.hart acme-forms-pro standard active 2027-07-18 3 seats",
	"jack.jones acme-forms-pro standard active 2027-07-20 3 seats",
	"liam.lane acme-bundle lifetime active lifetime 2 seats",      // its other line was refunded
	"mia.mann acme-forms-pro standard active 2027-07-25 6 seats",  // order 44: one of three was refunded
	"noah.nash acme-forms-pro standard active 2027-07-27 3 seats", // only an amount was refunded
	"olga.owen acme-forms-pro standard active 2027-07-29 3 seats",
	"quinn.reed acme-forms-pro standard active 2027-07-31 3 seats",
	"quinn.reed acme-backup yearly active 2027-07-31 2 seats renews",
	"rita.ross acme-backup yearly active 2027-08-01 2 seats renews",
	"sam.stone acme-backup yearly active 2027-08-02 2 seats renews",
	"tara.tate acme-backup yearly active 2027-08-03 2 seats renews",
	"uma.underwood acme-backup yearly active 2027-08-04 2 seats renews",
	"vic.vance acme-backup yearly active 2029-08-05 2 seats renews",
	"wendy.west acme-backup yearly active 2028-08-06 2 seats renews",
	"xena.young acme-backup yearly active 2028-08-12 2 seats renews",
	"yuri.zane acme-backup yearly active 2028-08-08 2 seats renews",
	"ada.abbott acme-backup yearly active 2028-08-15 2 seats", // renews by hand
	"bea.burns acme-cache monthly active 2026-10-24 1 seats renews",
	"carl.cross acme-cache monthly expired 2026-08-25 1 seats",
	"dora.dunn acme-cache monthly expired 2026-08-26 1 seats", // the day of the renewal that failed
	"emil.eaton acme-backup yearly active 2027-08-13 2 seats",
	"faye.fox acme-migrate quarter active 2026-11-14 1 seats",
	"gus.grant acme-security pro active 2028-08-15 10 seats renews",
	"hana.hill acme-backup yearly active 2028-09-05 2 seats renews", // one key for both subscriptions
	"ivan.ives acme-backup yearly active 2027-08-17 2 seats renews", // its renewal was refunded
	"max.moss acme-gallery standard active lifetime 1 seats",
	"nina.north acme-gallery standard active 2028-08-21 1 seats renews",
	"otto.olsen acme-backup yearly active 2027-08-22 2 seats renews",
	"pam.pike acme-backup yearly active 2028-08-24 2 seats renews",
}

func (w world) expectRecordedLicenses() {
	w.T.Helper()
	var got []string
	for _, l := range w.AllLicenses() {
		got = append(got, fmt.Sprintf("%s %s %s", strings.TrimSuffix(l.Customer.Email, "@example.com"), l.Product, l))
	}
	w.equal("licenses", strings.Join(slices.Sorted(slices.Values(got)), "\n"), strings.Join(slices.Sorted(slices.Values(recordedLicenses)), "\n"))
}

func (w world) withRecordings() {
	w.SetClock(time.Date(2026, 9, 1, 0, 0, 0, 0, time.UTC))
	w.shop.LoadRecordings()
	w.shop.Set(quirks{PageSize: 25})
}

func (w world) dump() string {
	var tables []any
	for _, table := range []string{"kb_entitlements", "kb_licenses", "kb_customers", "kb_purchases", "kb_events", "kb_alerts"} {
		var rows []map[string]any
		w.Must(w.DB.Read(w.T.Context()).Table(table).Order("id").Find(&rows).Error)
		tables = append(tables, rows)
	}
	text, err := json.Marshal(tables)
	w.Must(err)
	return string(text)
}

func TestSyncingAShopsHistory(t *testing.T) {
	stories(t, map[string]func(world){
		"every order and subscription gets its license, and a second run changes nothing": func(w world) {
			w.withRecordings()
			w.syncAll()
			w.expectRecordedLicenses()
			w.Advance(2 * time.Hour)
			w.ExpectAlerts("missing_subscription") // order 112, whose subscription was erased
			before := w.dump()
			w.syncAll()
			w.equal("database", w.dump(), before)
		},
		"old customers get no e-mail, and old orders no note": func(w world) {
			w.SetClock(time.Date(2028, 8, 14, 0, 0, 0, 0, time.UTC))
			w.shop.LoadRecordings()
			w.syncAll()
			w.Advance(2 * time.Hour)
			w.equal("licenses", len(w.AllLicenses()), len(recordedLicenses))
			w.equal("events to tell of", w.count("kb_events WHERE NOT quiet"), 0)
			w.equal("a write to the shop", slices.ContainsFunc(w.shop.Requests(), func(r string) bool { return !strings.HasPrefix(r, "GET") }), false)
		},
		"an interrupted sync goes on from its page": func(w world) {
			w.withRecordings()
			w.when("GET orders page 3", testkit.WooMaintenance)
			w.mentions(w.trySync(true), "Maintenance")
			w.Expect()
			w.shop.Intercept(nil)
			w.shop.Requests()
			w.syncAll()
			w.equal("first read", w.shop.Requests()[1], "GET orders page 3")
			w.expectRecordedLicenses()
		},
		"a refund that cannot be read yet is not passed": func(w world) {
			w.withRecordings()
			w.when("GET orders/44/refunds", testkit.WooMaintenance)
			w.mentions(w.trySync(true), "orders/44/refunds")
			w.shop.Intercept(nil)
			w.Advance(time.Minute)
			w.expectRecordedLicenses()
		},
		"a repeat purchase renews the license of the older payment, whatever their ids": func(w world) {
			w.shop.Put(order(10, day(-20), forms), order(20, day(-370), forms))
			w.syncAll()
			w.Expect("standard active 2027-06-26 3 seats")
		},
	})
}

func TestTheSyncJob(t *testing.T) {
	stories(t, map[string]func(world){
		"a lost webhook costs fifteen minutes": func(w world) {
			w.SetClock(day(0))
			w.shop.Put(order(10, day(0).Add(time.Minute), forms), order(5, day(-30), testkit.ItemBundle))
			w.Advance(14 * time.Minute)
			w.Expect()
			w.Advance(time.Minute)
			license := w.ExpectOne(oneYear)
			w.mentions(w.shop.Rows("orders/10/notes"), license.Key)
		},
		"nothing that was sold during an outage is passed": func(w world) {
			w.SetClock(day(0))
			w.shop.Put(order(10, day(0).Add(time.Minute), forms))
			w.shop.Intercept(testkit.WooMaintenance)
			w.SetClock(day(1))
			w.SetClock(day(2))
			w.ExpectAlerts("sync_failing")
			w.shop.Intercept(nil)
			w.Advance(time.Minute)
			w.Expect(oneYear)
			w.ExpectAlerts()
		},
		"a shop whose clock is ahead is read all the same": func(w world) {
			w.shop.Put(order(10, day(0).Add(3*time.Hour), forms))
			w.SetClock(day(0))
			w.Expect(oneYear)
		},
		"a subscription in the trash no longer renews": func(w world) {
			paid := order(10, day(0), backup)
			w.sell(paid, paid.Subscribe())
			w.SetClock(day(0))
			w.shop.Put(paid.Subscribe().Then("trash", day(1)))
			w.SetClock(day(1))
			w.Expect("yearly active 2027-07-01 2 seats")
		},
		"a shop without Subscriptions is synced": func(w world) {
			w.shop.Set(quirks{NoSubscriptions: true})
			w.stock(1)
			w.syncAll()
			w.Expect(oneYear)
		},
	})
}

func TestNoOrderIsSkipped(t *testing.T) {
	all := map[string]func(world){
		"when the pages shrink to fewer than were read": func(w world) {
			w.stock(10)
			w.shop.Set(quirks{PageSize: 3})
			w.when("GET orders page 4", testkit.WooMaintenance)
			w.mentions(w.trySync(true), "Maintenance")
			w.shop.Erase("orders", 10, 20, 30, 40, 50, 60, 70, 80)
			w.shop.Intercept(nil)
			w.syncAll()
			w.equal("licenses", len(w.AllLicenses()), 10)
		},
		"when a page is short, or empty, before the last": func(w world) {
			w.stock(7)
			w.shop.Set(quirks{PageSize: 3})
			w.when("GET orders page 2", answers(200, "[]", "X-WP-Total: 7", "X-WP-TotalPages: 3"))
			w.syncAll()
			w.equal("licenses", len(w.AllLicenses()), 4)
		},
		"when a proxy drops the paging headers": func(w world) {
			w.stock(7)
			w.shop.Set(quirks{PageSize: 3, Front: func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
				shop.ServeHTTP(withoutHeaders{rw}, r)
			}})
			w.syncAll()
			w.equal("licenses", len(w.AllLicenses()), 7)
		},
		"when an order leaves before a page, and is back before the look behind": func(w world) {
			w.stock(7)
			w.shop.Set(quirks{PageSize: 3})
			first := w.shop.Rows("orders")[0]
			var leave sync.Once
			w.when("GET orders page 2", func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
				leave.Do(func() { w.shop.Erase("orders", 10) })
				shop.ServeHTTP(rw, r)
				w.shop.Save("orders", first)
			})
			w.syncAll()
			w.equal("licenses", len(w.AllLicenses()), 7)
		},
	}
	for _, gone := range [][]int{{10}, {60}, {10, 20, 30}, {10, 20, 30, 40, 50, 60}} {
		all[fmt.Sprint("when these are deleted between two pages: ", gone)] = func(w world) {
			w.stock(14)
			w.shop.Set(quirks{PageSize: 3})
			w.when("GET orders page 3", func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
				w.shop.Erase("orders", gone...)
				shop.ServeHTTP(rw, r)
			})
			w.syncAll()
			w.equal("licenses", len(w.AllLicenses()), 14)
		}
	}
	apiStories(t, all)
}

type withoutHeaders struct{ http.ResponseWriter }

func (withoutHeaders) Header() http.Header { return http.Header{} }

func TestOneBadOrderHoldsUpNoOther(t *testing.T) {
	// crashes is a shop in which every full page fails, and so do the given routes.
	crashes := func(routes ...string) func(http.ResponseWriter, *http.Request, http.Handler) {
		return func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
			if route := testkit.WooRoute(r); route == "orders" && !r.URL.Query().Has("_fields") || slices.Contains(routes, route) {
				answers(500, `{"code":"internal_server_error"}`, "Retry-After: 600")(rw, r, nil)
			} else {
				shop.ServeHTTP(rw, r)
			}
		}
	}
	apiStories(t, map[string]func(world){
		"if a plugin has garbled it": func(w world) {
			w.stock(4)
			rows := w.shop.Rows("orders")
			maps.Copy(rows[0], object{"line_items": "hidden"})
			delete(rows[2], "line_items")
			w.shop.Save("orders", rows...)
			w.syncAll()
			w.Expect(oneYear, oneYear)
			w.ExpectAlerts("unreadable_record", "unreadable_record")
			w.mentions(string(w.Admin(http.MethodGet, "/alerts", nil).Body), "order 10", "not a list of lines", "order 30")
		},
		"if it crashes the shop": func(w world) {
			w.stock(3)
			w.shop.Intercept(crashes("orders/20"))
			w.syncAll()
			w.Expect(oneYear, oneYear)
			w.ExpectAlerts("unreadable_record")
		},
		"but a shop that crashes on all of them is down": func(w world) {
			w.stock(3)
			w.shop.Intercept(crashes("orders/10", "orders/20", "orders/30"))
			w.mentions(w.trySync(true), "500")
			w.shop.Intercept(crashes())
			w.syncAll()
			w.Expect(oneYear, oneYear, oneYear)
			w.ExpectAlerts()
		},
	})
}
