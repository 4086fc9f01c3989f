package billing

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/catalog"
)

// Review works out again the facts that have been waiting: for a plan, since the catalog
// has changed, or for another fact whose time is up. One that fails holds up no other.
func (s *Service) Review(ctx context.Context) error {
	sold, err := s.licenses.Catalog(ctx)
	if err != nil {
		return err
	}
	due, err := ledger.DueForReview(s.db.Read(ctx), sold, s.licenses.Now())
	if err != nil {
		return err
	}
	err = s.runEach(ctx, due, review)
	return errors.Join(err, s.resolveMapped(ctx, sold), s.reviewLicenses(ctx))
}

// ReviewCatalog is Review after a change to the catalog, which may also have given a term to a plan whose subscriptions never come.
func (s *Service) ReviewCatalog(ctx context.Context) error {
	subjects, err := ledger.AlertSubjects(s.db.Read(ctx), rules.AlertMissingSubscription)
	if err != nil {
		return err
	}
	var orders []fact.Ref
	for _, subject := range subjects {
		orders = append(orders, fact.Ref(subject))
	}
	return errors.Join(s.runEach(ctx, orders, review), s.Review(ctx))
}

func review(ref fact.Ref) rules.Command {
	return rules.Review(ref)
}

// reviewLicenses takes from licenses the plans and add-ons that are no longer paid for. No webhook tells of that.
func (s *Service) reviewLicenses(ctx context.Context) error {
	due, err := ledger.LicensesDue(s.db.Read(ctx), s.licenses.Now())
	for ids := range slices.Chunk(due, batchSize) {
		_, failure := s.run(ctx, rules.AddUp(ids))
		err = cmp.Or(err, failure)
	}
	return err
}

// resolveMapped withdraws the alerts about items that the catalog now lists.
func (s *Service) resolveMapped(ctx context.Context, sold *catalog.Catalog) error {
	subjects, err := ledger.AlertSubjects(s.db.Read(ctx), rules.AlertUnmappedItem)
	var mapped []alert.Key
	for _, subject := range subjects {
		store, ids := rules.UnmappedItem(subject)
		if _, listed := sold.Sells(store, ids...); listed {
			mapped = append(mapped, alert.Key{Kind: rules.AlertUnmappedItem, Subject: subject})
		}
	}
	if len(mapped) == 0 {
		return err
	}
	return s.licenses.Write(ctx, "catalog", func(tx *lifecycle.Tx) error { return tx.Resolve(mapped...) })
}
