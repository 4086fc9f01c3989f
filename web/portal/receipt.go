package portal

import (
	"context"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/billing"
	"keybridge/internal/ratelimit"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/web/page"
)

const (
	// maxReloads ends the waiting after about five minutes.
	maxReloads = 100

	// readPatience is how long the page waits for the shop's API.
	readPatience = 3 * time.Second
)

var (
	storeID = regexp.MustCompile(`^\w{1,191}$`)
	orderID = regexp.MustCompile(`^[1-9]\d{0,17}$`)
)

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
		found, err := p.Billing.OrderReceipt(ctx, id, c.Query("key"))
		if !found.Waiting || !p.mayRead(c) {
			return found, err
		}
		patient, cancel := context.WithTimeout(ctx, readPatience)
		defer cancel()
		if err := p.Billing.ReadOrderForBuyer(patient, id, c.Query("key")); license.CodeOf(err) == license.CodeNotFound {
			return billing.Receipt{}, err
		} else if err != nil {
			slog.Warn("An order could not be read for its buyer, who waits for its webhook", "order", id, "error", err)
		}
		return p.Billing.OrderReceipt(ctx, id, c.Query("key"))
	})
}

func (p *portal) mayRead(c *gin.Context) bool {
	if !p.Billing.CanReadOrders() || !orderID.MatchString(c.Param("id")) {
		return false
	}
	if _, ok := p.readsByNetwork.Allow(ratelimit.Network(c.ClientIP())); !ok {
		return false
	}
	_, ok := p.reads.Allow(struct{}{})
	return ok
}

func (p *portal) showCheckout(c *gin.Context) error {
	return p.showReceipt(c, c.Query("session_id"), p.Billing.CheckoutReceipt)
}

func (p *portal) showReceipt(c *gin.Context, id string, read func(context.Context, string) (billing.Receipt, error)) error {
	if !storeID.MatchString(id) {
		return page.NotFound()
	}
	if err := p.limitStrangers(c); err != nil {
		return err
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
