package billing

import (
	"context"
	"errors"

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
	err = s.runEach(ctx, due, func(ref fact.Ref) rules.Command { return rules.Review(ref) })
	return errors.Join(err, s.resolveMapped(ctx, sold))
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
