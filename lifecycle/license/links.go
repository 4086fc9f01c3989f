package license

import (
	"fmt"
	"net/url"
	"strings"

	"keybridge/lifecycle/catalog"
)

// The starts of the refs to which a license can be tied. The store's id completes each.
const (
	WooOrderRef           = catalog.WooCommerce + "/order/"
	WooSubscriptionRef    = catalog.WooCommerce + "/subscription/"
	StripeSubscriptionRef = catalog.Stripe + "/subscription/"
)

// ReferencePrefix starts every reference, and tells one from whatever else a seller may pass through a checkout.
const ReferencePrefix = "kb_"

// ManageURL is the page of the license's running WooCommerce subscription, or "".
func (l License) ManageURL() string {
	id, isWoo := strings.CutPrefix(l.Subscription, WooSubscriptionRef)
	if shop := l.Plan.ShopURL(); isWoo && shop != "" && !strings.Contains(id, RetiredMark) {
		return shop + "/my-account/view-subscription/" + url.PathEscape(id) + "/"
	}
	return ""
}

// RenewURL is where the customer pays for more time, or "" if there is no such place.
// While a subscription runs that is never the cart, because buying again would start a second one.
func (l License) RenewURL() string {
	shop := l.Plan.ShopURL()
	switch {
	case l.Plan.RenewURL != "":
		return strings.ReplaceAll(l.Plan.RenewURL, "{license}", l.Reference)
	case l.Subscription != "":
		return l.ManageURL()
	case shop == "" || len(l.Plan.WooCommerce) == 0:
		return ""
	}
	return fmt.Sprintf("%s/checkout-link/?products=%d:%d&keybridge_license=%s", shop, l.Plan.WooCommerce[0], l.Quantity, l.Reference)
}

// RetiredMark follows the id in the ref of an order or subscription once its store has given that id to another.
const RetiredMark = "~"
