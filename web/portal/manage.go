package portal

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/internal/phrase"
	"keybridge/lifecycle/query"
	"keybridge/web/page"
)

// manageURL gives "" if the owner has no subscription to manage.
func (p *portal) manageURL(ctx context.Context, license query.Record) (string, error) {
	account, err := p.Billing.PortalAccount(ctx, license)
	if account == "" {
		return license.ManageURL(), err
	}
	return p.Site.Path(fmt.Sprintf("%s/licenses/%d/manage", home, license.ID)), nil
}

// manageSubscription leads to the store's own billing portal. Like a download, it is reached by a link.
func (p *portal) manageSubscription(c *gin.Context) error {
	license, err := p.ownLicense(c)
	if err != nil {
		return err
	}
	account, err := p.Billing.PortalAccount(c.Request.Context(), license)
	if err != nil {
		return err
	}
	if account == "" {
		return page.NotFound()
	}
	if _, ok := p.portalVisits.Allow(license.ID); !ok {
		return page.Refuse(http.StatusTooManyRequests, phrase.New("The limit is 10 visits a minute for one license."))
	}
	link, err := p.Billing.OpenPortal(c.Request.Context(), account, p.URL+home)
	if err != nil {
		slog.Warn("The billing portal did not open", "license", license.ID, "error", err)
		return page.Refuse(http.StatusBadGateway, phrase.New("Your subscription cannot be opened right now. Please try again later, or contact the shop."))
	}
	c.Redirect(http.StatusFound, link)
	return nil
}
