package billing

import (
	"context"
	"fmt"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
)

// needsOwner is SQL, true of an entitlement e and its customer c if nobody is known to own it. An erased owner is not to be found again.
const needsOwner = `(c.email = '' AND c.account IS NULL
	AND NOT EXISTS (SELECT 1 FROM kb_events v WHERE v.license_id = e.id AND v.type = '` + lifecycle.EventErased + `'))`

func ownerlessTies(db *gorm.DB) *gorm.DB {
	return db.Table("kb_ties t").Joins("JOIN kb_entitlements e ON e.id = t.license_id JOIN kb_customers c ON c.id = e.customer_id").Where(needsOwner)
}

// ReadOwners gives each imported license without an owner to the buyer of the order or subscription that it names.
// It takes nothing else from the store, so no license is issued or changed. progress is told of each that it asks for.
func (s *Service) ReadOwners(ctx context.Context, progress func()) error {
	for after := Ref(""); ; {
		var refs []Ref
		err := ownerlessTies(s.db.Read(ctx)).Where("t.ref > ?", after).Distinct().Order("t.ref").Limit(200).Pluck("t.ref", &refs).Error
		if len(refs) == 0 {
			return err
		}
		for _, after = range refs {
			if store := s.stores[after.Store()]; store == nil || !store.Online() {
				continue
			}
			if err := s.readOwner(ctx, after); err != nil {
				return fmt.Errorf("%s: %w", after.Name(), err)
			}
			progress()
		}
	}
}

func (s *Service) readOwner(ctx context.Context, ref Ref) error {
	buyer, err := s.fetchBuyer(ctx, ref)
	if err == nil && buyer.Email == "" && buyer.Account != "" {
		buyer, err = s.fetchBuyer(ctx, Ref(buyer.Account))
	}
	if err != nil || buyer.Email == "" {
		return err
	}
	return s.licenses.Write(ctx, ref.Name()+", read for its owner", func(tx *lifecycle.Tx) error {
		var ids []int64
		err := ownerlessTies(tx.DB).Where("t.ref = ? AND NOT EXISTS (SELECT 1 FROM kb_facts f WHERE f.ref = t.ref AND f.erased)", ref).Pluck("e.id", &ids).Error
		if err != nil {
			return err
		}
		return (&sale{books: books{Tx: tx}, buyer: buyer}).giveToBuyer(ids)
	})
}

// fetchBuyer gives the zero Buyer for a thing that the store does not know.
func (s *Service) fetchBuyer(ctx context.Context, ref Ref) (customer.Buyer, error) {
	facts, err := s.stores[ref.Store()].Fetch(ctx, ref)
	for _, fact := range facts {
		if fact.About() != ref {
			continue
		}
		var buyer customer.Buyer
		switch fact := fact.(type) {
		case *Order:
			buyer = fact.Buyer
			buyer.AsOf = fact.CreatedAt
		case *Subscription:
			buyer = fact.Buyer
			buyer.AsOf = fact.AsOf
		case *Account:
			buyer = fact.buyer()
		}
		return buyer, err
	}
	return customer.Buyer{}, err
}

// giveToBuyer makes the buyer the owner of imported licenses. They have the keys already, so nobody is told.
func (s *sale) giveToBuyer(licenseIDs []int64) error {
	if len(licenseIDs) == 0 || s.buyer.Email == "" && s.buyer.Account == "" {
		return nil
	}
	buyer, err := s.buyerCustomer()
	if err != nil || buyer.Email == "" {
		return err
	}
	defer func(quiet, silent bool) { s.Quiet, s.Silent = quiet, silent }(s.Quiet, s.Silent)
	s.Quiet, s.Silent = true, true
	for _, id := range licenseIDs {
		if err := s.HandOver(id, buyer.ID); err != nil {
			return err
		}
	}
	return nil
}
