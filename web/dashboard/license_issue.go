package dashboard

import (
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
)

type issuePage struct {
	Form     form
	Products []*catalog.Product
	Zone     *time.Location
	MailIsOn bool
}

func (d *dashboard) issuePage(c *gin.Context) (issuePage, error) {
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return issuePage{}, err
	}
	return issuePage{Form: form(c.Request.PostForm), Products: catalog.Products, Zone: d.Site.Zone, MailIsOn: d.Mail.On()}, nil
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
	id, err := d.issue(c, view.Form)
	if err != nil {
		return d.pages.ShowRefusal(c, "issue", view, reword(err))
	}
	d.Site.Done(c, licenseRoute(id), "The license is issued.")
	return nil
}

func (d *dashboard) issue(c *gin.Context, f form) (id int64, err error) {
	grant := lifecycle.Grant{Email: f.Get("email"), Name: f.Get("name"), Organization: f.Get("organization"), Trial: f.Checked("trial")}
	if grant.Product, grant.Plan, _ = strings.Cut(f.Get("plan"), "/"); grant.Plan == "" {
		return 0, refuse("Pick a plan.")
	}
	if grant.ExpiresAt, err = f.expiry(d.Site.Zone); err != nil {
		return 0, err
	}
	if grant.Seats, err = f.seats(); err != nil {
		return 0, err
	}
	return d.Licenses.IssueByHand(c.Request.Context(), cause(c), grant)
}
