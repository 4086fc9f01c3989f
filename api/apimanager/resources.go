package apimanager

import (
	"html"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/catalog"
)

// resource is API Manager's word for a license. It gave these numbers as strings.
type resource struct {
	Title     string `json:"product_title"`
	ItemID    string `json:"product_id"`
	Purchased string `json:"activations_purchased_total"`
	Expiry    string `json:"friendly_api_key_expiration_date,omitempty"`
	Expiring  string `json:"number_of_expiring_activations,omitempty"`
}

type resources struct {
	Bought          []resource `json:"non_wc_subs_resources"`
	Subscribed      []resource `json:"wc_subs_resources"`
	BoughtTotal     int        `json:"non_wc_subs_resources_total"`
	SubscribedTotal int        `json:"wc_subs_resources_total"`
}

// noResources has both lists, because clients count them unguarded.
func noResources() resources {
	return resources{Bought: []resource{}, Subscribed: []resource{}}
}

func (all *resources) add(h holding, one resource) {
	if h.Subscription == "" {
		all.Bought = append(all.Bought, one)
	} else {
		all.Subscribed = append(all.Subscribed, one)
	}
	all.BoughtTotal, all.SubscribedTotal = len(all.Bought), len(all.Subscribed)
}

func resourceOf(h holding, itemID string) resource {
	return resource{Title: html.EscapeString(h.product.Name), ItemID: itemID, Purchased: strconv.Itoa(holdings{h}.count().Purchased)}
}

func (one resource) expiring(h holding, zone *time.Location) resource {
	one.Expiry, one.Expiring = "When Cancelled", one.Purchased
	if h.ExpiresAt != nil && !h.AutoRenews {
		one.Expiry = h.ExpiresAt.In(zone).Format("January 2, 2006")
	}
	if (holdings{h}).count().Unlimited {
		one.Expiring = "Unlimited activations"
	}
	return one
}

// itemID is the shop's number for a product: the one that the client sent, or else the catalog's first.
func itemID(product *catalog.Product, sent edge.Params) string {
	named := sent.First(productParam, "product_parent_id")
	if _, err := strconv.ParseUint(named, 10, 64); err == nil {
		return named
	}
	for _, plan := range product.Plans {
		if !plan.Addon && len(plan.WooCommerce) > 0 {
			return strconv.FormatInt(plan.WooCommerce[0], 10)
		}
	}
	return "0"
}

// productList names each item once for which the key opens a usable license.
func (p Protocol) productList(c *gin.Context, sent edge.Params) error {
	r, err := p.read(c, sent, keyParam)
	if err != nil {
		return err
	}
	if len(r.opened) == 0 {
		return errUnknownKey()
	}
	var all holdings
	for _, l := range r.opened {
		all = append(all, holding{License: l, product: l.Plan.Product})
	}
	list, listed := noResources(), []int64{}
	for _, h := range all.usable(r.now) {
		sale, err := p.Query.SaleOf(c.Request.Context(), h.License)
		if err != nil {
			return err
		}
		if sale.ItemID != 0 && !slices.Contains(listed, sale.ItemID) {
			listed = append(listed, sale.ItemID)
			list.add(h, resourceOf(h, strconv.FormatInt(sale.ItemID, 10)))
		}
	}
	c.JSON(http.StatusOK, gin.H{"success": true, "data": gin.H{"product_list": list}})
	return nil
}
