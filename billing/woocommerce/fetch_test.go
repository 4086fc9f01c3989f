package woocommerce_test

import (
	"net/http"
	"testing"

	"keybridge/billing/fact"
	"keybridge/test/testkit"
)

const customer7, detailsOf10 = "woocommerce/customer/7", "woocommerce/details/10"

func (w world) fetchOne(ref fact.Ref) fact.Fact {
	w.T.Helper()
	facts, err := w.Woo.Fetch(w.T.Context(), ref)
	w.Must(err)
	w.equal("facts", len(facts), 1)
	return facts[0]
}

func TestFetchingAnAccount(t *testing.T) {
	type front = func(http.ResponseWriter, *http.Request, http.Handler)
	all := map[string]func(world){
		"gives its address and when it was made": func(w world) {
			w.shop.PutCustomer(7, "Own@example.com", day(-9))
			account := w.fetchOne(customer7).(*fact.Account)
			w.equal("account", []any{account.Buyer.Email, account.CreatedAt}, []any{"own@example.com", day(-9)})
		},
	}
	for name, answer := range map[string]front{
		"gone":                   answers(404, `{"code":"wc_user_invalid_id"}`),
		"forbidden":              answers(403, `{"code":"woocommerce_rest_cannot_view"}`),
		"behind a firewall":      answers(403, `<title>Blocked</title>`),
		"of another shape":       answers(200, `[]`),
		"someone else's":         answers(200, `{"id":8,"email":"other@example.com","date_created_gmt":"2026-01-01T00:00:00"}`),
		"without a date":         answers(200, `{"id":7,"email":"own@example.com"}`),
		"all that crashes there": answers(500, `{"code":"internal_server_error"}`, "Retry-After: 600"),
	} {
		all["says nothing if it is "+name] = func(w world) {
			w.when("GET customers/7", answer)
			w.equal("account", w.fetchOne(customer7), &fact.Account{Snapshot: fact.Snapshot{Ref: customer7}})
		}
	}
	for name, outage := range map[string]front{
		"is being updated": testkit.WooMaintenance, "is down": testkit.WooDown,
		"is busy": answers(429, "", "Retry-After: 600"), "crashes": answers(500, "", "Retry-After: 600"),
	} {
		all["fails while the shop "+name] = func(w world) {
			w.shop.Intercept(outage)
			_, err := w.Woo.Fetch(w.T.Context(), customer7)
			w.mentions(err, "customers/7")
		}
	}
	apiStories(t, all)
}

func TestFetchingDetails(t *testing.T) {
	trial := sold(object{"wps_subscription_id": "11"}, nil, line{Item: forms, Fields: object{"subtotal": "0.00"}})
	swings := meta("_wps_sfw_product", "yes", "wps_sfw_subscription_number", "1", "wps_sfw_subscription_interval", "year",
		"wps_sfw_subscription_free_trial_number", "1", "wps_sfw_subscription_free_trial_interval", "week")
	products := func(w world) map[string]fact.Product { return w.fetchOne(detailsOf10).(*fact.Details).Products }
	apiStories(t, map[string]func(world){
		"a trial lasts as its product says, for two requests": func(w world) {
			w.shop.Save("products", object{"id": forms, "meta_data": swings})
			w.sell(trial)
			w.Expect("standard trial 2026-07-08 3 seats")
			w.equal("requests", w.shop.Requests(), "[GET orders/10 GET products/13]")
		},
		"a product page that fails holds up no key": func(w world) {
			w.when("GET products/13", testkit.WooMaintenance)
			w.sell(trial)
			w.Expect("standard trial 2026-07-15 3 seats")
		},
		"nor does an order that cannot be read again": func(w world) {
			w.Send(trial)
			w.Expect("standard trial 2026-07-15 3 seats")
		},
		"a variation has its own period, and each page is read once": func(w world) {
			w.shop.Save("products", object{"id": 14, "type": "fsb-variable-subscription"})
			w.shop.Save("products/14/variations", object{"id": 15, "meta_data": meta(
				"_fsb_subscription_interval", 3, "_fsb_subscription_period", "M", "_fsb_subscription_trial_length", "10", "_fsb_subscription_trial_period", "D")})
			variation := line{Item: 14, Fields: object{"variation_id": 15, "subtotal": 0}}
			w.shop.Put(sold(nil, object{"subscriptions": []int{11}}, variation, variation))
			w.equal("products", products(w), "map[15:{3m 10d []}]")
			w.equal("requests", w.shop.Requests(), "[GET orders/10 GET products/14 GET products/14/variations/15]")
		},
		"translations are told under each id that the line may have": func(w world) {
			w.shop.Save("products", object{"id": 14, "translations": object{"de": "2014"}})
			w.shop.Save("products/14/variations", object{"id": 15, "translations": object{"en": 15, "de": 2015}})
			w.shop.Put(sold(object{"wpml_language": "de"}, nil, line{Item: 14, Fields: object{"variation_id": 15}}))
			w.equal("products", products(w), "map[15:{  [2015 2014]} 2015:{  [15 14 2014]}]")
		},
		"a translation that the catalog lacks is sold as its original": func(w world) {
			w.shop.Save("products", object{"id": 2013, "translations": object{"en": 13, "de": 2013}})
			w.sell(sold(object{"wpml_language": "de"}, nil, line{Item: 2013}))
			w.Expect(oneYear)
			w.ExpectAlerts()
		},
		"an ordinary order's products are not read": func(w world) {
			w.refunded(order(10, day(0), forms), nil)
			w.equal("products", len(products(w)), 0)
			w.equal("requests", w.shop.Requests(), "[GET orders/10 GET orders/10/refunds page 1]")
		},
	})
}
