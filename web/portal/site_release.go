package portal

import (
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phrase"
	"keybridge/lifecycle/license"
	"keybridge/web/page"
)

func (p *portal) releaseSite(c *gin.Context) error {
	l, err := p.ownLicense(c)
	if err != nil {
		return err
	}
	back := home
	if number, err := strconv.Atoi(c.PostForm("page")); err == nil {
		back = sitesRoute(l.ID, partOfSite(c.PostForm("find")), number)
	}
	// The host is taken as it was stored, because the rules for reading one may have changed since.
	site := license.Site{Host: c.PostForm("site")}
	if !l.HasSeat(site.Host, "") {
		return p.Site.Back(c, back, page.Say(c, phrase.New("That site is not active on this license.")), nil)
	}
	_, err = p.Licenses.Deactivate(c.Request.Context(), license.ByCustomer, l.License, license.Ask{Site: site})
	return p.Site.Back(c, back, page.Say(c, phrase.New("{site} is released, and its seat is free.", "site", site.Host)), err)
}
