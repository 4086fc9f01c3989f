package woocommerce_test

import (
	"net/http"
	"testing"

	"keybridge/test/testkit"
)

func TestASyncGetsPastTrouble(t *testing.T) {
	partlyRefunded := order(15, day(0), forms, testkit.ItemGallery)
	partlyRefunded.Refunds = []int{16}
	stock := func(w world) {
		w.stock(3)
		w.shop.Put(partlyRefunded)
		w.shop.Refund(15, 16, map[int]int{partlyRefunded.Body(w.T)["line_items"].([]object)[1]["id"].(int): 1})
		w.shop.Set(quirks{PageSize: 2})
	}
	skips := func(status int, body string) func(world) {
		return func(w world) {
			stock(w)
			w.when("GET orders/15/refunds", answers(status, body))
			w.syncAll()
			w.equal("licenses, with both of that order's", len(w.AllLicenses()), 5)
			w.ExpectAlerts("unfinished_record")
			w.mentions(string(w.Admin(http.MethodGet, "/alerts", nil).Body), "WooCommerce order 15")

			w.shop.Intercept(nil)
			w.Clock.Set(day(1))
			w.Must(w.trySync(false))
			w.ExpectAlerts()
			w.mentions(w.AllLicenses(), "standard cancelled")
		}
	}
	stories(t, map[string]func(w world){
		"a record whose refunds crash the shop": skips(http.StatusInternalServerError, `{"code": "internal_server_error"}`),
		"or are refused by a firewall":          skips(http.StatusForbidden, "<title>Blocked</title>"),
		"a route that stays busy, at the second try": func(w world) {
			stock(w)
			w.when("GET orders/15/refunds", testkit.WooMaintenance)
			w.mentions(w.trySync(true), "Maintenance")
			w.syncAll()
			w.ExpectAlerts("unfinished_record")
		},
		"but an outage is no fault of one record": func(w world) {
			stock(w)
			down := false
			w.shop.Intercept(func(rw http.ResponseWriter, r *http.Request, shop http.Handler) {
				if down = down || testkit.WooRoute(r) == "orders/15/refunds"; down {
					testkit.WooMaintenance(rw, r, shop)
				} else {
					shop.ServeHTTP(rw, r)
				}
			})
			w.mentions(w.trySync(true), "Maintenance")
			w.ExpectAlerts()
		},
		"a clock that was ahead for weeks": func(w world) {
			for _, ahead := range []int{0, 400, 420} {
				w.Clock.Set(day(ahead))
				w.Must(w.trySync(false))
			}
			w.shop.Put(order(2, day(3), forms).By(0, "missed@example.com"))
			w.Clock.Set(day(20))
			w.Must(w.trySync(false))
			w.equal("licenses", len(w.AllLicenses()), 1)
		},
	})
}
