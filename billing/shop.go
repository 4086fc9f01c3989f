package billing

import (
	"context"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/query"
)

// This file answers the shop plugin's questions.

// Quote prices a line of the shop's cart.
func (s *Service) Quote(ctx context.Context, line rules.CartLine) (rules.Quote, error) {
	db := s.db.Read(ctx)
	current, err := s.licenses.Catalog(ctx)
	if err != nil {
		return rules.Quote{}, err
	}
	var state rules.State
	id, err := ledger.LicenseWith(db, line.Reference)
	if id != 0 {
		state, err = ledger.Load(db, rules.Scope{Licenses: []int64{id}, WorksOut: true}, s.settings, current)
	}
	if err != nil {
		return rules.Quote{}, err
	}
	return rules.QuoteFor(state, line, current, s.licenses.Now()), nil
}

// OwnedByAccount lists the licenses of a WooCommerce account, with their keys. A rebuilt shop hands out ids again, so its date has to fit too.
func (s *Service) OwnedByAccount(ctx context.Context, id string, created time.Time) ([]query.Record, error) {
	ref := fact.NewRef(catalog.WooCommerce, fact.KindCustomer, id)
	entry, err := ledger.Entry(s.db.Read(ctx), ref)
	known, _ := entry.Fact.(*fact.Account)
	isDated := known != nil && known.CreatedAt != nil
	if err != nil || isDated && fact.AreStrangers(known, &fact.Account{CreatedAt: &created}) {
		return nil, err
	}
	owned, err := s.query.OwnedByAccount(ctx, string(ref))
	// Until the account has been read, a license that is older than it may be that of an earlier account with its id.
	return slices.DeleteFunc(owned, func(r query.Record) bool { return !isDated && r.IssuedAt.Before(created) }), err
}

// PaidWith lists the licenses that an order or subscription has paid for. The order key tells it from an earlier one with its id.
func (s *Service) PaidWith(ctx context.Context, ref fact.Ref, key string) (records []query.Record, err error) {
	db := s.db.Read(ctx)
	entry, err := ledger.Entry(db, ref)
	if entry.Fact == nil || fact.AreStrangers(entry.Fact, &fact.Order{KeyHash: fact.HashKey(key)}) {
		return nil, err
	}
	var purchases []rules.Purchase
	if ref.IsOrder() {
		purchases, err = ledger.PaidBy(db, ref)
	} else {
		purchases, err = ledger.PurchasesOf(db, []fact.Ref{ref})
	}
	if err != nil {
		return nil, err
	}
	for _, p := range purchases {
		if p.LicenseID == 0 || p.Standing == rules.TakenOver || query.Find(records, p.LicenseID) != nil {
			continue
		}
		record, err := s.query.Record(ctx, p.LicenseID)
		if err != nil {
			return nil, err
		}
		records = append(records, record)
	}
	return records, nil
}
