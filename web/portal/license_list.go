package portal

import (
	"fmt"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/billing/offer"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/web/signin"
)

// card is a license as its owner sees it.
type card struct {
	query.Record
	Status    license.Status
	Usable    bool
	InGrace   bool
	Offers    offer.Offers
	Manage    string // the page of its running subscription
	Downloads []download
	SiteList  siteList
}

func cardsOf(records []query.Record, now time.Time) []card {
	cards := make([]card, len(records))
	for i, r := range records {
		verdict := license.Judge(r.License, license.Ask{}, now)
		cards[i] = card{Record: r, Status: r.StatusAt(now), Usable: verdict == license.Valid, InGrace: verdict == license.InGrace}
	}
	return cards
}

func (p *portal) listLicenses(c *gin.Context) error {
	owned, err := p.Query.OwnedBy(c.Request.Context(), signin.Who(c))
	if err != nil {
		return err
	}
	inSeries, err := p.Query.InSeries(c.Request.Context(), owned)
	if err != nil {
		return err
	}
	now := p.Licenses.Now()
	cards, offers := cardsOf(owned, now), offer.For(owned, inSeries, now)
	for i, r := range owned {
		cards[i].Offers, cards[i].SiteList = offers[i], sitesOf(r.License, "", 1)
		if i > 0 {
			cards[i].SiteList.Anchor = fmt.Sprint("license-", r.ID)
		}
		if cards[i].Manage, err = p.manageURL(c.Request.Context(), r); err != nil {
			return err
		}
	}
	err = p.offerDownloads(c.Request.Context(), cards, func(license int64, product string) string {
		return p.Site.Path(fmt.Sprintf("%s/licenses/%d/download/%s", home, license, product))
	})
	if err != nil {
		return err
	}
	isCancelled := func(c card) bool { return c.Status == license.Cancelled }
	cancelled := slices.DeleteFunc(slices.Clone(cards), func(c card) bool { return !isCancelled(c) })
	return p.pages.Show(c, "licenses", append(slices.DeleteFunc(cards, isCancelled), cancelled...))
}
