// Package billing turns what the stores say into licenses. It loads what bears on the news
// (package ledger), decides (package rules), and has the changes written. It also syncs, and serves receipts and order notes.
package billing

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// batchSize is how many stored records share a transaction.
const batchSize = 200

// Service takes in what the stores say.
type Service struct {
	db       *models.DB
	licenses *lifecycle.Service
	query    *query.Reader
	stores   []Store
	settings rules.Settings
}

// New makes a Service for the stores.
func New(db *models.DB, licenses *lifecycle.Service, reader *query.Reader, stores ...Store) *Service {
	settings := rules.Settings{Grace: licenses.Rules().Grace, Stores: map[string]rules.Store{}, ReferenceOf: licenses.ReferenceOf}
	for _, store := range stores {
		settings.Stores[store.Name()] = rules.Store{Wording: store.Wording(), Online: store.Online()}
	}
	return &Service{db: db, licenses: licenses, query: reader, stores: stores, settings: settings}
}

// Write runs fn in a transaction that holds the lock for billing writes. db is for the caller's own tables. fn may run more than once.
func (s *Service) Write(ctx context.Context, cause string, fn func(db *gorm.DB, tx *lifecycle.Tx) error) error {
	return s.db.Write(ctx, func(db *gorm.DB) error {
		return s.licenses.Join(db, cause, func(tx *lifecycle.Tx) error { return fn(db, tx) })
	})
}

// Run loads, decides and applies, inside Write.
func (s *Service) Run(db *gorm.DB, tx *lifecycle.Tx, cmd rules.Command) (rules.Changes, error) {
	state, changes, err := s.decide(db, tx, cmd)
	if err != nil {
		return changes, err
	}
	return changes, apply(db, tx, changes, state.LastIDs)
}

func (s *Service) decide(db *gorm.DB, tx *lifecycle.Tx, cmd rules.Command) (rules.State, rules.Changes, error) {
	state, err := ledger.Load(db, cmd.Scope(), s.settings, tx.Catalog)
	if err != nil {
		return state, rules.Changes{}, err
	}
	changes := rules.Decide(state, cmd, tx.Catalog, tx.Now)
	return state, changes, changes.Refusal
}

func apply(db *gorm.DB, tx *lifecycle.Tx, changes rules.Changes, last rules.IDs) error {
	if err := ledger.Save(db, changes, last); err != nil {
		return err
	}
	if err := tx.SaveCustomers(changes.Customers, last.Customer); err != nil {
		return err
	}
	if err := tx.Apply(changes.Licenses...); err != nil {
		return err
	}
	if err := tx.Resolve(changes.Resolved...); err != nil {
		return err
	}
	return tx.Raise(changes.Alerts...)
}

// run is Run in a transaction of its own.
func (s *Service) run(ctx context.Context, cmd rules.Command) (changes rules.Changes, err error) {
	err = s.Write(ctx, "billing", func(db *gorm.DB, tx *lifecycle.Tx) error {
		changes, err = s.Run(db, tx, cmd)
		return err
	})
	return changes, err
}

// runEach runs a command for each of some stored records, many to a transaction. If that fails each is
// tried alone, so that one bad record holds up no other. It gives the first failure.
func (s *Service) runEach(ctx context.Context, refs []fact.Ref, command func(fact.Ref) rules.Command) (failure error) {
	for chunk := range slices.Chunk(refs, batchSize) {
		var batch rules.Batch
		for _, ref := range chunk {
			batch = append(batch, command(ref))
		}
		if _, err := s.run(ctx, batch); err == nil {
			continue
		}
		for _, ref := range chunk {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if _, err := s.run(ctx, command(ref)); err != nil {
				failure = cmp.Or(failure, fmt.Errorf("%s: %w", s.Name(ref), err))
			}
		}
	}
	return failure
}
