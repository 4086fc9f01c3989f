package main

import (
	"testing"

	"keybridge/test/testkit"
)

func TestANewcomerGoesFromAShopToItsLicenses(t *testing.T) {
	t.Parallel()
	shop := testkit.NewWooShop(t)
	shop.LoadRecordings()
	p := testkit.Install(t, testkit.WithSettings(nil, append(shop.Settings(), "URL=https://licenses.example.com")...))

	connected := p.Run("connect", "woocommerce", "--delivery-url", "http://keybridge:8080/")
	succeeds(t, connected)
	mentions(t, connected.Stderr, "to http://keybridge:8080/webhooks/woocommerce:", "order.created", "catalog apply")
	write(t, p, "catalog.yaml", connected.Stdout)
	succeeds(t, p.Run("catalog", "apply", "catalog.yaml"), "8 products and 11 plans")
	succeeds(t, p.Run("sync", "--all"), "read 83 records")
	succeeds(t, p.Run("sync", "--all"), "read 83 records, of which 0 were")

	write(t, p, "catalog.yaml", p.Run("connect", "woocommerce").Stdout)
	succeeds(t, p.Run("catalog", "apply", "catalog.yaml"), "8 products and 11 plans")
	if hooks := shop.Rows("webhooks"); len(hooks) != 8 {
		t.Errorf("the shop has %d webhooks, want 8", len(hooks))
	}
}

func TestConnectSaysWhatItLacks(t *testing.T) {
	t.Parallel()
	shop := testkit.NewWooShop(t)
	env := begun(t)
	connect := func(settings []string, flags ...string) testkit.Result {
		result := testkit.Install(t, testkit.WithSettings(env, settings...)).Run(append([]string{"connect", "woocommerce"}, flags...)...)
		if result.Stdout != "" || len(shop.Rows("webhooks")) > 0 {
			t.Errorf("a failed connect printed %q, or made webhooks", result.Stdout)
		}
		return result
	}
	fails(t, connect(nil), "KEYBRIDGE_WOO_CONSUMER_KEY")
	fails(t, connect(append(shop.Settings(), "WOO_WEBHOOK_SECRET=")), "KEYBRIDGE_WOO_WEBHOOK_SECRET", "openssl rand")
	fails(t, connect(append(shop.Settings(), "WOO_CONSUMER_SECRET=cs_wrong")), "401", "KEYBRIDGE_WOO_CONSUMER_SECRET")
	fails(t, connect(shop.Settings(), "--delivery-url", "keybridge:8080"), "--delivery-url")
	shop.Intercept(testkit.WooMaintenance)
	fails(t, connect(shop.Settings()), `"Maintenance"`)
}
