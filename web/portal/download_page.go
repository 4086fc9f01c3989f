package portal

import (
	"crypto/subtle"
	"fmt"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/web/page"
)

// showDownloads is where a key mail leads. It needs no signing in, and so does not show the key.
func (p *portal) showDownloads(c *gin.Context) error {
	id, err := page.ID(c, "id")
	if err != nil {
		return err
	}
	if err := p.limitStrangers(c); err != nil {
		return err
	}
	record, err := p.Query.Record(c.Request.Context(), id)
	if err != nil && license.CodeOf(err) != license.CodeNotFound {
		return err
	}
	token := p.Licenses.DownloadToken(record.License)
	if err != nil || subtle.ConstantTimeCompare([]byte(c.Query("token")), []byte(token)) != 1 {
		return page.NotFound()
	}
	if product := c.Query("download"); product != "" {
		return p.download(c, record, product)
	}
	cards := cardsOf([]query.Record{record}, p.Licenses.Now())
	err = p.offerDownloads(c.Request.Context(), cards, func(_ int64, product string) string {
		return fmt.Sprintf("?token=%s&download=%s", token, product)
	})
	if err != nil {
		return err
	}
	return p.pages.Show(c, "downloads", cards[0])
}
