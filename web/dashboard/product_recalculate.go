package dashboard

import (
	"context"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/billing/rules"
	"keybridge/internal/slow"
	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
	"keybridge/web/page"
)

type recalculatePage struct {
	Product *catalog.Product
	Count   string
	Shifts  paged[shift]
	Ending  int
	Warning string // of the sites that it locks out
}

func (d *dashboard) previewRecalculation(c *gin.Context) error {
	_, product, err := d.product(c)
	if err != nil {
		return err
	}
	view := recalculatePage{Product: product}
	ctx, cancel := outlastTimeouts(c.Request.Context(), c)
	defer cancel()
	view.Shifts, err = readPaged(c, "skip", pageSize, func(p models.Page) (list models.List[shift], err error) {
		var count int64
		lockout, err := d.Billing.ForeseeRecalculation(ctx, product.Slug, func(s rules.Shift, lockout license.Lockout) {
			shown := d.shiftOf(s, lockout)
			if shown.Ends {
				view.Ending++
			}
			switch count++; {
			case len(list.Rows) == p.Limit:
				list.Next = p.Before + int64(p.Limit)
			case count > p.Before:
				list.Rows = append(list.Rows, shown)
			}
		})
		view.Count, view.Warning = text.Count(int(count), "license"), lockout.Warning(d.Site.Zone)
		return list, err
	})
	if err != nil {
		return err
	}
	return d.pages.Show(c, "recalculate", view)
}

func (d *dashboard) recalculate(c *gin.Context) error {
	_, product, err := d.product(c)
	if err != nil {
		return err
	}
	changed := 0
	ctx, cancel := outlastTimeouts(c.Request.Context(), c)
	defer cancel()
	err = d.Billing.Recalculate(ctx, cause(c), product.Slug, false, func(rules.Shift) { changed++ })
	return d.Site.Back(c, productRoute(product.ID), text.Count(changed, "license")+" changed. No mail was sent.", err)
}

// outlastTimeouts is for work that goes through every license, and so takes longer than the server allows a page.
func outlastTimeouts(ctx context.Context, c *gin.Context) (context.Context, context.CancelFunc) {
	const limit = 15 * time.Minute
	slow.Allow(c.Writer, limit)
	return context.WithTimeout(ctx, limit)
}

// tellReach ends an edit of a plan. If sold licenses would change with a recalculation, it leads to the preview of that.
func (d *dashboard) tellReach(c *gin.Context, before *catalog.Catalog, product *catalog.Product) {
	const saved = "The plan is saved."
	route := productRoute(product.ID)
	reach, err := d.ReachSince(c.Request.Context(), before)
	if err != nil {
		d.Site.Tell(c, route, page.Notice{Kind: "info", Text: saved + " The licenses that it reaches could not be counted; Recalculate lists them."})
		return
	}
	if reach.Pending > 0 {
		route += "/recalculate"
	}
	d.Site.Done(c, route, saved+" "+strings.Join(reach.Sentences(), " "))
}
