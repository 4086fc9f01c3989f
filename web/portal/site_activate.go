package portal

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phrase"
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
		return p.Site.Back(c, home, "", translatable(err))
	}
	if l.IsActiveOn(site.Host, "") {
		p.Site.Tell(c, home, page.Notice{Kind: "info", Text: page.Say(c, phrase.New("{site} is already active on this license.", "site", site.Host))})
		return nil
	}
	if _, ok := p.activations.Allow(l.ID); !ok {
		return page.Refuse(http.StatusTooManyRequests, phrase.New("The limit is 600 new activations a minute on one license."))
	}
	_, err = p.Licenses.Activate(c.Request.Context(), string(license.ByCustomer), l.License, license.Ask{Site: site})
	done := phrase.New("{site} is now active. Enter the key there, in the plugin's settings.", "site", site.Host)
	return p.Site.Back(c, home, page.Say(c, done), err)
}

// siteFaults are the refusals of a site's name. lifecycle puts them together from parts, and a translator needs whole sentences.
var siteFaults = []phrase.Phrase{
	phrase.New("The site must be a host name or a URL, such as example.com."),
	phrase.New("The site must end in a real top-level domain."),
	phrase.New("The site must have a port from 1 to 65535."),
}

func translatable(refusal error) error {
	for _, fault := range siteFaults {
		if fault.String() == refusal.Error() {
			return license.RefuseCustomer(license.CodeOf(refusal), fault)
		}
	}
	return refusal
}
