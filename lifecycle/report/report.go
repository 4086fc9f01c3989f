package report

import (
	"time"

	"keybridge/lifecycle/catalog"
)

// Span is how many months a report has.
const Span = 12

// Report is the figures of some products, for the months up to one.
type Report struct {
	Month            Month
	CountedAt        time.Time // zero while a large installation waits for its first count
	Renewals, Trials []MonthRate
	HasEarlier       bool // terms ended before its first month

	VersionsAt             time.Time // the last count in Month; zero if there was none
	Plugin, WordPress, PHP []Share
}

// MonthRate is the Rate of one month.
type MonthRate struct {
	Rate
	Month Month
	Final bool // the month is over, and none of its terms is open
}

// Of makes a report from the latest count, and from the last one of its month. Either may be nil.
func Of(products []*catalog.Product, month Month, zone *time.Location, latest, ofMonth *Count) Report {
	r := Report{Month: month}
	if latest != nil {
		r.addRates(latest, products, zone)
	}
	if ofMonth != nil {
		r.addVersions(ofMonth, products)
	}
	return r
}

func (r *Report) addRates(c *Count, products []*catalog.Product, zone *time.Location) {
	r.CountedAt = c.At
	first, running := r.Month.Plus(1-Span), MonthOf(c.At.In(zone))
	sum := func(ratesOf func(*Figures) map[Month]Rate) (months []MonthRate) {
		sums := map[Month]Rate{}
		for _, product := range products {
			for month, rate := range ratesOf(c.of(product.ID)) {
				sums[month], r.HasEarlier = sums[month].plus(rate), r.HasEarlier || month < first
			}
		}
		for i := range Span {
			month := first.Plus(i)
			months = append(months, MonthRate{Rate: sums[month], Month: month, Final: month < running && sums[month].Open == 0})
		}
		return months
	}
	r.Renewals = sum(func(f *Figures) map[Month]Rate { return f.Renewals })
	r.Trials = sum(func(f *Figures) map[Month]Rate { return f.Trials })
}

func (r *Report) addVersions(c *Count, products []*catalog.Product) {
	var plugin []Share
	wordPress, php := Sites{}, Sites{}
	for _, product := range products {
		figures := c.of(product.ID)
		plugin = append(plugin, figures.Plugin.shares(product.Slug)...)
		wordPress.add(figures.WordPress)
		php.add(figures.PHP)
	}
	r.VersionsAt, r.Plugin, r.WordPress, r.PHP = c.At, withPercents(plugin), withPercents(wordPress.shares("")), withPercents(php.shares(""))
}
