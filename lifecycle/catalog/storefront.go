package catalog

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// Storefront is what links into the WooCommerce shop depend on. Whatever is not known is left empty.
type Storefront struct {
	Shop                 string           `json:"shop"`          // the address that the rest was read from
	CheckoutLink         bool             `json:"checkout_link"` // /checkout-link/ works
	Checkout             string           `json:"checkout"`      // the page's address, after WordPress's redirect
	AccountPage          int64            `json:"account_page"`
	SubscriptionEndpoint string           `json:"subscription_endpoint"`
	ProductPages         map[int64]string `json:"product_pages"` // of the items for which a buyer has to choose an option
	ForSale              []int64          `json:"for_sale"`
	Plugin               bool             `json:"plugin,omitempty"` // the shop plugin is connected, and carries references into orders
}

// ReferenceParameter carries a license's reference in a link to the shop.
const ReferenceParameter = "keybridge_license"

// referencePlaceholder stands for the reference in a plan's renew_url.
const referencePlaceholder = "{license}"

// BuyURL is where a quantity of the plan is bought for the license with that reference, or "" if there is no such place.
func (p *Plan) BuyURL(quantity int, reference string) string {
	c := p.catalog
	switch {
	case p.RenewURL != "":
		return strings.ReplaceAll(p.RenewURL, referencePlaceholder, reference)
	case c.ShopURL == "" || len(p.WooCommerce) == 0:
		return ""
	}
	return withQuery(c.itemURL(p.item(), quantity), ReferenceParameter+"="+reference)
}

func (c *Catalog) itemURL(item int64, quantity int) string {
	// Every validation has this link, and fmt would take a twentieth of its time.
	front, id, units := c.Storefront, strconv.FormatInt(item, 10), strconv.Itoa(quantity)
	switch page := front.ProductPages[item]; {
	case page != "":
		return page
	case front.CheckoutLink:
		// It is the best form, because it empties the cart, so a second click does not double the quantity.
		return c.ShopURL + "/checkout-link/?products=" + id + ":" + units
	}
	// Any page takes these parameters, but one that redirects passes them on, and the item is added twice. So ?page_id= will not do.
	return withQuery(cmp.Or(front.Checkout, c.ShopURL+"/"), "add-to-cart="+id+"&quantity="+units)
}

// item is the first of the plan's items that is for sale, or else its first.
func (p *Plan) item() int64 {
	return p.WooCommerce[max(0, slices.IndexFunc(p.WooCommerce, p.catalog.Storefront.sells))]
}

func (s Storefront) sells(item int64) bool {
	return len(s.ForSale) == 0 || slices.Contains(s.ForSale, item)
}

// IsForSale reports whether BuyURL leads to something that can be bought, as far as is known.
func (p *Plan) IsForSale() bool {
	return p.RenewURL != "" || p.catalog.ShopURL != "" && slices.ContainsFunc(p.WooCommerce, p.catalog.Storefront.sells)
}

// LinkSetsQuantity reports whether BuyURL fills in the quantity, or leaves that to the buyer.
func (p *Plan) LinkSetsQuantity() bool {
	return p.LinkAsksForPrice() || p.RenewURL == "" && len(p.WooCommerce) > 0 && p.catalog.Storefront.ProductPages[p.item()] == ""
}

// LinkNamesLicense reports whether a payment made at BuyURL comes back with its reference. WooCommerce by itself does not save it.
func (p *Plan) LinkNamesLicense() bool {
	return p.LinkAsksForPrice() || strings.Contains(p.RenewURL, referencePlaceholder) && !p.ownLinkLeadsToShop()
}

// LinkAsksForPrice reports whether BuyURL leads to the shop plugin, whose cart asks what the plan costs for that license.
func (p *Plan) LinkAsksForPrice() bool {
	hasReference := strings.Contains(p.RenewURL, ReferenceParameter+"="+referencePlaceholder)
	isSoldWithPlugin := p.catalog.Storefront.Plugin && len(p.WooCommerce) > 0
	bringsReferenceToCart := p.RenewURL == "" || p.ownLinkLeadsToShop() && hasReference
	return isSoldWithPlugin && bringsReferenceToCart
}

func (p *Plan) ownLinkLeadsToShop() bool {
	return p.catalog.ShopURL != "" && strings.HasPrefix(p.RenewURL, p.catalog.ShopURL+"/")
}

// SubscriptionURL is the page on which a customer manages a WooCommerce subscription, or "" while the shop is unknown.
func (p *Plan) SubscriptionURL(id string) string {
	shop, front := p.catalog.ShopURL, p.catalog.Storefront
	switch {
	case shop == "":
		return ""
	case front.AccountPage == 0:
		return shop + "/my-account/view-subscription/" + url.PathEscape(id) + "/"
	}
	endpoint := cmp.Or(front.SubscriptionEndpoint, "view-subscription")
	return withQuery(PageURL(shop, front.AccountPage), url.QueryEscape(endpoint)+"="+url.QueryEscape(id))
}

// PageURL opens a WordPress page whatever its slug and the shop's permalinks are.
func PageURL(shop string, page int64) string {
	return shop + "/?page_id=" + strconv.FormatInt(page, 10)
}

func withQuery(address, query string) string {
	if strings.Contains(address, "?") {
		return address + "&" + query
	}
	return address + "?" + query
}
