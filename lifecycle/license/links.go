package license

import (
	"strings"

	"keybridge/lifecycle/catalog"
)

// The starts of the refs to which a license can be tied. The store's id completes each.
const (
	WooOrderRef           = catalog.WooCommerce + "/order/"
	WooSubscriptionRef    = catalog.WooCommerce + "/subscription/"
	StripeSubscriptionRef = catalog.Stripe + "/subscription/"
)

// WooAccountRef starts the name of a customer's account in the shop.
const WooAccountRef = catalog.WooCommerce + "/customer/"

// ReferencePrefix starts every reference, and tells one from whatever else a seller may pass through a checkout.
const ReferencePrefix = "kb_"

// ManageURL is the page of the license's running WooCommerce subscription, or "".
func (l License) ManageURL() string {
	id, isWoo := strings.CutPrefix(l.Subscription, WooSubscriptionRef)
	if !isWoo || strings.Contains(id, RetiredMark) {
		return ""
	}
	return l.Plan.SubscriptionURL(id)
}

// RenewURL is where the customer pays for more time, or "" if there is no such place.
// While a subscription runs that is never the cart, because buying again would start a second one.
func (l License) RenewURL() string {
	if l.Subscription != "" && (l.Plan.RenewURL == "" || l.Plan.LinkNamesLicense()) {
		return l.ManageURL()
	}
	return l.Plan.BuyURL(l.Quantity, l.Reference)
}

// RetiredMark follows the id in the ref of an order or subscription once its store has given that id to another.
const RetiredMark = "~"
