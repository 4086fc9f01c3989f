//go:build unix

package shop_test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"keybridge/test/testkit"
)

// pay places the order, and gives its total.
func (b *browser) pay() float64 {
	b.shop.t.Helper()
	order, _ := b.placeOrder()
	total, err := strconv.ParseFloat(b.shop.php(fmt.Sprintf(`echo wc_get_order(%d)->get_total();`, order)), 64)
	b.shop.must(err)
	return total
}

// ageQuotes lets the visitors' quotes go stale.
func (s *shop) ageQuotes() {
	s.php(`foreach ($wpdb->get_results("SELECT * FROM {$wpdb->prefix}woocommerce_sessions") as $row) {
		$session = preg_replace('/("asked_at";i:)\d{10}/', '${1}1000000000', $row->session_value);
		$wpdb->update("{$wpdb->prefix}woocommerce_sessions", ['session_value' => $session], ['session_id' => $row->session_id]);
	}`)
}

func yearAfter(l testkit.License) time.Time { return l.ExpiresAt.AddDate(1, 0, 0) }

func TestALinkRenewsTheLicenseThatItNames(t *testing.T) {
	withPlugin(t, func(t *testing.T, s *shop, b *browser) {
		b.customer("Ada Lovelace")
		b.buy(s.Personal)
		b.buy(s.Personal)
		both := s.licenses(2)
		s.api.Edit(both[0].ID, testkit.Object{"expires_at": time.Now().AddDate(0, 0, 10)}).Want(http.StatusOK)
		sooner, later := s.api.License(both[0].ID), both[1]

		// A guess would take the key that is due.
		renewal := b.link(later, "Renew")
		b.open(renewal)
		b.shows("Renews", "Acme Forms · Personal")
		b.picture("renewal")
		s.equal("the price", b.pay(), 100)
		b.shows(later.Key)
		after := s.licenses(2)
		s.equal("the expiries", []time.Time{*after[0].ExpiresAt, *after[1].ExpiresAt}, []time.Time{*sooner.ExpiresAt, yearAfter(later)})

		// A colleague pays the same link, with a discount, and asks for three.
		s.applyCatalog(fmt.Sprintf(`products: [{ slug: acme-forms, key_prefix: FORMS, plans: [{ slug: personal, seats: 1, term: 1y, renewal_discount: 20, woocommerce: [%d] }] }]`, s.Personal))
		colleague := b.customer("Grace Hopper")
		b.open(strings.Replace(renewal, ":1&", ":3&", 1))
		b.shows("20% off")
		s.equal("the price", b.pay(), 80)
		b.shows("added to an existing license")
		b.lacks("FORMS-")
		b.open(tab)
		b.shows("no licenses")
		s.equal("a key is in the colleague's mail", strings.Contains(s.mailsTo(colleague.email), "FORMS-"), false)
		renewed := s.licenses(2)[1]
		s.equal("the license", []any{*renewed.ExpiresAt, *renewed.Seats, renewed.Customer.Email}, []any{yearAfter(after[1]), 1, later.Customer.Email})
		s.equal("alerts", s.api.AlertKinds(), "[]")
	})
}

func TestAnUpgradeCostsTheDifferenceForTheTimeLeft(t *testing.T) {
	withPlugin(t, func(t *testing.T, s *shop, b *browser) {
		b.customer("Ada Lovelace")
		b.buy(s.Personal)
		l := s.licenses(1)[0]
		upgrade := b.link(l, "Upgrade: Business")
		b.open(upgrade)
		b.shows("The difference for the time left")

		// Half the term passes while the checkout is open.
		s.api.Edit(l.ID, testkit.Object{"expires_at": time.Now().AddDate(0, 0, 183)}).Want(http.StatusOK)
		l = s.api.License(l.ID)
		b.Until(`!document.querySelector(".blockUI, .wc-block-components-skeleton")`)
		s.ageQuotes()
		b.submitCheckout()
		b.shows("Please check its price")

		// The line that was added last replaces one for the same license, and the Store API cannot raise its quantity.
		b.open(fmt.Sprintf("/cart/?add-to-cart=%d&%s", s.Personal, upgrade[strings.Index(upgrade, "keybridge_license"):]))
		b.open(fmt.Sprintf("/cart/?add-to-cart=%d&%s", s.Business, upgrade[strings.Index(upgrade, "keybridge_license"):]))
		b.shows("Upgrades")
		b.picture("upgrade")
		b.eval(`fetch("/wp-json/wc/store/v1/cart").then(async r => fetch("/wp-json/wc/store/v1/cart/update-item", {
			method: "POST", headers: {"Content-Type": "application/json", Nonce: r.headers.get("Nonce")},
			body: JSON.stringify({key: (await r.json()).items[0].key, quantity: 3}),
		})).then(r => window.updated = r.status)`)
		b.Until(`window.updated === 200`)
		b.open("/checkout/")
		if price := b.pay(); price < 49.5 || price > 50.5 {
			t.Errorf("the upgrade cost %v, want half of 100", price)
		}
		upgraded := s.licenses(1)[0]
		s.equal("the order tells what it paid for", strings.Contains(s.dump(), "'_keybridge_priced_until','"+l.ExpiresAt.Format(time.RFC3339)), true)
		s.equal("the license", []any{upgraded.Plan, *upgraded.Seats, *upgraded.ExpiresAt}, []any{"business", 5, *l.ExpiresAt})

		b.open(b.link(l, "Buy: One more site"))
		b.shows("Adds sites to")
		s.equal("the add-on's price", b.pay(), 20)
		s.equal("the seats", *s.licenses(1)[0].Seats, 6)

		b.open(b.link(l, "Upgrade: Lifetime"))
		if price := b.pay(); price < 499 || price > 501 {
			t.Errorf("lifetime cost %v, want 600 less half of 200", price)
		}
		s.equal("the license", s.licenses(1)[0], "lifetime active lifetime unlimited seats")

		b.open(upgrade)
		b.shows("cannot be added")
		s.equal("a smaller plan's price", b.pay(), 200)
		s.licenses(2)
		s.equal("alerts", s.api.AlertKinds(), "[]")
	})
}

func TestAReferenceSurvivesAProductPageAndASubscription(t *testing.T) {
	withPlugin(t, func(t *testing.T, s *shop, b *browser) {
		addGallery := func() {
			b.Until(`document.querySelector("select[name=attribute_style]")`)
			b.eval(`(select => { select.value = "Dark"; select.dispatchEvent(new Event("change", {bubbles: true})) })(document.querySelector("select[name=attribute_style]"))`)
			b.Until(`document.querySelector("input[name=variation_id]").value > 0`)
			b.Press("Add to cart")
			b.shows("has been added to your cart")
			b.open("/checkout/")
		}
		b.customer("Ada Lovelace")
		b.open(fmt.Sprintf("/?p=%d", s.Gallery))
		addGallery()
		b.pay()
		gallery := s.licenses(1)[0]
		b.open(b.link(gallery, "Renew"))
		addGallery()
		b.shows("Renews")
		b.pay()
		s.equal("the expiry", *s.licenses(1)[0].ExpiresAt, yearAfter(gallery))

		// A subscription that has ended is bought again. Its discount is for the first payment alone.
		s.applyCatalog(fmt.Sprintf(`products: [{ slug: acme-seo, key_prefix: SEO, plans: [{ slug: yearly, seats: 1, term: subscription, renewal_discount: 10, woocommerce: [%d] }] }]`, s.SEO))
		first := b.buy(s.SEO)
		seo := s.licenses(2)[1]
		s.php(fmt.Sprintf(`current(wcs_get_subscriptions_for_order(%d))->update_status('cancelled');`, first))
		eventually(t, "the end of the subscription", func() bool { return !s.api.License(seo.ID).AutoRenews })
		b.open(b.link(seo, "Renew"))
		b.shows("10% off")
		b.picture("subscription")
		s.equal("the first payment", b.pay(), 45)
		s.equal("the later ones", s.php(`echo current(wcs_get_subscriptions(['subscription_status' => 'active']))->get_total();`), "50.00")
		s.equal("the same key renews by itself", s.licenses(2)[1].AutoRenews, true)

		// Subscriptions' own renewal is not repriced by the reference of another license.
		other := s.api.Issue("acme-seo", "yearly", testkit.Object{"expires_at": time.Now().AddDate(0, 1, 0)})
		_, reference, _ := strings.Cut(fmt.Sprint(s.api.Validate(other.Key, "example.com")["renewUrl"]), "&")
		running := s.php(`update_option('woocommerce_subscriptions_enable_early_renewal', 'yes'); echo key(wcs_get_subscriptions(['subscription_status' => 'active']));`)
		b.open("/my-account/?subscription_renewal=true&subscription_renewal_early=" + running + "&" + reference)
		b.lacks("10% off")
		s.equal("an early renewal", b.pay(), 50)
	})
}

func TestAnOrderThatIsPaidLaterKeepsItsPrice(t *testing.T) {
	s := newShop(t, options{classic: true, beforeConnect: installPlugin})
	b := s.browser()
	b.customer("Ada Lovelace")
	b.buy(s.Personal)
	l := s.licenses(1)[0]
	b.open(b.link(l, "Upgrade: Business"))
	b.open(fmt.Sprintf("/checkout/?add-to-cart=%d", s.SEO))
	s.php(`update_option('rig_decline', true);`)
	b.submitCheckout()
	b.shows("The card was declined")
	s.php(`delete_option('rig_decline');`)

	b.open(s.php(`echo current(wc_get_orders(['status' => 'failed']))->get_checkout_payment_url();`))
	s.equal("the difference and the subscription", b.pay(), 150)
	s.equal("the plan", s.licenses(2)[0].Plan, "business")
}
