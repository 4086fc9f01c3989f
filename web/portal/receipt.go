package portal

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/billing"
	"keybridge/internal/ratelimit"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/web/page"
)

// maxReloads ends the waiting after about five minutes.
const maxReloads = 100

var storeID = regexp.MustCompile(`^\w{1,191}$`)

type receipt struct {
	Cards      []card
	OthersOwn  []string // the products of licenses that only an address tied to this purchase
	Waiting    bool
	ReloadURL  string // empty when the page has stopped reloading itself
	RestartURL string
}

func (p *portal) showOrder(c *gin.Context) error {
	if c.Query("key") == "" {
		return page.NotFound()
	}
	return p.showReceipt(c, c.Param("id"), func(ctx context.Context, id string) (billing.Receipt, error) {
		return p.Billing.OrderReceipt(ctx, id, c.Query("key"))
	})
}

func (p *portal) showCheckout(c *gin.Context) error {
	return p.showReceipt(c, c.Query("session_id"), p.Billing.CheckoutReceipt)
}

func (p *portal) showReceipt(c *gin.Context, id string, read func(context.Context, string) (billing.Receipt, error)) error {
	if !storeID.MatchString(id) {
		return page.NotFound()
	}
	if _, ok := p.receipts.Allow(ratelimit.Network(c.ClientIP())); !ok {
		return page.Refusal{Status: http.StatusTooManyRequests, Message: "The limit is 120 requests a minute from one address."}
	}
	found, err := read(c.Request.Context(), id)
	if license.CodeOf(err) == license.CodeNotFound {
		return p.pages.ShowRefusal(c, "receipt_gone", nil, err)
	}
	if err != nil {
		return err
	}

	view := receipt{Waiting: found.Waiting}
	for _, license := range found.Licenses {
		if license.Key == "" {
			view.OthersOwn = append(view.OthersOwn, license.Plan.Product.Name)
		} else {
			view.Cards = append(view.Cards, cardsOf([]query.Record{license}, p.Licenses.Now())...)
		}
	}
	if product := c.Query("download"); product != "" {
		i := slices.IndexFunc(view.Cards, func(own card) bool { return strconv.FormatInt(own.ID, 10) == c.Query("license") })
		if i < 0 {
			return page.NotFound()
		}
		return p.download(c, view.Cards[i].Record, product)
	}
	query := c.Request.URL.Query()
	reloads, _ := strconv.Atoi(query.Get("reloads"))
	query.Del("reloads")
	view.RestartURL = "?" + query.Encode()
	err = p.offerDownloads(c.Request.Context(), view.Cards, func(license int64, product string) string {
		return fmt.Sprintf("%s&license=%d&download=%s", view.RestartURL, license, product)
	})
	if err != nil {
		return err
	}
	if found.Waiting && reloads < maxReloads {
		view.ReloadURL = view.RestartURL + "&reloads=" + strconv.Itoa(reloads+1)
		c.Header("Refresh", "3; url="+view.ReloadURL)
	}
	return p.pages.Show(c, "receipt", view)
}
