package billing_test

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"time"

	"keybridge/billing"
	"keybridge/lifecycle/catalog"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// A pluginShop is the folder of what was recorded from a shop with a free subscription plugin.
type pluginShop string

const (
	wpSwings pluginShop = "plugins/wp-swings"
	yith     pluginShop = "plugins/yith"
)

// each runs a test against a server with the shop's catalog, on each kind of database.
func (p pluginShop) each(t *testing.T, test func(t *testing.T, s *server), settings ...string) {
	t.Helper()
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		test(t, testkit.Selling(t, env, string(testkit.ReadFile(t, "woocommerce", string(p), "catalog.yaml")), settings...))
	})
}

// standIn gives a shop with the recorded products, and no orders.
func (p pluginShop) standIn(t *testing.T) *testkit.WooShop {
	t.Helper()
	shop := testkit.NewWooShop(t)
	shop.Set(testkit.WooQuirks{NoSubscriptions: true})
	for _, product := range shop.Rows("products") {
		shop.Erase("products", int(product["id"].(float64)))
	}
	shop.Save("products", p.rows(t, "products")...)
	return shop
}

func (p pluginShop) rows(t *testing.T, route string) (rows []object) {
	t.Helper()
	if err := json.Unmarshal(testkit.ReadFile(t, "woocommerce", string(p), "rest", route+"-page-1.body"), &rows); err != nil {
		t.Fatal(err)
	}
	return rows
}

func eachPluginRecording(t *testing.T, test func(t *testing.T, p pluginShop, r recording)) {
	t.Helper()
	for _, p := range []pluginShop{wpSwings, yith} {
		for _, r := range recordings(t, string(p)) {
			t.Run(r.set+"/"+r.name, func(t *testing.T) {
				t.Parallel()
				test(t, p, r)
			})
		}
	}
}

func expectNoBillingAlert(t *testing.T, s *server) {
	t.Helper()
	for _, kind := range s.AlertKinds() {
		if kind != "key_not_sent" { // these servers have no mail
			t.Errorf("the alert %s is open", kind)
		}
	}
}

func TestRecordedPluginsInOrder(t *testing.T) {
	eachPluginRecording(t, func(t *testing.T, p pluginShop, r recording) {
		p.each(t, func(t *testing.T, s *server) {
			r.replay(t, s)
			expectNoBillingAlert(t, s)
		})
	})
}

func TestRecordedPluginsReversed(t *testing.T) {
	eachPluginRecording(t, func(t *testing.T, p pluginShop, r recording) {
		p.each(t, func(t *testing.T, s *server) {
			s.SetClock(r.Deliveries[len(r.Deliveries)-1].SentAt)
			for _, delivery := range slices.Backward(r.Deliveries) {
				r.post(s, delivery.File)
				s.Settle()
			}
			compare(t, "at the end", r.expected[len(r.Deliveries)], testkit.List[object](s, "/licenses"))
			expectNoBillingAlert(t, s)
		})
	})
}

func TestRecordedPluginsThroughSync(t *testing.T) {
	for _, p := range []pluginShop{wpSwings, yith} {
		t.Run(string(p), func(t *testing.T) {
			t.Parallel()
			var want []object
			for _, r := range recordings(t, string(p)) {
				for _, license := range r.expected[len(r.Deliveries)] {
					license = maps.Clone(license)
					delete(license, "status") // most have expired by the last scenario
					want = append(want, license)
				}
			}
			shop := p.standIn(t)
			shop.Save("orders", p.rows(t, "orders")...)
			p.each(t, func(t *testing.T, s *server) {
				s.SetClock(time.Date(2027, 9, 2, 0, 0, 0, 0, time.UTC))
				_, err := s.Sync(t.Context(), catalog.WooCommerce, true, billing.Progress{})
				s.Must(err)
				s.Settle()
				compare(t, "after the sync", want, testkit.List[object](s, "/licenses"))
			}, shop.Settings()...)
		})
	}
}

func TestRecordedTrialLastsAsTheShopsProductSays(t *testing.T) {
	for name, want := range map[string]string{
		"trial-converted": "monthly trial 2026-10-19 1 seats",
		"trial-with-fee":  "monthly trial 2027-04-08 1 seats",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			all := recordings(t, string(wpSwings))
			r := all[slices.IndexFunc(all, func(r recording) bool { return r.name == name })]
			var first object
			if err := json.Unmarshal(r.read(t, r.Deliveries[0].File), &first); err != nil {
				t.Fatal(err)
			}
			shop := wpSwings.standIn(t)
			shop.Save("orders", first)
			wpSwings.each(t, func(_ *testing.T, s *server) {
				s.SetClock(r.Deliveries[0].SentAt)
				s.Deliver("order.updated", first) // the recorded headers name another host than the stand-in's
				s.Expect(want)
			}, shop.Settings()...)
		})
	}
}
