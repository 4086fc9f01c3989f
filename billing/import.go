package billing

import (
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
)

// Import creates a batch of licenses with distinct keys in one transaction, and tells nobody.
// An order that one of them names, and that is known already, is reviewed and so finds it.
func (s *Service) Import(ctx context.Context, cause string, batch []lifecycle.Imported) (outcomes []lifecycle.ImportOutcome, err error) {
	s.db.GiveWay(ctx)
	err = s.Write(ctx, cause, func(db *gorm.DB, tx *lifecycle.Tx) error {
		outcomes, err = tx.Import(batch, func(id int64, pinned lifecycle.Pinned) error { return s.overrule(db, tx, id, pinned) })
		if err != nil {
			return err
		}
		var named []string
		for i, outcome := range outcomes {
			if slices.Contains([]lifecycle.ImportOutcome{lifecycle.ImportCreated, lifecycle.ImportChanged, lifecycle.ImportEndedTokens}, outcome) {
				named = append(named, batch[i].Ties...)
			}
		}
		return ledger.ReviewSoon(db, named, tx.Now)
	})
	return outcomes, err
}

// ReadOwners gives each imported license without an owner to the buyer of the order or subscription that it names.
// It takes nothing else from the store, so no license is issued or changed. progress is told of each that it asks for.
func (s *Service) ReadOwners(ctx context.Context, progress func()) error {
	for after := fact.Ref(""); ; {
		refs, err := ledger.NamedByOwnerless(s.db.Read(ctx), after)
		if len(refs) == 0 {
			return err
		}
		for _, after = range refs {
			if !s.online(after.Store()) {
				continue
			}
			if err := s.readOwner(ctx, after); err != nil {
				return fmt.Errorf("%s: %w", s.Name(after), err)
			}
			progress()
		}
	}
}

func (s *Service) readOwner(ctx context.Context, ref fact.Ref) error {
	buyer, err := s.fetchBuyer(ctx, ref)
	if err == nil && buyer.Email == "" && buyer.Account != "" {
		buyer, err = s.fetchBuyer(ctx, fact.Ref(buyer.Account))
	}
	if err == nil && buyer.Email != "" {
		_, err = s.run(ctx, rules.FoundOwner{Ref: ref, Buyer: buyer})
	}
	return err
}

// fetchBuyer gives the zero Buyer for a thing that the store does not know.
func (s *Service) fetchBuyer(ctx context.Context, ref fact.Ref) (customer.Buyer, error) {
	facts, err := s.Store(ref.Store()).Fetch(ctx, ref)
	if i := slices.IndexFunc(facts, func(f fact.Fact) bool { return f.About() == ref }); i >= 0 {
		return fact.BuyerOf(facts[i]), err
	}
	return customer.Buyer{}, err
}
