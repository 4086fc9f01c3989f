package dashboard

import (
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

const alertsOnOverview = 3

type overviewPage struct {
	query.Overview
	Statuses []license.Status
	Licenses int64
	Span     int // in days
	Chart    chart
	Alerts   []alert
	Troubles []string
	Stores   []store
	MailIsOn bool
	SetUp    *setUp // nil once the shop is selling
}

// store is a provider, and what is known of the line to it.
type store struct {
	Name      string
	Connected bool
	Heard     time.Time
	Ago       string // empty if it was never heard from
}

// setUp says which of the first steps are done.
type setUp struct {
	Product, Store, Sale bool
	URL                  string
}

func (d *dashboard) showOverview(c *gin.Context) error {
	if isSupport(c) {
		d.Site.Redirect(c, licensesRoute)
		return nil
	}
	ctx := c.Request.Context()
	overview, err := d.Query.Overview(ctx, d.Site.Zone)
	if err != nil {
		return err
	}
	heard, err := d.Inbox.LastHeard(ctx)
	if err != nil {
		return err
	}
	current, err := d.Licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	alerts, err := d.alerts(ctx, models.Page{Limit: alertsOnOverview})
	if err != nil {
		return err
	}

	view := overviewPage{
		Overview: overview, Statuses: license.Statuses(), Span: query.OverviewDays,
		Chart: chartOf(overview.Days), Alerts: alerts.Rows, MailIsOn: d.Mail.On(), Troubles: d.Troubles(ctx),
		Stores: []store{
			d.store(catalog.WooCommerce, d.Settings.Woo.WebhookSecret, heard),
			d.store(catalog.Stripe, d.Settings.Stripe.WebhookSecret, heard),
		},
	}
	for _, count := range overview.Counts {
		view.Licenses += count
	}
	steps := setUp{
		Product: len(current.Products) > 0, Store: view.Stores[0].Connected || view.Stores[1].Connected,
		Sale: view.Licenses > 0, URL: d.Site.URL,
	}
	if !steps.Sale {
		view.SetUp = &steps
	}
	return d.pages.Show(c, "overview", view)
}

func (d *dashboard) store(provider, secret string, heard map[string]time.Time) store {
	s := store{Name: d.Billing.Title(provider), Connected: secret != "", Heard: heard[provider]}
	if !s.Heard.IsZero() {
		s.Ago = ago(d.Licenses.Now().Sub(s.Heard))
	}
	return s
}

func ago(since time.Duration) string {
	switch {
	case since < time.Minute:
		return "just now"
	case since < time.Hour:
		return text.Count(int(since.Minutes()), "minute") + " ago"
	case since < 48*time.Hour:
		return text.Count(int(since.Hours()), "hour") + " ago"
	}
	return text.Count(int(since.Hours()/24), "day") + " ago"
}
