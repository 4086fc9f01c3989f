package main

import (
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
