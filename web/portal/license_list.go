package portal

import (
	"fmt"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/billing/rules"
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
	Renew     string // where to pay for more time, if the customer has to
	TooEarly  bool   // paying there now would buy a second license
	Downloads []download
}

// site is an active site, and in a bundle the products that it has not all of.
type site struct {
	license.Seat
	Only []string
}

func cardsOf(records []query.Record, now time.Time) []card {
	cards := make([]card, len(records))
	for i, r := range records {
		verdict := license.Judge(r.License, license.Ask{}, now)
		cards[i] = card{Record: r, Status: r.StatusAt(now), Usable: verdict == license.Valid, InGrace: verdict == license.InGrace}
		if verdict != license.Revoked && r.ExpiresAt != nil && (!r.AutoRenews || r.ExpiredAt(now)) {
			cards[i].Renew = r.RenewURL()
			cards[i].TooEarly = r.Subscription == "" && !r.NeverPaid && r.ExpiresAt.Sub(now) > rules.RenewalWindow
		}
	}
	return cards
}

func (c card) ActiveSites() []site {
	var sites []site
	for _, seat := range c.Sites("") {
		s := site{Seat: seat}
		for _, part := range c.Plan.Product.Parts {
			if !c.IsActiveOn(seat.Site, "") && c.HasSeat(seat.Site, part.Slug) {
				s.Only = append(s.Only, part.Name)
			}
		}
		sites = append(sites, s)
	}
	return sites
}

func (p *portal) listLicenses(c *gin.Context) error {
	owned, err := p.Query.OwnedBy(c.Request.Context(), signin.Who(c))
	if err != nil {
		return err
	}
	cards := cardsOf(owned, p.Licenses.Now())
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
