package dashboard

import (
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

type issuePage struct {
	Form     form
	Products []*catalog.Product
	Zone     *time.Location
	MailIsOn bool
	IsAdmin  bool
}

func (d *dashboard) issuePage(c *gin.Context) (issuePage, error) {
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return issuePage{}, err
	}
	return issuePage{Form: form(c.Request.PostForm), Products: catalog.Products, Zone: d.Site.Zone, MailIsOn: d.Mail.On(), IsAdmin: !isSupport(c)}, nil
}

func (d *dashboard) showIssueForm(c *gin.Context) error {
	view, err := d.issuePage(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "issue", view)
}

func (d *dashboard) issueLicense(c *gin.Context) error {
	view, err := d.issuePage(c)
	if err != nil {
		return err
	}
	ctx := c.Request.Context()
	grant, err := d.grantOf(view.Form)
	if err != nil {
		return d.pages.ShowRefusal(c, "issue", view, err)
	}
	q := question{Title: "Issue a license that has expired?", Button: "Issue the license", Back: licensesRoute + "/new"}
	if asked, err := d.askFirst(c, q, func() (license.Lockout, error) { return d.Licenses.ForeseeIssue(ctx, grant) }); asked {
		return err
	}
	id, err := d.Licenses.IssueByHand(ctx, cause(c), grant)
	if err != nil {
		return d.pages.ShowRefusal(c, "issue", view, reword(err))
	}
	d.Site.Done(c, licenseRoute(id), "The license is issued.")
	return nil
}

func (d *dashboard) grantOf(f form) (grant lifecycle.Grant, err error) {
	grant = lifecycle.Grant{Email: f.Get("email"), Name: f.Get("name"), Organization: f.Get("organization"), Trial: f.Checked("trial")}
	if grant.Product, grant.Plan, _ = strings.Cut(f.Get("plan"), "/"); grant.Plan == "" {
		return grant, refuse("Pick a plan.")
	}
	if grant.ExpiresAt, err = f.expiry(d.Site.Zone); err != nil {
		return grant, err
	}
	grant.Seats, err = f.seats()
	return grant, err
}
