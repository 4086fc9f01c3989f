package portal

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phrase"
	"keybridge/lifecycle/query"
	"keybridge/releases"
	"keybridge/web/page"
)

// download is the versions of one product of a license.
type download struct {
	releases.Shelf
	URL string // of the latest
}

// URLOf leads to an older version.
func (d download) URLOf(version string) string {
	separator := "?"
	if strings.Contains(d.URL, "?") {
		separator = "&"
	}
	return d.URL + separator + "version=" + url.QueryEscape(version)
}

// offerDownloads gives each usable card a button for each of its products that has a release.
func (p *portal) offerDownloads(ctx context.Context, cards []card, link func(license int64, product string) string) error {
	for i, card := range cards {
		available, err := p.Releases.Available(ctx, card.License)
		if err != nil {
			return err
		}
		for _, shelf := range available {
			cards[i].Downloads = append(cards[i].Downloads, download{Shelf: shelf, URL: link(card.ID, shelf.Product.Slug)})
		}
	}
	return nil
}

// downloadOwn is reached by a link, not a form, because the content policy lets no form lead to the storage's host.
func (p *portal) downloadOwn(c *gin.Context) error {
	license, err := p.ownLicense(c)
	if err != nil {
		return err
	}
	return p.download(c, license, c.Param("product"))
}

func (p *portal) download(c *gin.Context, license query.Record, product string) error {
	if _, ok := p.downloads.Allow(license.ID); !ok {
		return page.Refuse(http.StatusTooManyRequests, phrase.New("The limit is 120 downloads a minute for one license."))
	}
	link, err := p.Releases.Download(c.Request.Context(), license.License, releases.Request{Product: product, IP: c.ClientIP(), Version: c.Query("version")})
	if err == nil {
		c.Redirect(http.StatusFound, link.URL)
	}
	return err
}
