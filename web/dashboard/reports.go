package dashboard

import (
	"cmp"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/report"
)

// versionsInChart is how many of the most used versions get a bar. The table has them all.
const versionsInChart = 8

type reportsPage struct {
	report.Report
	Product  string
	Products []*catalog.Product
	Months   []report.Month // to choose from, the latest first
	Earlier  report.Month   // empty if nothing ended before this report
	Rates    []rateChart
	Versions []versionChart
}

// rateChart has a bar for each month, as high as the share of its terms that were paid.
type rateChart struct {
	Title, Ending, Outcome string // such as "Renewal rate", "Terms" and "Renewed"
	Total                  report.Rate
	Bars                   []rateBar
	Rules                  []rule
}

type rateBar struct {
	report.MonthRate
	column
	Y, Height percent
	Labeled   bool
}

type versionChart struct {
	Title      string
	Bars, Rows []versionRow
}

type versionRow struct {
	report.Share
	Label string
}

func (d *dashboard) showReports(c *gin.Context) error {
	ctx, fields := c.Request.Context(), c.Request.URL.Query()
	figures, err := d.Query.Report(ctx, fields, d.Site.Zone)
	if err != nil {
		return err
	}
	current, err := d.Licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	view := reportsPage{
		Report: figures, Product: fields.Get("product"), Products: current.Products,
		Months: monthsToChoose(report.MonthOf(d.Licenses.Now().In(d.Site.Zone)), figures.Month),
		Rates: []rateChart{
			rateChartOf("Renewal rate", "Terms", "Renewed", figures.Renewals),
			rateChartOf("Trial conversion", "Trials", "Converted", figures.Trials),
		},
	}
	if figures.HasEarlier {
		view.Earlier = figures.Month.Plus(-report.Span)
	}
	label := func(share report.Share) string {
		version := cmp.Or(map[string]string{"": "Not told", report.Rarer: "Rarer ones"}[share.Version], share.Version)
		if product := current.Product(share.Product); product != nil && view.Product == "" {
			return product.Name + " · " + version
		}
		return version
	}
	view.Versions = []versionChart{
		versionChartOf("Plugin versions", figures.Plugin, label),
		versionChartOf("WordPress versions", figures.WordPress, label),
		versionChartOf("PHP versions", figures.PHP, label),
	}
	return d.pages.Show(c, "reports", view)
}

// monthsToChoose goes back from the present to a year before the one that is shown.
func monthsToChoose(present, shown report.Month) (months []report.Month) {
	for month := present; month >= max(shown.Plus(-report.Span), "1970-01"); month = month.Plus(-1) {
		months = append(months, month)
	}
	return months
}

func rateChartOf(title, ending, outcome string, months []report.MonthRate) rateChart {
	c := rateChart{Title: title, Ending: ending, Outcome: outcome}
	for share := int64(0); share <= 100; share += 25 {
		c.Rules = append(c.Rules, rule{Y: baseline - tallest*percent(share)/100, Count: share})
	}
	for i, month := range months {
		c.Total.Ended, c.Total.Paid = c.Total.Ended+month.Ended, c.Total.Paid+month.Paid
		height := tallest * percent(month.Percent()) / 100
		if month.Ended > 0 {
			height = max(height, 1) // a month in which nobody paid differs from one in which nothing ended
		}
		c.Bars = append(c.Bars, rateBar{MonthRate: month, column: columnOf(i, len(months)), Y: baseline - height, Height: height, Labeled: (len(months)-1-i)%2 == 0})
	}
	return c
}

func versionChartOf(title string, shares []report.Share, label func(report.Share) string) versionChart {
	c := versionChart{Title: title}
	for _, share := range shares {
		c.Rows = append(c.Rows, versionRow{Share: share, Label: label(share)})
	}
	mostUsed := slices.SortedStableFunc(slices.Values(c.Rows), func(a, b versionRow) int { return cmp.Compare(b.Sites, a.Sites) })
	mostUsed = mostUsed[:min(len(mostUsed), versionsInChart)]
	c.Bars = slices.DeleteFunc(slices.Clone(c.Rows), func(row versionRow) bool { return !slices.Contains(mostUsed, row) })
	return c
}
