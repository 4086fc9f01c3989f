package woocommerce

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"keybridge/config"
	"keybridge/internal/finding"
	"keybridge/lifecycle/catalog"
)

// offer is an item of the shop, with what the catalog says of it.
type offer struct {
	product
	schedule
	plan   *catalog.Plan
	listed bool
	// original is what the catalog says of the first of the item's translations that it lists.
	original     *catalog.Plan
	isTranslated bool
}

func (o offer) givesTerm() bool {
	return o.plan != nil && !o.plan.Addon
}

// faultOf says what is wrong with an item's mapping. %s stands for the items that share the fault.
func faultOf(o offer) (message string) {
	switch {
	case !o.listed && o.isTranslated:
		return "The catalog lists these items in another language only: %s. Add each id to the list of its original, as keybridge connect woocommerce does."
	case !o.listed && o.isBundle():
		return "The catalog does not list these bundles: %s. Add each to ignore, and its parts get their own keys; " +
			"or for one key, map it to a product that includes the parts."
	case !o.listed:
		return "The shop sells items that the catalog does not list: %s. Add each to a plan, or to ignore."
	case o.isTranslated && o.plan != o.original:
		return "These items are mapped otherwise than their translations: %s. List all languages of an item under one plan."
	case !o.givesTerm():
		return ""
	case o.recurs() && o.plan.Term != config.BySubscription:
		return "Subscription products are mapped to plans with a fixed term: %s. Give those plans term: subscription."
	case o.plugin != "" && o.plan.Term == config.BySubscription:
		return "These items have term: subscription, but their plugin sends only orders: %s. Give each plan the period that one payment is for, such as term: 1m."
	case o.period != "" && !isAsLong(o.period, o.plan.Term):
		return "These items are billed for another period than their plan's term: %s. Each payment adds the term, so set it to the period, " +
			"and run keybridge recalculate."
	case o.hasSeveralPeriods:
		return "These items may be sold on several selling plans: %s. Each payment adds the one term of the item's plan, " +
			"so sell each period as a product of its own."
	case o.isBundle() && len(o.plan.Product.Includes) == 0:
		return "These bundles are mapped to a product that includes no other: %s. The parts of a mapped bundle get no key, " +
			"so add includes to that product, or move the bundle to ignore."
	}
	return ""
}

// isAsLong knows that 12m is 1y.
func isAsLong(a, b config.Term) bool {
	january, february := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2028, 2, 1, 0, 0, 0, 0, time.UTC)
	return a.Add(january, 1).Equal(b.Add(january, 1)) && a.Add(february, 1).Equal(b.Add(february, 1))
}

func (s *Store) checkItems(ctx context.Context, current *catalog.Catalog) (findings []finding.Finding) {
	products, err := s.listProducts(ctx)
	if err != nil {
		return []finding.Finding{finding.New(finding.Warning, "The catalog cannot be compared with the shop's products: %s.", err)}
	}
	languages := translationsAmong(products)
	if lacking := lackingItems(current, languages); len(lacking) > 0 {
		findings = append(findings, finding.New(finding.Warning,
			"The catalog names items that the shop does not have: %s. Correct the ids, unless those products were deleted.", someOf(lacking)))
	}
	var faults []string
	names := map[string][]string{}
	for _, p := range products {
		for _, item := range p.items() {
			o := offerOf(p, item, current, languages)
			fault := faultOf(o)
			if fault != "" && names[fault] == nil {
				faults = append(faults, fault)
			}
			names[fault] = append(names[fault], o.name(item.ID))
		}
	}
	for _, fault := range faults {
		findings = append(findings, finding.New(finding.Warning, fault, someOf(names[fault])))
	}
	if len(findings) == 0 {
		return []finding.Finding{finding.New(finding.OK, "The catalog and the shop's products agree.")}
	}
	return findings
}

func offerOf(p, item product, current *catalog.Catalog, languages translations) offer {
	o := offer{product: p, schedule: p.scheduleOf(item)}
	o.plan, o.listed = languages.planOf(current, item.ID)
	for _, translation := range languages.of(item.ID) {
		if o.original, o.isTranslated = languages.planOf(current, translation); o.isTranslated {
			break
		}
	}
	return o
}

func (o offer) name(item id) string {
	if o.period != "" {
		return fmt.Sprintf("%d (%s, billed every %s)", item, o.Name.line(60), o.period)
	}
	return fmt.Sprintf("%d (%s)", item, o.Name.line(60))
}

func lackingItems(current *catalog.Catalog, languages translations) (lacking []string) {
	inShop := map[string]bool{}
	for item := range languages.groups {
		inShop[item.String()] = true
	}
	for _, item := range current.Items() {
		if item.Store == catalog.WooCommerce && !inShop[item.ID] {
			lacking = append(lacking, item.ID)
		}
	}
	slices.Sort(lacking)
	return lacking
}

func someOf(names []string) string {
	if n := len(names); n > 10 {
		names = append(names[:10:10], fmt.Sprintf("and %d more", n-10))
	}
	return strings.Join(names, ", ")
}
