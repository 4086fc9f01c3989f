package testkit

import (
	"net/http"
	"strings"
)

// The stand-in shop was installed in German, so that no link gets by on WooCommerce's default slugs.
var wooPages = map[string]string{"7": "/warenkorb/", "8": "/kasse/", "9": "/mein-konto/"}

func wooSettings() []Object {
	return []Object{
		{"id": "woocommerce_checkout_page_id", "value": "8"},
		{"id": "woocommerce_myaccount_page_id", "value": "9"},
		{"id": "woocommerce_myaccount_view_subscription_endpoint", "value": "abo"},
	}
}

// servePage answers a visitor with the redirects of a real shop.
func (s *WooShop) servePage(w http.ResponseWriter, r *http.Request) {
	query, path := r.URL.Query(), r.URL.Path
	page, plain := wooPages[query.Get("page_id")], s.quirks.PlainLinks
	isCheckoutLink := path == "/checkout-link/" && !s.quirks.Before10
	switch {
	case page != "" && !plain:
		query.Del("page_id")
		http.Redirect(w, r, strings.TrimSuffix(page+"?"+query.Encode(), "?"), http.StatusMovedPermanently)
	case page == "/kasse/" && !query.Has("add-to-cart"):
		http.Redirect(w, r, "/?page_id=7", http.StatusFound)
	case isCheckoutLink && query.Has("products"):
		http.Redirect(w, r, "/kasse/", http.StatusFound)
	case isCheckoutLink:
		http.Redirect(w, r, "/warenkorb/?wc_error=The+provided+checkout+link+was+out+of+date+or+invalid.", http.StatusFound)
	case path == "/", path == "/warenkorb/", path == "/kasse/", path == "/mein-konto/", strings.HasPrefix(path, "/product/"):
		htmlPage(w, http.StatusOK, "Acme")
	default:
		htmlPage(w, http.StatusNotFound, "404 Not Found")
	}
}
