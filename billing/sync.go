package billing

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/internal/clock"
	"keybridge/models"
)

// syncOverlap is how far back each sync starts. A store's times can step back an hour, and its clock may differ from ours.
const syncOverlap = 2 * time.Hour

// SyncState is how far a store has been read.
type SyncState struct {
	Since time.Time `json:"since"`          // all that changed before this has been read
	First time.Time `json:"first,omitzero"` // the earliest that Since has been
	Run   *syncRun  `json:"run,omitempty"`  // a sync that has begun, and goes on from here if it is interrupted
}

type syncRun struct {
	All       bool      `json:"all"`
	StartedAt time.Time `json:"started_at"`
	Position  string    `json:"position"`
	isResumed bool
}

// Progress is told how a sync is getting on. Either func may be nil.
type Progress struct {
	Read   func(records int)
	Worked func(done, total int)
}

func syncNote(store string) string {
	return "sync " + store
}

// SyncState tells how far a store has been read. The first call, which is when
// its credentials were first set, makes that the time from which syncs read.
func (s *Service) SyncState(ctx context.Context, store string) (state SyncState, err error) {
	first, err := json.Marshal(SyncState{Since: s.licenses.Now()})
	if err != nil {
		return state, err
	}
	note, err := models.ReadNote(s.db.Read(ctx), syncNote(store))
	if err == nil && note == "" {
		err = s.db.Write(ctx, func(tx *gorm.DB) (err error) {
			note, err = models.KeepFirstNote(tx, syncNote(store), string(first))
			return err
		})
	}
	if err != nil {
		return state, err
	}
	return state, json.Unmarshal([]byte(note), &state)
}

func (s *Service) saveSyncState(ctx context.Context, store string, state SyncState) error {
	note, err := json.Marshal(state)
	if err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *gorm.DB) error { return models.WriteNote(tx, syncNote(store), string(note)) })
}

// Sync reads what has changed in a store, or all of it, and gives it the effect that webhooks would have had.
// It reports false, and does nothing, while another process is syncing that store.
func (s *Service) Sync(ctx context.Context, store string, all bool, progress Progress) (bool, error) {
	return s.db.WithLease(ctx, syncNote(store), func(ctx context.Context) error {
		state, err := s.SyncState(ctx, store)
		if err != nil {
			return err
		}
		if state.Run != nil && (state.Run.All || !all) {
			all, state.Run.isResumed = false, true
			if state, err = s.syncOnce(ctx, store, state, progress); err != nil {
				return err
			}
		}
		state.Run = &syncRun{All: all, StartedAt: s.licenses.Now()}
		// Saved at once, so that a run which fails at its first page counts as begun.
		if err := s.saveSyncState(ctx, store, state); err != nil {
			return err
		}
		_, err = s.syncOnce(ctx, store, state, progress)
		return err
	})
}

// ReadHistory stores a store's whole history, and leaves working it out to the next Sync of any store.
// A customer who has bought in two stores gets the same key again only if both are read first.
func (s *Service) ReadHistory(ctx context.Context, store string, progress Progress) (bool, error) {
	return s.db.WithLease(ctx, syncNote(store), func(ctx context.Context) error {
		state, err := s.SyncState(ctx, store)
		if err != nil {
			return err
		}
		if state.Run == nil || !state.Run.All {
			state.Run = &syncRun{All: true, StartedAt: s.licenses.Now()}
		} else {
			state.Run.isResumed = true
		}
		_, err = s.readToEnd(ctx, store, state, progress)
		return err
	})
}

// syncOnce first only stores what it reads, and then works it out oldest payment first,
// because which license a purchase belongs to depends on the purchases before it.
func (s *Service) syncOnce(ctx context.Context, store string, state SyncState, progress Progress) (SyncState, error) {
	all := state.Run.All
	state, err := s.readToEnd(ctx, store, state, progress)
	if err != nil && all {
		return state, err
	}
	return state, errors.Join(err, s.workOffBacklog(ctx, store, progress))
}

func (s *Service) readToEnd(ctx context.Context, store string, state SyncState, progress Progress) (SyncState, error) {
	if err := s.read(ctx, store, state, progress); err != nil {
		return state, err
	}
	state = SyncState{Since: state.Run.StartedAt, First: clock.Earlier(cmp.Or(state.First, state.Since), state.Run.StartedAt)}
	return state, s.saveSyncState(ctx, store, state)
}

func (s *Service) read(ctx context.Context, store string, state SyncState, progress Progress) error {
	since, err := s.readsFrom(ctx, state)
	if err == nil {
		err = s.askSkippedAgain(ctx, store)
	}
	if err != nil {
		return err
	}
	arrival, err := ledger.LastDelivery(s.db.Read(ctx))
	if err != nil {
		return err
	}
	return s.Store(store).Changes(ctx, since, state.Run.Position, func(batch Batch) error {
		if err := s.takeSynced(ctx, fact.News{Facts: batch.Facts, Arrival: arrival, Synced: true}, state.Run.isResumed); err != nil {
			return err
		}
		if err := s.licenses.Raise(ctx, batch.Alerts...); err != nil {
			return err
		}
		state.Run.Position = batch.Position
		if err := s.saveSyncState(ctx, store, state); err != nil {
			return err
		}
		if progress.Read != nil {
			progress.Read(batch.Records)
		}
		arrival, err = ledger.LastDelivery(s.db.Read(ctx))
		return err
	})
}

// readsFrom gives the zero time for the whole history.
func (s *Service) readsFrom(ctx context.Context, state SyncState) (time.Time, error) {
	since := clock.Earlier(state.Since, state.Run.StartedAt)
	if state.Run.All {
		return time.Time{}, nil
	}
	// While the clock was ahead, syncs asked for changes in the future, and nothing tells for how long. So all since the beginning is read again.
	if wasAhead := state.Since.Sub(state.Run.StartedAt) > syncOverlap/2; wasAhead {
		firstFact, err := ledger.FirstSeen(s.db.Read(ctx))
		since = clock.Earlier(since, clock.Earlier(cmp.Or(firstFact, since), cmp.Or(state.First, since)))
		return since.Add(-syncOverlap), err
	}
	return since.Add(-syncOverlap), nil
}

// workOffBacklog works out what syncs have stored. One record that fails holds up no other, and stays in the backlog.
func (s *Service) workOffBacklog(ctx context.Context, store string, progress Progress) error {
	total, err := ledger.CountBacklog(s.db.Read(ctx))
	if err != nil {
		return err
	}
	// Another store's history may be only half read, and has to wait for the rest.
	halfRead := map[string]bool{}
	for _, other := range s.stores {
		if other.Name() != store && other.Online() {
			state, err := s.SyncState(ctx, other.Name())
			if err != nil {
				return err
			}
			halfRead[other.Name()] = state.Run != nil && state.Run.All
		}
	}

	skipped, err := s.skipped(ctx, store)
	if err != nil {
		return err
	}
	var failure error
	done := 0
	err = ledger.EachBacklog(s.db.Read(ctx), batchSize, func(refs []fact.Ref) {
		ready := slices.DeleteFunc(slices.Clone(refs), func(ref fact.Ref) bool { return halfRead[ref.Store()] })
		failure = cmp.Or(failure, s.runEach(ctx, ready, backlogCommand(skipped)))
		for range refs {
			if done++; progress.Worked != nil {
				progress.Worked(done, max(done, int(total)))
			}
		}
	})
	return errors.Join(err, failure)
}
