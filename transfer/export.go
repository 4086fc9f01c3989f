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
	values := map[field]string{
		fieldKey: l.Key, fieldProduct: l.Plan.Product.Slug, fieldPlan: l.Plan.Slug, fieldStatus: string(l.StatusAt(now)),
		fieldEmail: cmp.Or(l.Customer.Email, noAddress), fieldName: l.Customer.Name, fieldOrganization: l.Customer.Organization,
		fieldSeats: seatsOf(l), fieldSites: sitesOf(l), fieldEntitlement: l.Code,
		fieldOrder: l.WooOrder, fieldWooSubscription: l.WooSubscription, fieldStripeSubscription: l.StripeSubscription,
	}
	if l.ExpiresAt != nil {
		values[fieldExpiry] = l.ExpiresAt.UTC().Format(time.RFC3339)
	}
	return values
}

func seatsOf(l query.Exported) string {
	switch {
	case !l.SeatOverride && l.Limit == l.Plan.Seats:
		return ""
	case l.Limit > config.MaxSeats:
		return "unlimited"
	}
	return strconv.Itoa(int(l.Limit))
}

func sitesOf(l query.Exported) string {
	product := l.Plan.Product
	sites := make([]string, len(l.Seats))
	for i, seat := range l.Seats {
		sites[i] = seat.Site
		for _, part := range product.Parts {
			if part != product && part.ID == seat.ProductID {
				sites[i] = part.Slug + "=" + seat.Site
			}
		}
	}
	return strings.Join(sites, " ")
}
