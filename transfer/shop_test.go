package transfer_test

import (
	"fmt"
	"testing"
	"time"

	"keybridge/billing"
	"keybridge/lifecycle/catalog"
	"keybridge/test/testkit"
)

var (
	day   = testkit.Day
	order = testkit.Order
)

const (
	forms    = testkit.ItemForms
	personal = testkit.ItemSEOPersonal
	business = testkit.ItemSEOBusiness
	backup   = testkit.ItemBackup
	addon    = testkit.ItemExtraSites

	takenBack = "imported_payment_taken_back"
)

// vendor is a server that has the REST credentials of a stand-in shop.
type vendor struct {
	*server
	shop *testkit.WooShop
}

func shopScenarios(t *testing.T, stories map[string]func(v vendor)) {
	t.Helper()
	testkit.ScenariosIn(t, stories, func(t *testing.T, env map[string]string) vendor {
		shop := testkit.NewWooShop(t)
		return vendor{testkit.On(t, env, shop.Settings()...), shop}
	})
}

func dateOf(n int) string {
	return day(n).Format(time.RFC3339)
}

// bringsIn imports a key of buyer@example.com.
func (v vendor) bringsIn(product string, expires int, seats, order string) {
	v.T.Helper()
	imports(v.server, fmt.Sprintf("key,product,email,expires_at,seats,woocommerce_order\nold-key,%s,buyer@example.com,%s,%s,%s\n", product, dateOf(expires), seats, order))
}

// bringsInOwnerless imports a key as the WooCommerce plugins export it.
func (v vendor) bringsInOwnerless(key string, order, item, expires int) {
	v.T.Helper()
	imports(v.server, fmt.Sprintf("license_key,order_id,product_id,expires_at\n%s,%d,%d,%s\n", key, order, item, dateOf(expires)))
}

// syncs saves records in the shop, and reads its whole history.
func (v vendor) syncs(records ...testkit.WooRecord) {
	v.T.Helper()
	v.shop.Put(records...)
	_, err := v.Billing.Sync(v.T.Context(), catalog.WooCommerce, true, billing.Progress{})
	v.Must(err)
}

func (v vendor) readsOwners() {
	v.T.Helper()
	v.Must(v.Billing.ReadOwners(v.T.Context(), func() {}))
}

// movesOn takes the licenses to a new installation for the same shop, where a sync must leave them as they were.
func (v vendor) movesOn() {
	v.T.Helper()
	file, next := export(v.server), vendor{testkit.New(v.T, v.shop.Settings()...), v.shop}
	next.SetClock(v.Now())
	imports(next.server, file)
	next.syncs()
	equal(v.T, export(next.server), file)
	next.ExpectAlerts()
}

func (v vendor) wantOwners(want ...string) {
	v.T.Helper()
	var got []string
	for _, l := range v.AllLicenses() {
		got = append(got, l.Customer.Email)
	}
	equal(v.T, fmt.Sprint(got), fmt.Sprint(want))
}

func (v vendor) count(rows any, where string) (n int64) {
	v.T.Helper()
	v.Must(v.DB.Read(v.T.Context()).Model(rows).Where(where).Count(&n).Error)
	return n
}
