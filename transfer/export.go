// Package transfer moves licenses in and out as CSV: in Keybridge's own format, and from the exports of other license managers.
package transfer

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
)

// Export writes the licenses that a filter finds, oldest first and with their whole keys. progress is told of each.
func Export(ctx context.Context, licenses *query.Reader, filter query.Filter, now time.Time, to io.Writer, progress func()) error {
	out := csv.NewWriter(to)
	cells := make([]string, len(ownColumns))
	for i, column := range ownColumns {
		cells[i] = string(column)
	}
	if err := out.Write(cells); err != nil {
		return err
	}
	err := licenses.Export(ctx, filter, func(l query.Exported) error {
		values := valuesOf(l, now)
		for i, column := range ownColumns {
			cells[i] = defuse(values[column])
		}
		progress()
		return out.Write(cells)
	})
	if err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}

func valuesOf(l query.Exported, now time.Time) map[field]string {
	plan := importablePlan(l.Plan)
	return map[field]string{
		fieldKey: l.Key, fieldProduct: plan.Product.Slug, fieldPlan: plan.Slug, fieldStatus: string(l.StatusAt(now)),
		fieldEmail: cmp.Or(markUnless(isAddress, l.Customer.Email), noAddress), fieldName: l.Customer.Name, fieldOrganization: l.Customer.Organization,
		fieldExpiry: expiryOf(l), fieldSeats: seatsOf(l, plan), fieldSites: sitesOf(l), fieldEntitlement: l.Code,
		fieldOrder: l.WooOrder, fieldWooSubscription: l.WooSubscription,
		fieldStripeSubscription: markUnless(stripeSubscription.MatchString, l.StripeSubscription),
	}
}

// importablePlan gives the product's first plan for one that has become an add-on, since no new license can be on that.
func importablePlan(plan *catalog.Plan) *catalog.Plan {
	if plan.Addon {
		return plan.Product.Plan("")
	}
	return plan
}

// expiryOf keeps a store's date within the years that an import takes.
func expiryOf(l query.Exported) string {
	if l.ExpiresAt == nil {
		return ""
	}
	first, last := time.Unix(0, 0), time.Date(2999, 12, 31, 23, 59, 59, 0, time.UTC)
	return clock.Earlier(clock.Later(*l.ExpiresAt, first), last).UTC().Format(time.RFC3339)
}

func seatsOf(l query.Exported, plan *catalog.Plan) string {
	switch {
	case !l.SeatOverride && l.Limit == plan.Seats:
		return ""
	case l.Limit > config.MaxSeats:
		return "unlimited"
	}
	return strconv.Itoa(int(l.Limit))
}

func sitesOf(l query.Exported) string {
	product := l.Plan.Product
	var sites []string
	areUsual := true
	for _, seat := range l.Seats {
		// EDD's protocol takes a host with any ending, and the list of real ones changes between releases.
		if _, err := license.ParseSite(seat.Site, false); err != nil {
			areUsual = false
		}
		site := seat.Site
		for _, part := range product.Parts {
			if part != product && part.ID == seat.ProductID {
				site = part.Slug + "=" + seat.Site
			}
		}
		sites = append(sites, site)
	}
	return markUnless(func(string) bool { return areUsual }, strings.Join(sites, " "))
}
