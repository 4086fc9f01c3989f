package dashboard

import (
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/models"
)

func (d *dashboard) readSites(c *gin.Context, view *licensePage) error {
	ctx := c.Request.Context()
	catalog, err := d.Licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	view.SiteQuery = text.Line(strings.ToLower(c.Query("site")), 255)
	if site, err := d.Licenses.ParseSite("site", view.SiteQuery); err == nil {
		view.SiteQuery = site.Host
	}
	where := func(condition string) func(models.Page) (models.List[lifecycle.Activation], error) {
		return func(p models.Page) (models.List[lifecycle.Activation], error) {
			query := d.DB.Read(ctx).Where("license_id = ?", view.ID).Where(condition)
			if view.SiteQuery != "" {
				query = query.Where("INSTR(site, ?) > 0", view.SiteQuery)
			}
			rows, err := models.ReadPage(query, p, func(a models.Activation) int64 { return a.ID })
			return present(rows, func(a models.Activation) lifecycle.Activation {
				return lifecycle.Activation{Activation: a, Product: catalog.ProductByID(a.ProductID)}
			}), err
		}
	}
	if view.ActiveSites, err = readPaged(c, "sites", sectionSize, where("deactivated_at IS NULL")); err != nil {
		return err
	}
	view.PastSites, err = readPaged(c, "past", sectionSize, where("deactivated_at IS NOT NULL"))
	return err
}

func (d *dashboard) deactivateSite(c *gin.Context) error {
	record, err := d.license(c)
	if err != nil {
		return err
	}
	activation, err := d.Licenses.ReleaseActivation(c.Request.Context(), cause(c), c.PostForm("activation"))
	return d.Site.Back(c, licenseRoute(record.ID), activation.Site+" is deactivated, and its seat is free.", err)
}
