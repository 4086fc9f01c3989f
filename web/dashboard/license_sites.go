package dashboard

import (
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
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

func (d *dashboard) releaseSite(c *gin.Context) error {
	record, err := d.license(c)
	if err != nil {
		return err
	}
	ctx, code := c.Request.Context(), c.PostForm("activation")
	q := question{Title: "Release this site?", Button: "Release the site", Back: licenseRoute(record.ID)}
	if i := slices.IndexFunc(record.Seats, func(seat license.Seat) bool { return seat.Code == code }); i >= 0 {
		q.Title = "Release " + record.Seats[i].Site + "?"
	}
	if asked, err := d.askFirst(c, q, func() (license.Lockout, error) { return d.Licenses.ForeseeRelease(ctx, code) }); asked {
		return err
	}
	activation, err := d.Licenses.ReleaseActivation(ctx, cause(c), code)
	return d.Site.Back(c, licenseRoute(record.ID), activation.Site+" is released, and its seat is free.", err)
}
