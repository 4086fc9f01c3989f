package woocommerce_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"keybridge/billing"
	"keybridge/lifecycle/catalog"
	"keybridge/test/testkit"
)

const (
	german  = "https://de.example.com/"
	staging = "https://staging.example.com/"
	noRoute = `{"code":"rest_no_route","message":"No route.","data":{"status":404}}`
)

func (w world) deliverFrom(source, topic string, body any) {
	w.T.Helper()
	w.PostWoo(topic, body, "X-WC-Webhook-Source: "+source).Want(http.StatusOK)
	w.Settle()
}

func (w world) deliveries() (statuses []string) {
	for _, delivery := range testkit.List[struct{ Status string }](w.Server, "/deliveries") {
		statuses = append(statuses, delivery.Status)
	}
	return statuses
}

func TestADeliveryFromAnotherHost(t *testing.T) {
	paid := order(10, day(0), forms)
	stories(t, map[string]func(world){
		"has the shop's own record read, and nothing else of it counts": func(w world) {
			w.shop.Put(paid)
			w.deliverFrom(german, "order.updated", order(10, day(5), testkit.ItemBundle).By(0, "copy@example.com").Body(w.T))
			w.equal("owner", w.ExpectOne(oneYear).Customer.Email, "buyer@example.com")
			w.deliverFrom(staging, "order.updated", paid.Then("refunded", day(9)).Body(w.T))
			w.Expect(oneYear)
			w.equal("deliveries", w.deliveries(), "[done done]")
			w.ExpectAlerts()
		},
		"leaves no trace if the shop lacks that record": func(w world) {
			w.deliverFrom(staging, "order.created", paid.Body(w.T))
			w.deliverFrom(staging, "subscription.deleted", object{"id": 11})
			w.deliverFrom(staging, "customer.updated", object{"id": 7, "email": "copy@example.com"})
			w.deliverFrom(staging, "order.updated", object{"id": "../products", "line_items": []any{}})
			w.equal("deliveries", w.deliveries(), "[ignored ignored ignored ignored]")
			w.equal("facts", w.count("kb_facts"), 0)
			w.ExpectAlerts()
		},
		"or if the id of its order is that of a subscription in the shop": func(w world) {
			w.shop.Put(paid.Then("active", day(0)))
			w.deliverFrom(staging, "order.created", paid.Body(w.T))
			w.equal("facts", w.count("kb_facts"), 0)
		},
		"deletes no subscription of the shop": func(w world) {
			o := order(10, day(0), backup)
			w.sell(o, o.Subscribe())
			w.deliverFrom(staging, "subscription.deleted", object{"id": 11})
			w.Expect("yearly active 2027-07-01 2 seats renews")
		},
		"waits while the shop is down, and then follows up its refunds": func(w world) {
			o := w.refunded(threeOf(forms), map[int]int{1: 1})
			w.shop.Intercept(testkit.WooMaintenance)
			w.PostWoo(o.Topic(), o.Body(w.T), "X-WC-Webhook-Source: "+german).Want(http.StatusOK)
			w.runJobs()
			w.equal("deliveries", w.deliveries(), "[pending]")
			w.shop.Intercept(nil)
			w.skipGaps()
			w.Settle()
			w.Expect("standard active 2027-07-01 6 seats")
		},
	})
	t.Run("counts without a REST key only if that host is an alias", func(t *testing.T) {
		w := world{Server: testkit.New(t, "WOO_URL=https://example.com", "WOO_ALIASES=DE.example.com, http://example.fr/boutique/")}
		for _, source := range []string{german, "https://www.example.fr/boutique/fr/", "https://example.fr/", staging} {
			w.deliverFrom(source, "order.updated", paid.Body(t))
		}
		w.equal("deliveries", w.deliveries(), "[done done ignored ignored]")
		w.ExpectAlerts("other_source", "other_source")
	})
}

func TestASignedError(t *testing.T) {
	syncs := func(w world) int {
		return len(slices.DeleteFunc(w.shop.Requests(), func(request string) bool { return request != "GET orders page 1" }))
	}
	testkit.ScenariosIn(t, map[string]func(world){
		"starts one sync, on any node, however many there are": func(w world) {
			w.stock(1)
			for range 5 {
				w.Deliver("order.updated", noRoute)
			}
			other := connected(w.T.(*testing.T), w.Env, w.shop)
			other.runJobs()
			w.runJobs()
			w.Expect(oneYear)
			w.equal("syncs", syncs(w), 1)
			w.ExpectAlerts("store_error")
		},
		"that comes right after such a sync waits a moment for the next": func(w world) {
			for range 3 {
				w.Deliver("order.updated", noRoute)
				w.runJobs()
			}
			w.equal("syncs", syncs(w), 1)
			w.stock(1)
			w.Advance(10 * time.Second)
			w.Expect(oneYear)
			w.Advance(10 * time.Second)
			w.equal("syncs", syncs(w), 1)
		},
		"is not forgotten while another sync runs": func(w world) {
			_, err := w.Sync(w.T.Context(), catalog.WooCommerce, false, billing.Progress{Read: func(int) {
				w.stock(1)
				w.Deliver("order.updated", noRoute)
				w.runJobs()
			}})
			w.Must(err)
			w.Expect()
			w.Advance(10 * time.Second)
			w.Expect(oneYear)
		},
		"raises no alert for a deleted order, or for another host": func(w world) {
			w.stock(1)
			w.Deliver("order.updated", `{"code":"woocommerce_rest_shop_order_invalid_id","data":{"status":404}}`)
			w.deliverFrom(staging, "order.updated", noRoute)
			w.runJobs()
			w.Expect(oneYear)
			w.ExpectAlerts()
		},
	}, func(t *testing.T, env map[string]string) world {
		w := connected(t, env, testkit.NewWooShop(t))
		w.SetClock(day(0)) // the sync that is due has passed
		w.shop.Requests()
		return w
	})
}
