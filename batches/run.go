package batches

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/retry"
	"keybridge/lifecycle"
	"keybridge/models"
)

// stepSize is how many licenses share a transaction. Payments wait for one step at most.
const stepSize = 50

// Work runs the started batches to their end. They take turns, so a long or failing one holds up no other.
func (s *Service) Work(ctx context.Context) error {
	if ids, err := runningIDs(s.db.Read(ctx)); len(ids) == 0 {
		return err
	}
	// A second node would do no harm, but take the pauses that are meant for payments.
	_, err := s.db.WithLease(ctx, "batches", s.takeTurns)
	return err
}

func (s *Service) takeTurns(ctx context.Context) error {
	for {
		ids, err := runningIDs(s.db.Read(ctx))
		if err != nil {
			return err
		}
		began := time.Now()
		var failures []error
		for _, id := range ids {
			if err := s.Step(ctx, id); err != nil {
				failures = append(failures, fmt.Errorf("batch %d: %w", id, err))
			}
		}
		if len(failures) == len(ids) {
			return errors.Join(failures...)
		}
		// The lock for billing writes has no queue on SQLite, so it is left free for half of the time.
		if err := retry.Sleep(ctx, min(time.Since(began), time.Second)); err != nil {
			return err
		}
	}
}

// Step gives the next licenses of a running batch their turn, in one transaction. Any number of nodes may call it at once.
func (s *Service) Step(ctx context.Context, id int64) error {
	seen, err := readBatch(s.db.Read(ctx), id)
	if err != nil || seen.State != Running {
		return err
	}
	return s.billing.Write(ctx, causeOf(seen), func(db *gorm.DB, tx *lifecycle.Tx) error {
		b, err := readBatch(db, id)
		if err != nil || b.State != Running {
			return err
		}
		step := s.changeSome
		if b.Action == Issue {
			step = issueSome
		}
		worked, err := step(db, tx, b)
		if err != nil {
			return err
		}
		switch b.Worked += worked; {
		case b.Worked >= b.Reach:
			b.State, b.EndedAt = Done, &tx.Now
		case worked == 0:
			b.State, b.EndedAt = Stopped, &tx.Now
		}
		return saveBatch(db, &b)
	})
}

// changeSome judges each license again, because it may have changed since the draft.
func (s *Service) changeSome(db *gorm.DB, tx *lifecycle.Tx, b models.Batch) (int, error) {
	ids, err := itemsWith(db, b.ID, Waiting, stepSize)
	if err != nil {
		return 0, err
	}
	candidates, err := readCandidates(db, ids, s.licenses.Rules().Grace)
	if err != nil {
		return 0, err
	}
	byOutcome := map[string][]int64{}
	for _, c := range candidates {
		outcome := cmp.Or(reasonToSkip(b, c, tx.Now), Changed)
		byOutcome[outcome] = append(byOutcome[outcome], c.ID)
	}
	switch b.Action {
	case AddDays:
		err = s.billing.GiveDays(db, tx, causeOf(b), b.Days, byOutcome[Changed])
	case Suspend:
		err = tx.PlaceAdminHolds(byOutcome[Changed])
	case Reinstate:
		err = tx.LiftAdminHolds(byOutcome[Changed])
	}
	if err != nil {
		return 0, err
	}
	return len(candidates), updateItems(db, b.ID, byOutcome)
}

func issueSome(db *gorm.DB, tx *lifecycle.Tx, b models.Batch) (int, error) {
	plan, refusal := planOf(tx.Catalog, b.Product, b.Plan)
	if plan == nil {
		slog.Warn("a batch stops, because its plan is gone", "batch", b.ID, "reason", refusal)
		return 0, nil
	}
	ids, err := tx.IssueForDeal(b.Deal, plan, b.Term, min(stepSize, b.Reach-b.Worked))
	if err != nil {
		return 0, err
	}
	return len(ids), insertItems(db, b.ID, map[string][]int64{Changed: ids})
}
