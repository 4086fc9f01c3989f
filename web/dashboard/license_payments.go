package dashboard

import (
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/billing"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

type payment struct {
	models.Payment
	Name string
	URL  string // of its page in the store; empty while the store's address is unknown
}

func (d *dashboard) readPayments(c *gin.Context, view *licensePage) error {
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return err
	}
	view.Payments, err = readPaged(c, "payments", sectionSize, func(p models.Page) (models.List[payment], error) {
		rows, err := d.Query.Payments(c.Request.Context(), view.ID, p)
		return present(rows, func(row models.Payment) payment {
			store, kind, _ := billing.Ref(row.Ref).Parts()
			return payment{Payment: row, Name: billing.NewRef(store, kind, row.Number).Name(), URL: d.pageInStore(row, catalog.ShopURL)}
		}), err
	})
	return err
}

func (d *dashboard) pageInStore(p models.Payment, shop string) string {
	store, kind, id := billing.Ref(p.Ref).Parts()
	stripe := "https://dashboard.stripe.com"
	if strings.Contains(d.Settings.Stripe.APIKey, "_test_") || strings.HasPrefix(id, "cs_test_") {
		stripe += "/test"
	}
	switch {
	case store == catalog.WooCommerce && shop == "":
		return ""
	case store == catalog.WooCommerce:
		return shop + "/wp-admin/post.php?post=" + url.QueryEscape(id) + "&action=edit"
	case kind == billing.KindInvoice:
		return stripe + "/invoices/" + url.PathEscape(id)
	case strings.HasPrefix(p.Number, "pi_"): // a checkout is numbered by its payment
		return stripe + "/payments/" + url.PathEscape(p.Number)
	}
	return stripe + "/search?query=" + url.QueryEscape(id)
}
