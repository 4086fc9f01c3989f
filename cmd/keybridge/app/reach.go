package app

import (
	"context"
	"slices"

	"keybridge/billing/rules"
	"keybridge/lifecycle/catalog"
)

// ReachSince counts the sold licenses that the catalog's changes since an older version reach. It changes none.
func (a *App) ReachSince(ctx context.Context, older *catalog.Catalog) (reach catalog.Reach, err error) {
	current, err := a.Licenses.Catalog(ctx)
	if err != nil {
		return reach, err
	}
	if reach.Resized, err = a.Query.CountOnPlans(ctx, current.ResizedSince(older)); err != nil {
		return reach, err
	}
	resold := current.ResoldSince(older)
	if len(resold) == 0 {
		return reach, nil
	}
	if len(resold) == 1 {
		reach.Product = resold[0]
	}
	// A dry run reads every sold license, so several products share one.
	err = a.Billing.Recalculate(ctx, "catalog", reach.Product, true, func(s rules.Shift) {
		wasResold := s.Before != nil && slices.Contains(resold, s.Before.Plan.Product.Slug)
		if reach.Product != "" || wasResold || slices.Contains(resold, s.After.Plan.Product.Slug) {
			reach.Pending++
		}
	})
	return reach, err
}
