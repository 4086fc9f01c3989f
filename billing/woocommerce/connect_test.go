package woocommerce_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const (
	hookURL    = publicURL + "/webhooks/woocommerce"
	privateURL = "http://keybridge:8080/webhooks/woocommerce"
)

func (w world) connect(deliveryURL string) (report []string) {
	w.T.Helper()
	_, err := w.Woo.Connect(w.T.Context(), publicURL, deliveryURL, func(line string) { report = append(report, line) })
	w.Must(err)
	return report
}

// hooks gives one field of each of the shop's webhooks.
func (w world) hooks(field string) (values []string) {
	for _, hook := range w.shop.Rows("webhooks") {
		values = append(values, fmt.Sprint(hook[field]))
	}
	return values
}

func (w world) setHook(i int, field, value string) {
	hook := w.shop.Rows("webhooks")[i]
	hook[field] = value
	w.shop.Save("webhooks", hook)
}

func hook(id int, name, status, address string) object {
	return object{"id": id, "name": name, "topic": "order.created", "status": status, "delivery_url": address, "secret": "old"}
}

func TestConnecting(t *testing.T) {
	apiStories(t, map[string]func(world){
		"creates one webhook for each topic, however often it runs": func(w world) {
			w.shop.Set(quirks{PageSize: 3})
			w.connect("")
			before := w.shop.Rows("webhooks")
			w.connect("")
			w.equal("webhooks", w.shop.Rows("webhooks"), before)
			w.equal("topics", w.hooks("topic"), "[order.created order.updated order.restored customer.updated "+
				"subscription.created subscription.updated subscription.switched subscription.deleted]")
			w.equal("secrets", slices.Compact(w.hooks("secret")), []string{testkit.WooSecret})
			w.equal("addresses", slices.Compact(w.hooks("delivery_url")), []string{hookURL})
		},
		"works without Subscriptions, and adds their topics later": func(w world) {
			w.shop.Set(quirks{NoSubscriptions: true})
			w.mentions(w.connect(""), "does not have WooCommerce Subscriptions")
			w.equal("webhooks", len(w.hooks("id")), 4)
			w.shop.Set(quirks{})
			w.connect("")
			w.equal("webhooks", len(w.hooks("id")), 8)
		},
		"repairs ours, and leaves those of other programs and installations": func(w world) {
			w.shop.Save("webhooks",
				hook(1, "By hand", "disabled", hookURL),
				hook(2, "By hand", "active", hookURL),
				hook(3, "Accounting", "disabled", "https://books.example.com/in"),
				hook(4, "Keybridge (test.example.com)", "paused", "https://test.example.com/webhooks/woocommerce"),
			)
			w.mentions(w.connect(""), "it was disabled", "duplicate 2", "Other webhooks go to https://test.example.com")
			w.equal("ids", w.hooks("id")[:3], "[1 3 4]")
			w.equal("statuses", w.hooks("status")[:3], "[active disabled paused]")
			w.equal("secrets", w.hooks("secret")[:3], []string{testkit.WooSecret, "old", "old"})
		},
		"keeps a delivery URL until it is given another": func(w world) {
			w.connect(privateURL)
			w.connect("")
			w.equal("addresses", slices.Compact(w.hooks("delivery_url")), []string{privateURL})
			w.connect(hookURL)
			w.equal("addresses", w.hooks("delivery_url"), slices.Repeat([]string{hookURL}, 8))
		},
	})
}

func TestADisabledWebhook(t *testing.T) {
	stories(t, map[string]func(world){
		"is turned on again with an alert, and what it missed is read": func(w world) {
			w.shop.Save("webhooks", hook(1, "Accounting", "disabled", "https://books.example.com/in"))
			w.connect(privateURL)
			w.SetClock(day(0))
			w.setHook(1, "status", "disabled")
			w.setHook(2, "status", "paused")
			w.stock(1)
			w.Advance(15 * time.Minute)
			w.equal("statuses", w.hooks("status")[:3], "[disabled active paused]")
			w.ExpectAlerts("webhook_disabled")
			w.Expect(oneYear)
		},
		"that cannot be turned on raises the alert too, and stops no sync": func(w world) {
			w.shop.Save("webhooks", hook(1, "By hand", "disabled", hookURL))
			w.shop.Set(quirks{ReadOnly: true})
			w.stock(1)
			w.syncAll()
			w.ExpectAlerts("webhook_disabled")
			w.Expect(oneYear)
		},
	})
}

// draft gives the draft's plans and ignored items, as they are once it has been applied to the catalog.
func (w world) draft(catalog *catalog.Catalog) (summary []string) {
	w.T.Helper()
	text, err := w.Woo.DraftCatalog(w.T.Context(), catalog)
	w.Must(err)
	file, err := config.ParseCatalog([]byte(text))
	if err != nil {
		w.T.Fatalf("%v in:\n%s", err, text)
	}
	_, err = file.MergeInto(catalog.File())
	w.Must(err)
	merged, err := file.MergeInto(config.Catalog{})
	w.Must(err)
	for _, product := range merged.Products {
		for _, plan := range product.Plans {
			summary = append(summary, fmt.Sprint(product.Slug, "/", plan.Slug, " ", strings.Replace(fmt.Sprint(plan.Seats), fmt.Sprint(config.Unlimited), "unlimited", 1), " ", plan.Term, " ", plan.WooCommerce))
		}
	}
	return append(summary, fmt.Sprint("ignore ", merged.Ignore.WooCommerce))
}

func (w world) catalog() *catalog.Catalog {
	catalog, err := w.Licenses.Catalog(w.T.Context())
	w.Must(err)
	return catalog
}

func TestTheDraftCatalog(t *testing.T) {
	recorded := []int{13, 14, 18, 19, 20, 21, 24, 25, 26}
	apiStories(t, map[string]func(world){
		"has a plan for each variation, knows subscriptions, and ignores shipped goods": func(w world) {
			w.equal("draft", w.draft(&catalog.Catalog{}), []string{
				"acme-forms-pro/standard 1 1y [13]", "acme-seo/personal 1 1y [15]", "acme-seo/business 1 1y [16]", "acme-seo/agency 1 1y [17]",
				"acme-all-plugins-bundle/standard 1 1y [18]", "acme-backup-yearly/standard 1 subscription [19]",
				"acme-cache-monthly/standard 1 subscription [20]", "acme-security/starter 1 subscription [22]", "acme-security/pro 1 subscription [23]",
				"acme-migrate-3-months/standard 1 subscription [24]", "acme-gallery/standard 1 1y [25]", "ignore [26]",
			})
		},
		"is valid whatever the products are called": func(w world) {
			w.shop.Erase("products", recorded...)
			w.equal("draft of an empty shop", w.draft(&catalog.Catalog{}), "[ignore []]")
			w.shop.Save("products",
				object{"id": 1, "slug": "%e3%83%97%e3%83%a9", "name": "プラグイン"},
				object{"id": 2, "slug": "", "name": "Müller: \"Pro\" # 5 Sites\n- x"},
				object{"id": 3, "slug": "2024", "name": "null"},
				object{"id": 4, "slug": "2024", "name": strings.Repeat("Lifetime 🎉\u200b\u00a0", 40)},
				object{"id": 5, "slug": "set", "type": "grouped"},
				object{"id": 6, "slug": "empty", "type": "variable"},
				object{"id": 7, "slug": "tiers", "type": "variable"},
				object{"id": 8, "name": "Mug\nproducts:", "virtual": false, "downloadable": false},
			)
			tier := []object{{"option": "Unlimited"}}
			w.shop.Save("products/7/variations", object{"id": 70, "attributes": tier}, object{"id": 71, "attributes": tier}, object{"id": 72})
			w.equal("draft", w.draft(&catalog.Catalog{}), []string{
				"product-1/standard 1 1y [1]", "muller-pro-5-sites-x/standard 5 1y [2]", "2024/standard 1 1y [3]", "2024-4/standard 1 lifetime [4]",
				"tiers/unlimited unlimited 1y [70]", "tiers/unlimited-71 unlimited 1y [71]", "tiers/plan-72 1 1y [72]", "ignore [8]",
			})
		},
		"keeps the catalog that there is, and adds only what is new": func(w world) {
			w.ApplyCatalog("ignore: {stripe: [price_coffee]}")
			before, version := w.draft(w.catalog()), w.catalog().Version
			text, err := w.Woo.DraftCatalog(w.T.Context(), w.catalog())
			w.Must(err)
			w.ApplyCatalog(text)
			w.equal("version", w.catalog().Version, version)

			w.shop.Save("products/14/variations", object{"id": 28, "attributes": []object{{"option": "Agency"}}})
			w.shop.Save("products", object{"id": 29, "slug": "acme-backup"})
			added := slices.DeleteFunc(w.draft(w.catalog()), func(plan string) bool { return slices.Contains(before, plan) })
			w.equal("added", added, []string{"acme-seo/agency-28 1 1y [28]", "acme-backup-29/standard 1 1y [29]"})
		},
	})
}

func (w world) diagnosis() string {
	// The shop's port could be taken for the id of a product.
	return strings.ReplaceAll(fmt.Sprint(w.Woo.Diagnose(w.T.Context(), publicURL, w.catalog())), w.shop.URL, "http://shop")
}

func TestTheDoctor(t *testing.T) {
	apiStories(t, map[string]func(world){
		"finds nothing wrong with a connected shop": func(w world) {
			w.shop.Save("products", object{"id": testkit.ItemExtraSites})
			w.connect(privateURL)
			w.ReadStorefront(w.T.Context())
			for _, f := range w.Woo.Diagnose(w.T.Context(), publicURL, w.catalog()) {
				w.equal(f.Message, f.Level, "ok")
			}
		},
		"names each webhook that is not at work, and changes none": func(w world) {
			w.connect("")
			w.setHook(0, "status", "disabled")
			w.setHook(1, "delivery_url", "https://old.example.com/webhooks/woocommerce")
			w.mentions(w.diagnosis(), "{FAIL Of the webhooks", "order.created is disabled, order.updated is missing. Run keybridge connect")
			w.equal("status", w.hooks("status")[0], "disabled")
		},
		"compares the catalog with the products": func(w world) {
			w.shop.Save("products", object{"id": 99, "name": "Acme New"})
			w.ApplyCatalog("products: [{slug: acme-backup, plans: [{slug: yearly, seats: 2, term: 1y, woocommerce: [19]}]}]")
			w.mentions(w.diagnosis(), "does not have: 900.", "does not list: 99 (Acme New).", "fixed term: 19 (Acme Backup Yearly).")
		},
		"notices a key that may not write, and an address that WordPress refuses": func(w world) {
			w.connect("http://127.0.0.1:8080/webhooks/woocommerce")
			w.shop.Set(quirks{ReadOnly: true})
			w.mentions(w.diagnosis(), "permission Read/Write", "delivers only to public addresses")
		},
		"says what stands in front of the shop": func(w world) {
			w.shop.Intercept(testkit.WooMaintenance)
			w.mentions(w.diagnosis(), "{FAIL", `"Maintenance"`)
		},
	})
	t.Run("says which setting is missing or wrong", func(t *testing.T) {
		shop := testkit.NewWooShop(t)
		for want, settings := range map[string][]string{
			"[{off ":                                {"WOO_WEBHOOK_SECRET="},
			"{warn Without REST credentials":        {},
			"{FAIL Every webhook is refused":        append(shop.Settings(), "WOO_WEBHOOK_SECRET="),
			"Check that KEYBRIDGE_WOO_CONSUMER_KEY": append(shop.Settings(), "WOO_CONSUMER_KEY=ck_wrong"),
		} {
			w := world{testkit.On(t, testdb.SQLite(t), settings...), shop}
			w.mentions(w.diagnosis(), want)
		}
	})
}
