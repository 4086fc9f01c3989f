package billing

import (
	"context"
	"fmt"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// CountUntiedImports counts the imported licenses that name no order or subscription, and that no payment has found.
// A sync of the whole history gives their orders second keys.
func (s *Service) CountUntiedImports(ctx context.Context) (int, error) {
	total, err := ledger.CountUntiedImports(s.db.Read(ctx))
	return int(total), err
}

// recordsAtOnce bounds the memory of counting, which takes about 11 KiB for each record.
const recordsAtOnce = 15_000

// NewKeys is how many keys a sync would issue.
type NewKeys struct {
	Count int
	Rough bool // the history was counted in parts, so a renewal or refund may have missed the purchase that it belongs to
}

// ForeseeFullSync counts the keys that syncing the whole history of the stores would issue.
// It keeps what it reads in memory, because a running server would work out whatever it stored.
func (s *Service) ForeseeFullSync(ctx context.Context, stores []string, read func(records int)) (keys NewKeys, err error) {
	f := foresight{Service: s, asked: map[fact.Ref]bool{}}
	if f.catalog, err = s.licenses.Catalog(ctx); err != nil {
		return keys, err
	}
	if f.arrival, err = ledger.LastDelivery(s.db.Read(ctx)); err != nil {
		return keys, err
	}
	records := 0
	for _, store := range stores {
		err := s.Store(store).Changes(ctx, time.Time{}, "", func(batch Batch) error {
			if records >= recordsAtOnce && batch.Records > 0 {
				if err := f.countKeys(ctx); err != nil {
					return err
				}
				records, keys.Rough = 0, true
			}
			f.hear(batch.Facts, false)
			records += batch.Records
			read(batch.Records)
			return nil
		})
		if err != nil {
			return keys, fmt.Errorf("%s: %w", s.Title(store), err)
		}
	}
	err = f.countKeys(ctx)
	keys.Count = f.keys
	return keys, err
}

// foresight is a sync that stores nothing.
type foresight struct {
	*Service
	catalog *catalog.Catalog
	arrival int64
	keys    int

	news    rules.Batch
	asked   map[fact.Ref]bool
	skipped []fact.Ref // the questions that failed
}

// countKeys works out the news so far, and forgets it.
func (f *foresight) countKeys(ctx context.Context) error {
	state, err := f.stateWithAnswers(ctx)
	if err != nil {
		return err
	}
	for _, change := range rules.Decide(state, f.backlogOf(state), f.catalog, f.licenses.Now()).Licenses {
		if change.Action == license.Issue {
			f.keys++
		}
	}
	f.news, f.asked, f.skipped = nil, map[fact.Ref]bool{}, nil
	return nil
}

func (f *foresight) hear(facts []fact.Fact, areAnswers bool) {
	f.news = append(f.news, rules.News{News: fact.News{Facts: facts, Arrival: f.arrival, Synced: true, Answers: areAnswers}})
}

// stateWithAnswers gives the state after all the news, once that raises no further question.
func (f *foresight) stateWithAnswers(ctx context.Context) (rules.State, error) {
	for {
		scope := f.news.Scope()
		scope.WorksOut = true
		state, err := ledger.Load(f.db.Read(ctx), scope, f.settings, f.catalog)
		if err != nil {
			return state, err
		}
		changes, askedBefore := rules.Decide(state, f.news, f.catalog, f.licenses.Now()), len(f.asked)
		for _, outcome := range changes.Outcomes {
			if err := f.ask(ctx, outcome.Questions); err != nil {
				return state, err
			}
		}
		if len(f.asked) == askedBefore {
			return state.With(changes), nil
		}
	}
}

// ask goes on without an answer, as a sync does, unless the store answers nothing else either.
func (f *foresight) ask(ctx context.Context, questions []fact.Ref) error {
	for _, question := range questions {
		if f.asked[question] {
			continue
		}
		f.asked[question] = true
		switch answer, err := f.Ask(ctx, []fact.Ref{question}); {
		case err == nil:
			f.hear(answer.Facts, true)
		case f.Store(question.Store()).Probe(ctx) != nil:
			return fmt.Errorf("%s: %w", f.Title(question.Store()), err)
		default:
			f.skipped = append(f.skipped, question)
		}
	}
	return nil
}

// backlogOf works out the records that the news has left waiting, oldest payment first.
func (f *foresight) backlogOf(state rules.State) (backlog rules.Batch) {
	waiting := slices.DeleteFunc(slices.Clone(state.Facts), func(e fact.Entry) bool { return e.BacklogAt == nil })
	slices.SortStableFunc(waiting, func(a, b fact.Entry) int { return a.BacklogAt.Compare(*b.BacklogAt) })
	command := backlogCommand(f.skipped)
	for _, entry := range waiting {
		backlog = append(backlog, command(entry.Ref))
	}
	return backlog
}
