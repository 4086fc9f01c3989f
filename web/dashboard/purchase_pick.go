package dashboard

import (
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
	"keybridge/web/page"
)

// pickPage offers the licenses that a purchase can be moved to.
type pickPage struct {
	Purchase purchase
	From     *query.Record // nil for a purchase that has no license
	Query    string
	Licenses []query.Record
	HasMore  bool
}

// purchase reads the purchase in the path.
func (d *dashboard) purchase(c *gin.Context) (purchase, error) {
	id, err := page.ID(c, "id")
	if err != nil {
		return purchase{}, err
	}
	row, err := d.Query.Purchase(c.Request.Context(), id)
	if err != nil {
		return purchase{}, err
	}
	return d.purchaseOf(row), nil
}

// pickLicense starts with the buyer's other licenses, and searches all of the product on request.
func (d *dashboard) pickLicense(c *gin.Context) error {
	ctx := c.Request.Context()
	p, err := d.purchase(c)
	if err != nil {
		return err
	}
	view := pickPage{Purchase: p, Query: form(c.Request.PostForm).Get("q")}
	if p.LicenseID != nil {
		from, err := d.Query.Record(ctx, *p.LicenseID)
		if err != nil {
			return err
		}
		view.From = &from
	}
	var found models.List[query.Record]
	if view.Query == "" {
		found.Rows, err = d.Query.OwnedBy(ctx, p.Email)
	} else {
		found, err = d.Query.Search(ctx, query.Filter{Product: p.Plan.Product.Slug, Query: view.Query}, models.Page{Limit: pageSize})
	}
	if err != nil {
		return err
	}
	fitting := slices.DeleteFunc(found.Rows, func(r query.Record) bool {
		isOnIt := view.From != nil && r.ID == view.From.ID
		return isOnIt || r.Plan.Product.ID != p.Plan.Product.ID || r.StatusAt(d.Licenses.Now()) == license.Cancelled
	})
	view.Licenses, view.HasMore = fitting[:min(len(fitting), pageSize)], found.Next != 0 || len(fitting) > pageSize
	return d.pages.Show(c, "move", view)
}
