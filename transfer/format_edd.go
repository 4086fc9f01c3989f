package transfer

import (
	"cmp"
	"html"
	"regexp"
	"strings"

	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// eddFormat lists its columns in the order in which EDD writes them, which is all that a translated header leaves to go by.
func eddFormat() format {
	return format{
		name: "EDD Software Licensing", read: readEDD, wallClock: true, eddClients: true,
		unescape: strings.NewReplacer(`\\`, `\`, `\'`, `'`).Replace,
		columns: []column{
			{name: "License ID"},
			{"License Key", fieldKey, true},
			{"License Status", fieldStatus, true},
			{name: "Customer ID"},
			{"Customer Email", fieldEmail, true},
			{"Customer Name", fieldName, false},
			{name: "User ID"},
			{"Product Name", fieldProduct, true},
			{name: "Price ID"},
			{"Purchase Date", fieldIssued, false},
			{"Expiration Date", fieldExpiry, true},
			{"Activation Limit", fieldSeats, false},
			{name: "Activation Count"},
			{"Activated URLs", fieldSites, false},
		},
	}
}

// eddStatuses are never translated. An inactive license is paid for, and on no site.
var eddStatuses = map[string]license.Status{
	"active": license.Active, "inactive": license.Active, "expired": license.Expired, "disabled": license.Suspended,
}

// isEDDRow tells a row of EDD's by its shape.
func isEDDRow(r record) bool {
	if len(r.cells) < len(eddFormat().columns) {
		return false
	}
	_, hasID := wholeNumber(r.cells[0])
	return hasID && eddStatuses[fold(r.cells[2])] != ""
}

func readEDD(r *row) lifecycle.Imported {
	l := lifecycle.Imported{Key: r.key(), Status: eddStatuses[r.word(fieldStatus)], Owner: r.owner(), IssuedAt: r.issued(r.zone)}
	if l.Status == "" {
		r.refuse(fieldStatus, "is not a state of EDD's; it has active, inactive, expired and disabled")
	}
	if r.get(fieldExpiry) != "0" {
		l.ExpiresAt = r.expiry(r.zone)
	}
	limit := r.limit()
	if l.Plan = r.eddPlan(limit, l.ExpiresAt == nil); l.Plan != nil {
		l.Seats = overrideOf(l.Plan, limit)
	}
	for address := range strings.SplitSeq(r.get(fieldSites), ",") {
		address = strings.TrimSpace(address)
		if site, err := r.licenses.ParseAnySite(quote(address), address); err == nil {
			l.Sites = append(l.Sites, lifecycle.ImportedSite{Site: site})
		} else if address != "" {
			r.sitesLeftOut = append(r.sitesLeftOut, r.remark(fieldSites, "the site is left out: %s", strings.TrimSuffix(err.Error(), ".")))
		}
	}
	return l
}

// priceOption splits a name such as "Acme SEO - Business" at its last dash.
var priceOption = regexp.MustCompile(`^(.+)\s\p{Pd}\s(.+)$`)

// eddPlan picks a plan by its limit, unless the product's name ends in one. Of several, a lifetime key prefers a lifetime plan.
func (r *row) eddPlan(limit *config.Seats, lifetime bool) *catalog.Plan {
	name := html.UnescapeString(r.get(fieldProduct)) // WordPress keeps titles as HTML
	if parts := priceOption.FindStringSubmatch(name); parts != nil && len(r.products.named(name)) == 0 {
		if products := r.products.named(parts[1]); len(products) == 1 && planNamed(products[0], parts[2]) != nil {
			return planNamed(products[0], parts[2])
		}
	}
	product := r.product(name)
	if product == nil {
		return nil
	}
	var fitting *catalog.Plan
	for _, plan := range product.Plans {
		if plan.Addon || limit == nil || plan.Seats != *limit {
			continue
		}
		if (plan.Term == config.Lifetime) == lifetime {
			return plan
		}
		fitting = cmp.Or(fitting, plan)
	}
	plan := cmp.Or(fitting, product.Plan(""))
	if plan == nil {
		r.refuse(fieldProduct, "has no plan that a license can be on")
	}
	return plan
}
