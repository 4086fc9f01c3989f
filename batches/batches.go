// Package batches does one thing to all the licenses that a filter finds, or issues the keys of a deal.
//
// A batch is first a draft, which lists its licenses and changes none. Once started, it works through that list
// in short transactions. Each ticks off what it changes, so no crash, retry or second node does anything twice.
package batches

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/billing"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// The states of a batch.
const (
	listing = "listing" // its draft is not whole yet
	Draft   = "draft"
	Running = "running"
	Done    = "done"
	Stopped = "stopped"
)

// draftLife is how long a draft's numbers are trusted.
const draftLife = time.Hour

// Service drafts and runs batches.
type Service struct {
	db       *models.DB
	licenses *lifecycle.Service
	billing  *billing.Service
	query    *query.Reader
	started  chan struct{}
}

// New makes a Service. It starts nothing.
func New(db *models.DB, licenses *lifecycle.Service, billing *billing.Service, reader *query.Reader) *Service {
	return &Service{db: db, licenses: licenses, billing: billing, query: reader, started: make(chan struct{}, 1)}
}

// Report is a batch with what has become of its licenses.
type Report struct {
	models.Batch
	Outcomes map[string]int // how many licenses have each
	// Repeats warns of a draft that may have been done before. It counts its licenses
	// that were given days in the last week, or the keys that its deal has already.
	Repeats int
}

// Report reads one batch.
func (s *Service) Report(ctx context.Context, id int64) (r Report, err error) {
	db := s.db.Read(ctx)
	if r.Batch, err = readBatch(db, id); err != nil {
		return r, err
	}
	if r.Outcomes, err = countOutcomes(db, id); err != nil || r.State != Draft {
		return r, err
	}
	switch r.Action {
	case AddDays:
		r.Repeats, err = countGivenSince(db, id, s.licenses.Now().AddDate(0, 0, -7))
	case Issue:
		r.Repeats, err = countKeysOf(db, r.Deal)
	}
	return r, err
}

// Start confirms a draft. For a batch that has been started it does nothing, so it is safe to repeat.
func (s *Service) Start(ctx context.Context, cause string, id int64) error {
	err := s.change(ctx, id, func(b *models.Batch, now time.Time) error {
		switch {
		case b.State != Draft:
		case b.Reach == 0:
			return license.Refuse(license.CodeConflict, "This batch would change no license.")
		case now.Sub(b.DraftedAt) > draftLife:
			return license.Refuse(license.CodeConflict, "This draft is more than an hour old, so nothing was done. Make a new one, to see today's numbers.")
		default:
			b.State, b.StartedBy, b.StartedAt = Running, cause, &now
		}
		return nil
	})
	select {
	case s.started <- struct{}{}:
	default:
	}
	return err
}

// Stop ends a running batch for good. What it has done stays.
func (s *Service) Stop(ctx context.Context, id int64) error {
	return s.change(ctx, id, func(b *models.Batch, now time.Time) error {
		switch b.State {
		case Draft:
			return license.Refuse(license.CodeConflict, "This batch has not been started.")
		case Running:
			b.State, b.EndedAt = Stopped, &now
		}
		return nil
	})
}

// change takes the lock for billing writes, as each step of a batch does.
func (s *Service) change(ctx context.Context, id int64, change func(b *models.Batch, now time.Time) error) error {
	return s.billing.Write(ctx, "", func(db *gorm.DB, tx *lifecycle.Tx) error {
		b, err := readBatch(db, id)
		if err != nil {
			return err
		}
		if err := change(&b, tx.Now); err != nil {
			return err
		}
		return saveBatch(db, &b)
	})
}

// Started signals that this node has started a batch.
func (s *Service) Started() <-chan struct{} {
	return s.started
}
