//go:build unix

package shop_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"keybridge/test/testkit"
)

const tab = "/my-account/my-licenses/"

// withPlugin runs a test in both kinds of shop, with the binary's zip installed by WordPress's own installer.
func withPlugin(t *testing.T, test func(t *testing.T, s *shop, b *browser)) {
	t.Helper()
	inBothCheckouts(t, options{beforeConnect: installPlugin}, func(t *testing.T, s *shop) {
		test(t, s, s.browser())
		dump := s.dump()
		for _, l := range s.api.AllLicenses() {
			if key := s.api.License(l.ID).Key; strings.Contains(dump, key) {
				t.Errorf("the key %s is in the shop's database", key)
			}
		}
	})
}

func installPlugin(s *shop) {
	s.keybridge("shop-plugin")
	s.php(`require_once ABSPATH . 'wp-admin/includes/admin.php';
		require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';
		add_filter('filesystem_method', fn () => 'direct');
		(new Plugin_Upgrader(new Automatic_Upgrader_Skin()))->install(` + quote(filepath.Join(s.program.Dir, "keybridge-shop.zip")) + `);
		rig_activate('keybridge-shop/keybridge-shop.php');`)
	s.api.Admin(http.MethodPost, "/products/acme-forms/releases", testkit.PluginZip("acme-forms", "1.2.0").Bytes()).Want(http.StatusCreated)
}

// customer signs in as a new account.
func (b *browser) customer(name string) customer {
	c := b.shop.account(name)
	b.signOut()
	b.signIn(c)
	return c
}

// shows waits for each text, in any case because themes set some in capitals.
func (b *browser) shows(texts ...string) {
	b.shop.t.Helper()
	for _, text := range texts {
		b.Until(fmt.Sprintf(`document.body.innerText.toLowerCase().includes(%q)`, strings.ToLower(text)))
	}
}

// lacks looks at the page's source.
func (b *browser) lacks(texts ...string) {
	b.shop.t.Helper()
	for _, text := range texts {
		if strings.Contains(b.eval(`document.documentElement.outerHTML`), text) {
			b.shop.t.Errorf("%s has %q", b.eval(`location`), text)
		}
	}
}

// picture names a screenshot after the shop's theme.
func (b *browser) picture(name string) {
	b.screenshot(name + map[bool]string{true: "-classic", false: "-block"}[b.shop.classic])
}

// link gives the address of a license's button in the tab, by its text or its spoken label.
func (b *browser) link(l testkit.License, label string) string {
	b.shop.t.Helper()
	b.open(tab)
	return b.eval(fmt.Sprintf(`[...document.querySelectorAll("#license-%d a")].find(a => (a.ariaLabel ?? a.textContent) === %q).href`, l.ID, label))
}

func (s *shop) mailsTo(address string) (bodies string) {
	for _, m := range s.mails() {
		if strings.Contains(m.To, address) {
			bodies += m.Body
		}
	}
	return bodies
}

func (s *shop) equal(what string, got, want any) {
	s.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		s.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestTheKeyIsThereRightAfterPaying(t *testing.T) {
	withPlugin(t, func(t *testing.T, s *shop, b *browser) {
		s.equal("doctor", strings.Contains(s.program.Run("doctor").Stdout, "is connected, and reaches this installation"), true)

		// The shop's queue never runs here, and the thank-you page is loaded only once.
		buy := func(item, licenses int) (int, testkit.License) {
			b.open(fmt.Sprintf("/checkout-link/?products=%d", item))
			order, took := b.placeOrder()
			t.Logf("from the click to the key: %v", took.Round(10*time.Millisecond))
			page, l := b.eval(`document.body.innerText`), s.licenses(licenses)[licenses-1]
			s.equal("the key is on the thank-you page", strings.Contains(page, l.Key), true)
			return order, l
		}
		_, guests := buy(s.Personal, 1)
		b.picture("thank-you")
		mail := s.mailsTo(b.email)
		s.equal("the key and the download are in the order's mail", strings.Contains(mail, guests.Key) && strings.Contains(mail, "Download Acme Forms 1.2.0"), true)
		response, err := http.Get(b.eval(`document.querySelector(".keybridge-license a").href`))
		s.must(err)
		s.must(response.Body.Close())
		s.equal("the download", response.Header.Get("Content-Type"), "application/zip")

		ada := b.customer("Ada Lovelace")
		order, own := buy(s.Business, 2)
		s.equal("the key is in an account's first mail", strings.Contains(s.mailsTo(ada.email), own.Key), true)
		s.equal("a key is in the admin's mail", strings.Contains(s.mailsTo("admin@example.com"), "FORMS-"), false)
		_, subscribed := buy(s.SEO, 3)
		b.open(fmt.Sprintf("/my-account/view-order/%d/", order))
		b.shows(own.Key)
		b.lacks(subscribed.Key)

		s.php(fmt.Sprintf(`$mail = WC()->mailer()->get_emails()['WC_Email_Customer_Invoice']; $mail->email_type = 'plain'; $mail->trigger(%d);`, order))
		plain := s.mails()[len(s.mails())-1].Body
		s.equal("the plain mail is whole", strings.Contains(plain, "\n"+own.Key) && strings.Contains(plain, "&download=acme-forms"), true)
		s.equal("alerts", s.api.AlertKinds(), "[]")
	})
}

func TestTheTabShowsAnAccountItsOwnLicenses(t *testing.T) {
	withPlugin(t, func(t *testing.T, s *shop, b *browser) {
		b.email = "ada.lovelace@example.com"
		guestOrder := b.buy(s.Lifetime)
		ada := b.customer("Ada Lovelace")
		b.buy(s.SEO)
		b.buy(s.Business)
		all := s.licenses(3)
		asGuest, own := all[0], all[2]
		s.api.Activate(own.Key, "one.example.com").Want(http.StatusCreated)
		s.api.Activate(own.Key, "a-rather-long-name-of-a-client.example.org").Want(http.StatusCreated)

		b.open("/my-account/")
		b.Press("Licenses")
		b.shows(own.Key, all[1].Key, "2 of 5", "Manage subscription")
		b.lacks(asGuest.Key)
		b.Press("Upgrade")
		b.picture("tab")
		b.Press("Copy key")
		b.shows("Copied")
		b.Press("Release")
		b.shows("one.example.com is released", "1 of 5")
		s.api.ExpectVerdict(own.Key, "one.example.com", "domain_not_activated")

		// Another account types Ada's address as its billing address, and posts her form.
		eve := b.customer("Eve Other")
		s.php(fmt.Sprintf(`update_user_meta(%d, 'billing_email', %s);`, eve.id, quote(ada.email)))
		b.buy(s.Personal)
		eves := s.licenses(4)[3]
		s.api.Activate(eves.Key, "eve.example.com").Want(http.StatusCreated)
		b.open(tab)
		b.shows(eves.Key)
		b.lacks(own.Key, all[1].Key, asGuest.Key, "client.example.org")
		b.eval(fmt.Sprintf(`(f => { f.keybridge_id.value = %d; f.keybridge_site.value = "a-rather-long-name-of-a-client.example.org" })(document.querySelector(".keybridge-site form"))`, own.ID))
		b.Press("Release")
		b.shows("not active on this license")
		s.equal("Ada's sites", s.api.License(own.ID).SeatsUsed, 1)

		tracked := s.php(fmt.Sprintf(`woocommerce_order_details_table(%d);`, guestOrder))
		s.equal("the tracking form shows the order, and its key", []bool{strings.Contains(tracked, "Acme Forms"), strings.Contains(tracked, asGuest.Key)}, "[true false]")

		s.translate("Copy key", "Schlüssel kopieren")
		b.open(tab)
		b.shows("Schlüssel kopieren")
	})
}

func TestAStagingCopyReadsAndChangesNothing(t *testing.T) {
	s := newShop(t, options{beforeConnect: installPlugin})
	b := s.browser()
	ada := b.customer("Ada Lovelace")
	order := b.buy(s.Personal)
	l := s.licenses(1)[0]
	s.setHome("http://staging.example.com")
	for _, page := range []string{tab, fmt.Sprintf("/my-account/view-order/%d/", order)} {
		b.open(page)
		b.shows("cannot be shown right now")
		b.lacks(l.Key)
	}
	s.equal("the eraser", strings.Contains(s.privacy("eraser", ada.email), "copy of the shop"), true)
	s.equal("the owner", s.api.License(l.ID).Customer.Email, ada.email)
}

// privacy runs the plugin's exporter or eraser as WordPress does, and gives the result as JSON.
func (s *shop) privacy(tool, email string) string {
	return s.php(fmt.Sprintf(`echo json_encode(apply_filters('wp_privacy_personal_data_%ss', [])['keybridge-shop']['callback'](%s, 1));`, tool, quote(email)))
}

func TestTheAdminsScreensAndTools(t *testing.T) {
	withPlugin(t, func(t *testing.T, s *shop, b *browser) {
		ada := b.customer("Ada Lovelace")
		order := b.buy(s.SEO)
		l := s.licenses(1)[0]
		s.api.Activate(l.Key, "ada.example.com").Want(http.StatusCreated)

		b.signOut()
		b.signInAsAdmin()
		for name, record := range map[string]string{"order": "wc_get_order(%d)", "subscription": "current(wcs_get_subscriptions_for_order(%d))"} {
			b.open(s.php(`echo ` + fmt.Sprintf(record, order) + `->get_edit_order_url();`))
			b.shows("Acme SEO · Yearly", "Open in Keybridge")
			b.lacks(l.Key)
			s.equal("the link", b.eval(`document.querySelector("#keybridge-licenses .inside a").href`), s.keybridgeURL+"/admin/licenses/1")
			b.picture("admin-" + name)
		}

		exported := s.privacy("exporter", ada.email)
		s.equal("the export has the site, and the key", []bool{strings.Contains(exported, "ada.example.com"), strings.Contains(exported, l.Key)}, "[true false]")
		s.equal("the eraser", strings.Contains(s.privacy("eraser", ada.email), `"items_removed":true`), true)
		s.equal("the owner", s.api.License(l.ID).Customer.Email, "")
		s.api.ExpectVerdict(l.Key, "ada.example.com", "valid")
	})
}

// translate makes the shop German, with one phrase of the plugin in a language pack.
func (s *shop) translate(english, german string) {
	s.must(os.MkdirAll(s.content("languages/plugins"), 0o750))
	pack := fmt.Sprintf(`<?php return ['messages' => [%s => %s]];`, quote(english), quote(german))
	s.must(os.WriteFile(s.content("languages/plugins/keybridge-shop-de_DE.l10n.php"), []byte(pack), 0o600))
	s.php(`$wpdb->replace($wpdb->options, ['option_name' => 'WPLANG', 'option_value' => 'de_DE']);`)
}
