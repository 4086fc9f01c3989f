package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

func (d *dashboard) readBlocks(c *gin.Context, view *licensePage) (err error) {
	view.Blocks, err = readPaged(c, "blocked", sectionSize, func(p models.Page) (models.List[string], error) {
		return query.PageOfBlocks(view.Blocked.Hosts(), p), nil
	})
	return err
}

func (d *dashboard) blockSite(c *gin.Context) error {
	record, err := d.license(c)
	if err != nil {
		return err
	}
	ctx, back := c.Request.Context(), licenseRoute(record.ID)
	site, err := d.Licenses.ParseAnySite("The site", c.PostForm("site"))
	if err != nil {
		return d.Site.Back(c, back, "", err)
	}
	name := license.BlockName(site.Host)
	q := question{Title: "Block " + name + "?", Button: "Block the site", Back: back}
	if asked, err := d.askFirst(c, q, func() (license.Lockout, error) { return d.Licenses.ForeseeBlock(ctx, record.ID, site) }); asked {
		return err
	}
	return d.Site.Back(c, back, name+" is blocked from this license.", d.Licenses.Block(ctx, cause(c), record.ID, site))
}

func (d *dashboard) unblockSite(c *gin.Context) error {
	record, err := d.license(c)
	if err != nil {
		return err
	}
	site, err := d.Licenses.ParseAnySite("The site", c.PostForm("site"))
	if err == nil {
		err = d.Licenses.Unblock(c.Request.Context(), cause(c), record.ID, site)
	}
	return d.Site.Back(c, licenseRoute(record.ID), license.BlockName(site.Host)+" is no longer blocked. It has no seat until it is activated or brought back.", err)
}
