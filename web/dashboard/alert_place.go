package dashboard

import (
	"slices"
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/billing/rules"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/web/page"
)

// addonPage is about an add-on that was paid for and found no license.
type addonPage struct {
	Alert    models.Alert
	Product  *catalog.Product
	Buyer    string
	Query    string
	Licenses []query.Record
	HasMore  bool
}

func (d *dashboard) showAddon(c *gin.Context) error {
	ctx := c.Request.Context()
	alert, err := d.alertOf(c, rules.AlertUnplacedAddon)
	if err != nil {
		return err
	}
	purchaseID, _ := strconv.ParseInt(alert.Subject, 10, 64) // billing wrote it
	addon, err := d.Query.Purchase(ctx, purchaseID)
	if err != nil {
		return err
	}
	catalog, err := d.Licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	view := addonPage{Alert: alert, Product: catalog.Plan(addon.PlanID).Product, Buyer: addon.Email, Query: c.DefaultPostForm("q", addon.Email)}
	found, err := d.Query.Search(ctx, query.Filter{Product: view.Product.Slug, Query: view.Query}, models.Page{Limit: pageSize})
	if err != nil {
		return err
	}
	view.HasMore = found.Next != 0
	view.Licenses = slices.DeleteFunc(found.Rows, func(r query.Record) bool { return r.StatusAt(d.Licenses.Now()) == license.Cancelled })
	return d.pages.Show(c, "place", view)
}

func (d *dashboard) placeAddon(c *gin.Context) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	licenseID, _ := strconv.ParseInt(c.PostForm("license"), 10, 64) // anything else finds no license
	if err := d.Billing.PlaceAddon(c.Request.Context(), cause(c), id, licenseID); err != nil {
		return d.Site.Back(c, c.Request.URL.Path, "", reword(err))
	}
	d.Site.Done(c, licenseRoute(licenseID), "This license now has the add-on's seats.")
	return nil
}
