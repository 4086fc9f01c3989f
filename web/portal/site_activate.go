package portal

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/web/page"
)

func (p *portal) activateSite(c *gin.Context) error {
	l, err := p.ownLicense(c)
	if err != nil {
		return err
	}
	site, err := p.Licenses.ParseAnySite("The site", c.PostForm("site"))
	if err == nil {
		err = lifecycle.CheckEnding("The site", l.License, site)
	}
	if err != nil {
		return p.Site.Back(c, home, "", err)
	}
	if l.IsActiveOn(site.Host, "") {
		p.Site.Tell(c, home, page.Notice{Kind: "info", Text: site.Host + " is already active on this license."})
		return nil
	}
	if _, ok := p.activations.Allow(l.ID); !ok {
		return page.Refusal{Status: http.StatusTooManyRequests, Message: "The limit is 600 new activations a minute on one license."}
	}
	_, err = p.Licenses.Activate(c.Request.Context(), string(license.ByCustomer), l.License, license.Ask{Site: site})
	return p.Site.Back(c, home, site.Host+" is now active. Enter the key there, in the plugin's settings.", err)
}
