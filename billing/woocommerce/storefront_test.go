package woocommerce_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/test/testkit"
)

// link gives the renewUrl of a license, without the shop's address and the reference's digits.
func (w world) link(license int64) string {
	w.T.Helper()
	link, _ := w.Validate(w.License(license).Key, "example.com")["renewUrl"].(string)
	link, _, _ = strings.Cut(strings.TrimPrefix(link, w.shop.URL), "kb_")
	return link
}

// expectLinks sells a one-off license and a subscription, and syncs.
func (w world) expectLinks(renew, manage string) {
	w.T.Helper()
	w.sell(order(1, day(0), forms))
	w.sell(order(10, day(0), backup).Subscribe())
	w.syncAll()
	w.shop.Requests()
	w.equal("the link to renew", w.link(1), renew+"&keybridge_license=")
	w.equal("the link to manage", w.link(2), manage)
	w.equal("requests during validation", w.shop.Requests(), "[]")
}

func TestLinksIntoTheShop(t *testing.T) {
	const checkoutLink, account = "/checkout-link/?products=13:1", "/?page_id=9&abo=11"
	opens := func(shop quirks, renew string) func(world) {
		return func(w world) {
			w.shop.Set(shop)
			w.shop.Save("products", object{"id": testkit.ItemExtraSites})
			w.expectLinks(renew, account)
			w.mentions(w.diagnosis(), "{ok Links into the shop open: 10 of ")
		}
	}
	hidden := func(status int) func(world) {
		return func(w world) {
			w.shop.Set(quirks{Before10: true})
			w.when("GET settings/advanced", answers(status, `{"code":"hidden"}`))
			w.expectLinks("/?add-to-cart=13&quantity=1", "/my-account/view-subscription/11/")
			w.mentions(w.diagnosis(), "checkout page is not known", "/my-account/view-subscription/1/ (the shop answered 404)")
		}
	}
	stories(t, map[string]func(world){
		"WooCommerce 10":              opens(quirks{}, checkoutLink),
		"before WooCommerce 10":       opens(quirks{Before10: true}, "/kasse/?add-to-cart=13&quantity=1"),
		"plain permalinks":            opens(quirks{PlainLinks: true}, "/?page_id=8&add-to-cart=13&quantity=1"),
		"settings that are forbidden": hidden(http.StatusForbidden),
		"settings that are not there": hidden(http.StatusNotFound),
		"an outage leaves them as known": func(w world) {
			w.expectLinks(checkoutLink, account)
			w.shop.Intercept(testkit.WooMaintenance)
			w.ReadStorefront(w.T.Context())
			w.equal("links", w.link(1)+w.link(2), checkoutLink+"&keybridge_license="+account)
		},
		"they follow the shop within an hour, and until then the doctor tells": func(w world) {
			w.expectLinks(checkoutLink, account)
			w.shop.Set(quirks{Before10: true})
			w.mentions(w.diagnosis(), "do not open", "products=13:1&keybridge_license= (the shop answered 404)")
			w.Advance(time.Hour)
			w.mentions(w.link(1), "/kasse/?add-to-cart=13")
		},
		"an item with an option to choose leads to its page": func(w world) {
			page := w.shop.URL + "/product/seo/?attribute_tier=Personal"
			w.shop.Save("products", object{"id": 14, "type": "variable", "attributes": []object{{"variation": true}, {"variation": true}, {"variation": false}}})
			w.shop.Save("products/14/variations",
				object{"id": 15, "permalink": page, "attributes": []object{{"option": "Personal"}}},
				object{"id": 16, "attributes": []object{{"option": "Business"}, {"option": "German"}}},
				object{"id": 17, "permalink": "javascript:void(0)", "attributes": []object{{"option": "Agency"}, {"option": ""}}})
			for i, item := range []int{15, 16, 17} {
				w.sell(order(i+1, day(0), item).By(0, strings.Repeat("a", i+1)+"@example.com"))
			}
			w.syncAll()
			w.equal("with Any", w.link(1), "/product/seo/?attribute_tier=Personal&keybridge_license=")
			w.equal("with every option set", w.link(2), "/checkout-link/?products=16:1&keybridge_license=")
			w.equal("with a page that is not the shop's", w.link(3), "/?p=14&keybridge_license=")
		},
		"an item that is no longer sold is passed over": func(w world) {
			w.ApplyCatalog("products: [{slug: acme-forms-pro, plans: [{slug: standard, seats: 3, term: 1y, woocommerce: [13, 99]}]}]")
			w.shop.Save("products", object{"id": 13, "status": "draft"}, object{"id": 99, "status": "publish"})
			w.expectLinks("/checkout-link/?products=99:1", account)
		},
	})
}
