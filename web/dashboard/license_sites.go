package dashboard

import (
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

func (d *dashboard) readSites(c *gin.Context, view *licensePage) (err error) {
	view.SiteQuery = text.Line(strings.ToLower(c.Query("site")), 255)
	if site, err := d.Licenses.ParseAnySite("site", view.SiteQuery); err == nil {
		view.SiteQuery = site.Host
	}
	sites := func(past bool) func(models.Page) (models.List[lifecycle.Activation], error) {
		return func(p models.Page) (models.List[lifecycle.Activation], error) {
			return d.Query.Sites(c.Request.Context(), view.ID, query.SiteFilter{Past: past, Contains: view.SiteQuery}, p)
		}
	}
	if view.ActiveSites, err = readPaged(c, "sites", sectionSize, sites(false)); err != nil {
		return err
	}
	view.PastSites, err = readPaged(c, "past", sectionSize, sites(true))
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
