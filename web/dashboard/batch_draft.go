package dashboard

import (
	"context"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"keybridge/batches"
	"keybridge/internal/text"
	"keybridge/lifecycle/query"
)

type actPage struct {
	Filter       query.Filter
	Scope, Count string
	Form         form
}

func (d *dashboard) actPage(c *gin.Context, filter query.Filter) (actPage, error) {
	ids, err := d.Query.IDs(c.Request.Context(), filter)
	return actPage{Filter: filter, Scope: batches.Scope(filter), Count: text.Count(len(ids), "license"), Form: form(c.Request.PostForm)}, err
}

func (d *dashboard) showActions(c *gin.Context) error {
	filter, err := filterOf(c)
	if err != nil {
		return err
	}
	view, err := d.actPage(c, filter)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "act", view)
}

func (d *dashboard) draftBatch(c *gin.Context) error {
	typed := form(c.Request.PostForm)
	filter, err := query.ParseFilter(url.Values(typed))
	if err != nil {
		return err
	}
	id, refusal := d.draft(c, typed, filter)
	if refusal == nil {
		d.Site.Redirect(c, batchRoute(id))
		return nil
	}
	view, err := d.actPage(c, filter)
	if err != nil {
		return err
	}
	return d.pages.ShowRefusal(c, "act", view, reword(refusal))
}

func (d *dashboard) draft(c *gin.Context, f form, filter query.Filter) (int64, error) {
	days, err := f.number("days", "The number of days")
	if err != nil {
		return 0, err
	}
	ctx, cancel := outlastTimeouts(context.WithoutCancel(c.Request.Context()), c)
	defer cancel()
	return d.Batches.Draft(ctx, batches.Order{Action: f.Get("action"), Filter: filter, Days: int(days), IncludeExpired: f.Checked("include_expired")})
}

func (d *dashboard) showDealForm(c *gin.Context) error {
	view, err := d.issuePage(c)
	if err != nil {
		return err
	}
	return d.pages.Show(c, "deal", view)
}

func (d *dashboard) draftDeal(c *gin.Context) error {
	view, err := d.issuePage(c)
	if err != nil {
		return err
	}
	id, err := d.deal(c, view.Form)
	if err != nil {
		return d.pages.ShowRefusal(c, "deal", view, reword(err))
	}
	d.Site.Redirect(c, batchRoute(id))
	return nil
}

func (d *dashboard) deal(c *gin.Context, f form) (int64, error) {
	count, err := f.number("count", "The number of keys")
	if err != nil {
		return 0, err
	}
	deal := batches.Deal{Name: f.Get("name"), Count: int(count), Term: f.Get("term")}
	if deal.Product, deal.Plan, _ = strings.Cut(f.Get("plan"), "/"); deal.Plan == "" {
		return 0, refuse("Pick a plan.")
	}
	if isUnit := len(deal.Term) == 1; isUnit {
		deal.Term = f.Get("term_count") + deal.Term
	}
	return d.Batches.DraftDeal(c.Request.Context(), deal)
}
