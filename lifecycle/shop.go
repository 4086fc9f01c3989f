package lifecycle

import (
	"fmt"
	"net/url"
	"strings"

	"gorm.io/gorm"

	"keybridge/models"
)

const shopNote = "woocommerce_source"

// Shop gives the address of the WooCommerce store. If none is set or known yet, the one that is delivering becomes it.
func (tx *Tx) Shop(delivering string) (string, error) {
	if tx.Catalog.ShopURL != "" {
		return tx.Catalog.ShopURL, nil
	}
	known, err := models.ReadNote(tx.DB, shopNote)
	if known != "" || err != nil {
		return known, err
	}
	if err := models.WriteNote(tx.DB, shopNote, delivering); err != nil {
		return "", err
	}
	return delivering, models.Count(tx.DB, catalogCounter) // which is what carries it to every node
}

func (s *Service) shopURL(db *gorm.DB) (string, error) {
	if s.rules.ShopURL != "" {
		return s.rules.ShopURL, nil
	}
	first, err := models.ReadNote(db, shopNote)
	if !strings.HasPrefix(first, "https://") && !strings.HasPrefix(first, "http://") {
		return "", err
	}
	return strings.TrimRight(first, "/"), err
}

// ManageURL is the page of the license's running WooCommerce subscription, or "".
func (l License) ManageURL() string {
	id, isWoo := strings.CutPrefix(l.Subscription, WooSubscriptionRef)
	if shop := l.Plan.catalog.ShopURL; isWoo && shop != "" {
		return shop + "/my-account/view-subscription/" + url.PathEscape(id) + "/"
	}
	return ""
}

// RenewURL is where the customer pays for more time, or "" if there is no such place.
// While a subscription runs that is never the cart, because buying again would start a second one.
func (l License) RenewURL() string {
	shop := l.Plan.catalog.ShopURL
	switch {
	case l.Plan.RenewURL != "":
		return l.Plan.RenewURL
	case l.Subscription != "":
		return l.ManageURL()
	case shop == "" || len(l.Plan.WooCommerce) == 0:
		return ""
	}
	return fmt.Sprintf("%s/checkout-link/?products=%d:%d", shop, l.Plan.WooCommerce[0], l.Quantity)
}
