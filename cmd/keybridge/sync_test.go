package main

import (
	"strings"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestAFullSyncWorksOutBothStoresAsOneHistory(t *testing.T) {
	shop, stripe := testkit.NewWooShop(t), testkit.NewStripeAPI(t)
	bought := time.Now().UTC().Truncate(time.Second).AddDate(0, 0, -360)
	for _, event := range (testkit.StripeCustomer{ID: "cus_1", Email: "buyer@example.com"}).Buys("cs_1", bought, testkit.PriceForms).Completed() {
		stripe.Record(event, testkit.NewShape)
	}
	shop.Put(testkit.Order(1, bought.AddDate(0, 0, 350), testkit.ItemForms))
	p := stocked(t, testkit.WithSettings(testdb.SQLite(t), append(shop.Settings(), "STRIPE_API_KEY="+testkit.StripeKey, "STRIPE_API_URL="+stripe.URL)...))

	succeeds(t, p.Run("sync", "--all"), "WooCommerce and Stripe: read 2 records")
	p.Serve().HTTP.Expect("standard active " + config.Term("1y").Add(bought, 2).Format(time.DateOnly) + " 3 seats")
}

func TestAFullSyncCountsItsKeysBesideUntiedImports(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		shop, now := testkit.NewWooShop(t), time.Now().UTC().Truncate(time.Second)
		bought := func(id, daysAgo int, address string) testkit.WooOrder {
			return testkit.Order(id, now.AddDate(0, 0, -daysAgo), testkit.ItemForms).By(0, address)
		}
		refunded := bought(5, 20, "di@example.com")
		refunded.Lines[0].ID, refunded.Refunds = 51, []int{9}
		shop.Refund(5, 9, map[int]int{refunded.Lines[0].ID: 1})
		// Al's order is named, Bo's second one renews the first, and Di has had the line refunded.
		shop.Put(bought(1, 30, "al@example.com"), bought(2, 380, "bo@example.com"), bought(3, 20, "bo@example.com"), bought(4, 30, "cy@example.com"), refunded)
		p := stocked(t, testkit.WithSettings(env, shop.Settings()...))
		write(t, p, "keys.csv", "key,product,email,woocommerce_order\nk1,acme-forms-pro,al@example.com,1\nk2,acme-forms-pro,cy@example.com,\n")
		succeeds(t, p.Run("import", "keys.csv"))
		before := p.Run("export").Stdout

		const warning = "would issue 2 new keys for old orders, beside 1 imported key naming no order"
		fails(t, p.Run("sync", "--dry-run"), "needs --all")
		succeeds(t, p.Run("sync", "--all", "--dry-run"), warning, "nothing has changed")
		if after := p.Run("export").Stdout; after != before {
			t.Errorf("the dry run changed the licenses to\n%s", after)
		}
		succeeds(t, p.Run("sync", "--all"), warning, "read 5 records, of which 5 were new")
		if after := p.Run("export").Stdout; strings.Count(after, "\n") != strings.Count(before, "\n")+2 {
			t.Errorf("the sync led to\n%s", after)
		}
		succeeds(t, p.Run("sync", "--all", "--dry-run"), "would issue 0 new keys.")
	})
}
