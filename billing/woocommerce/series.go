package woocommerce

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// The free subscription plugins send no subscriptions, only orders. This file reads what their orders say.

// series gives the subscription that the order begins or renews, or nil if it is of no free plugin.
// Renewals come first, because they copy the meta of the first order.
func (o order) series() *fact.Series {
	m := o.Metadata
	switch {
	// Flexible Subscriptions
	case one[word](m, "_fsb_order_type") == "renewal":
		return &fact.Series{Renewal: true, IDs: seriesRefs("", cmp.Or(one[id](m, "_subscription_renewal"), o.ParentID))}

	case o.isOfWooSubscriptions(): // it may still carry the meta of a plugin that the shop used before
		return nil

	// Subscriptions Lite
	case o.CreatedVia == "woocommerce_subscriptions_lite_renewal", one[id](m, "_wcsl_renewal_contract_id") != 0:
		return &fact.Series{Renewal: true, IDs: seriesRefs(contract, cmp.Or(one[id](m, "_wcsl_renewal_contract_id"), one[id](m, "_subscription_contract_id")))}
	// WP Swings
	case isYes(m, "wps_sfw_renewal_order"):
		first := one[id](m, "wps_sfw_parent_order_id").ref(fact.KindOrder) // or "manual"
		return &fact.Series{Renewal: true, IDs: seriesRefs("", one[id](m, "wps_sfw_subscription")), First: first}
	// YITH
	case isYes(m, "is_a_renew"):
		return &fact.Series{Renewal: true, IDs: seriesRefs("", one[idList](m, "subscriptions")...)}
	}

	ids := slices.Concat(
		seriesRefs("", o.Subscriptions...),                                   // Flexible Subscriptions
		seriesRefs("", all[id](m, "wps_subscription_id")...),                 // WP Swings
		seriesRefs("", one[idList](m, "subscriptions")...),                   // YITH
		seriesRefs(contract, one[idList](m, "_subscription_contract_id")...), // Subscriptions Lite
	)
	if len(ids) > 0 || isYes(m, "wps_sfw_order_has_subscription") || slices.ContainsFunc(o.LineItems.sold, lineItem.isMarkedAsSeries) {
		return &fact.Series{IDs: fact.Union(ids)}
	}
	return nil
}

// contract sets apart the ids of Subscriptions Lite, which has a table of its own. Those of the others are ids of posts.
const contract = "contract-"

func seriesRefs(prefix string, ids ...id) (refs []fact.Ref) {
	for _, i := range ids {
		if i != 0 {
			refs = append(refs, fact.NewRef(catalog.WooCommerce, fact.KindSeries, prefix+i.String()))
		}
	}
	return refs
}

func (o order) isOfWooSubscriptions() bool {
	names := func(key word) bool { return one[id](o.Metadata, key) != 0 }
	recurs := func(item lineItem) bool { return item.billing() == fact.Recurring }
	return names("_subscription_renewal") || names("_subscription_switch") || names("_subscription_resubscribe") || slices.ContainsFunc(o.LineItems.sold, recurs)
}

// yithTerms is the line meta _subscription_info.
type yithTerms struct {
	Count      word `json:"price_is_per"`
	Unit       word `json:"price_time_option"`
	TrialCount word `json:"trial_per"`
	TrialUnit  word `json:"trial_time_option"`
}

func (item lineItem) isMarkedAsSeries() bool {
	return len(one[list[word]](item.Metadata, "_subscription_info")) > 0 || one[id](item.Metadata, "_wcsl_selling_plan_id") != 0
}

// describeSeries adds to the lines of an order in a series how each is paid for. A bundle is paid for as a whole.
func describeSeries(lines []fact.Line, items []lineItem, series *fact.Series) {
	containers := containersOf(items)
	wholeOf := func(i int) int {
		if container, isPart := containers[i]; isPart {
			return container
		}
		return i
	}
	costs := map[int]bool{}
	for i, item := range items {
		costs[wholeOf(i)] = costs[wholeOf(i)] || !item.costsNothing()
	}
	othersAreOnce := !series.Renewal && slices.ContainsFunc(items, lineItem.isMarkedAsSeries)
	for i, item := range items {
		if !item.isMarkedAsSeries() {
			item = items[wholeOf(i)]
		}
		line, terms := &lines[i], one[yithTerms](item.Metadata, "_subscription_info")
		line.Free, line.Period, line.Trial = !costs[wholeOf(i)], termOf(terms.Count, terms.Unit), termOf(terms.TrialCount, terms.TrialUnit)
		switch {
		case item.isMarkedAsSeries():
			line.Billing = fact.Recurring
		case othersAreOnce:
			line.Billing = fact.Once
		}
	}
}

// termOf reads a length of time in any plugin's spelling, such as "M", "month" or "months". It gives "" for none.
func termOf(count, unit word) config.Term {
	if count.amount() == nil {
		return ""
	}
	var written string
	switch n := quantity(count); strings.TrimSuffix(strings.ToLower(string(unit)), "s") {
	case "d", "day":
		written = fmt.Sprintf("%dd", n)
	case "w", "week":
		written = fmt.Sprintf("%dd", 7*n)
	case "m", "month":
		written = fmt.Sprintf("%dm", n)
	case "y", "year":
		written = fmt.Sprintf("%dy", n)
	}
	term, _ := config.ParseTerm(written) // a count of 0 is none
	return term
}
