//go:build unix

package shop_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/chromedp/chromedp"

	"keybridge/test/testkit"
)

// browser is one visitor of a shop.
type browser struct {
	*testkit.Browser
	shop *shop
	// email is typed into a checkout that does not have one yet.
	email string
}

// browser starts a Chromium with cookies of its own.
func (s *shop) browser() *browser {
	s.t.Helper()
	b := &browser{Browser: testkit.NewBrowser(s.t), shop: s, email: "guest@example.com"}
	b.Patience = patience
	return b
}

// open goes to a path in the shop, or follows an absolute link.
func (b *browser) open(link string) {
	b.shop.t.Helper()
	if strings.HasPrefix(link, "/") {
		link = b.shop.url + link
	}
	b.Open(link)
}

// eval gives the value of a JavaScript expression on the page, as text.
func (b *browser) eval(expression string) string {
	b.shop.t.Helper()
	value, err := chromedp.Run(b.Context, chromedp.Evaluate[string]("String("+expression+")"))
	b.shop.must(err)
	return value
}

// signIn keeps the cart, and ends on My Account.
func (b *browser) signIn(c customer) {
	b.shop.t.Helper()
	b.open("/wp-login.php?redirect_to=" + b.shop.url + "/my-account/")
	// The page moves the focus a moment after it loads, which would scatter typed keys.
	b.eval(fmt.Sprintf(`(loginform.log.value = %q, loginform.pwd.value = %q, loginform.submit())`, c.email, password))
	b.Until(`location.pathname !== "/wp-login.php"`)
}

func (b *browser) signInAsAdmin() {
	b.shop.t.Helper()
	b.signIn(customer{email: "admin@example.com"})
}

// signOut makes this a fresh visitor, with no account and no cart.
func (b *browser) signOut() {
	b.shop.t.Helper()
	b.open("/forget.php")
}

// buy goes to the checkout with only this product or variation in the cart, places the order and gives its id.
func (b *browser) buy(product int) int {
	b.shop.t.Helper()
	b.open(fmt.Sprintf("/checkout-link/?products=%d", product))
	order, _ := b.placeOrder()
	return order
}

// placeOrder gives the order's id, and the time from the click to the loaded thank-you page.
func (b *browser) placeOrder() (order int, took time.Duration) {
	b.shop.t.Helper()
	clicked := b.submitCheckout()
	b.Until(`location.pathname.includes("/order-received/")`)
	took = time.Since(clicked)
	_, err := fmt.Sscan(b.eval(`location.pathname.match(/order-received\/(\d+)/)[1]`), &order)
	b.shop.must(err)
	return order, took
}

// submitCheckout fills in the empty fields of either checkout, clicks its button and tells when.
func (b *browser) submitCheckout() time.Time {
	b.shop.t.Helper()
	script, err := os.ReadFile("testdata/checkout.js")
	b.shop.must(err)
	b.Until(`document.querySelector("#place_order, .wc-block-components-checkout-place-order-button")`)
	b.Until(fmt.Sprintf("(%s\n)(%q)", script, b.email))
	return time.Now()
}

// screenshot saves the whole page as NAME-wide.png and NAME-narrow.png, if KEYBRIDGE_TEST_SCREENSHOTS names a folder.
func (b *browser) screenshot(name string) {
	b.shop.t.Helper()
	folder := os.Getenv("KEYBRIDGE_TEST_SCREENSHOTS")
	if folder == "" {
		return
	}
	b.shop.must(os.MkdirAll(folder, 0o750))
	for label, width := range map[string]int64{"wide": 1280, "narrow": 390} {
		b.Do(chromedp.EmulateViewport(width, 900))
		time.Sleep(300 * time.Millisecond) // the blocks lay themselves out again by script
		picture, err := chromedp.Run(b.Context, chromedp.FullScreenshot(100))
		b.shop.must(err)
		b.shop.must(os.WriteFile(filepath.Join(folder, name+"-"+label+".png"), picture, 0o600))
	}
	b.Do(chromedp.EmulateViewport(1280, 900))
}
