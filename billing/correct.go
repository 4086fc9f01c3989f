package billing

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
)

// Move takes a purchase to another license of its product, or with the id 0 to a key of its own. It gives the license that
// the purchase leaves, if it had one, and then the one that it goes to. A dry run gives the same, and changes nothing.
func (s *Service) Move(ctx context.Context, cause string, purchaseID, licenseID int64, dryRun bool) ([]rules.Shift, error) {
	before, changes, err := s.correct(ctx, rules.Move{PurchaseID: purchaseID, LicenseID: licenseID, Cause: cause}, dryRun)
	if err != nil {
		return nil, err
	}
	after := before.With(changes)
	var ids []int64
	for _, state := range []rules.State{before, after} {
		if p := state.Purchases[slices.IndexFunc(state.Purchases, func(p rules.Purchase) bool { return p.ID == purchaseID })]; p.LicenseID != 0 {
			ids = append(ids, p.LicenseID)
		}
	}
	return before.Shifts(after, ids...), nil
}

// Recalculate works the purchases of a product out again with today's catalog, or with "" those of all products.
// each is told of every license that changes. What has been done stays if it is cut off, and running it again does the rest.
func (s *Service) Recalculate(ctx context.Context, cause, productSlug string, dryRun bool, each func(rules.Shift)) error {
	sold, err := s.licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	cmd := rules.Recalculate{Product: sold.Product(productSlug), Cause: cause}
	if productSlug != "" && cmd.Product == nil {
		return license.Refuse(license.CodeInvalidRequest, "product %q is not in the catalog.", productSlug)
	}
	for last := int64(0); ; last = cmd.Licenses[len(cmd.Licenses)-1] {
		if cmd.Licenses, err = ledger.SoldLicenses(s.db.Read(ctx), last, batchSize); len(cmd.Licenses) == 0 {
			return err
		}
		before, changes, err := s.correct(ctx, cmd, dryRun)
		if err != nil {
			return err
		}
		var changed []int64
		for _, change := range changes.Licenses {
			changed = append(changed, change.ID)
		}
		for _, shift := range before.Shifts(before.With(changes), slices.Compact(slices.Sorted(slices.Values(changed)))...) {
			if shift.Shows() {
				each(shift)
			}
		}
	}
}

// correct runs an admin's command, and gives the state that it was decided on. A dry run is the same but for the writing.
func (s *Service) correct(ctx context.Context, cmd rules.Command, dryRun bool) (state rules.State, changes rules.Changes, err error) {
	err = s.Write(ctx, "admin", func(db *gorm.DB, tx *lifecycle.Tx) error {
		if state, changes, err = s.decide(db, tx, cmd); err != nil || dryRun {
			return err
		}
		return apply(db, tx, changes, state.LastIDs)
	})
	return state, changes, err
}
