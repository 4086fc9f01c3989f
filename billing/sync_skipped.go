package billing

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
)

// AlertUnfinishedRecord is the kind of alert for a question that a sync had to leave open. Its subject is that question,
// so the alerts are also the list of what to ask again.
const AlertUnfinishedRecord = "unfinished_record"

// retriesPerSync keeps a route that fails for many records from slowing every sync.
const retriesPerSync = 20

// takeSynced stores what a sync has read, with the answers to its questions. hasWaited says that the sync has failed before.
func (s *Service) takeSynced(ctx context.Context, news fact.News, hasWaited bool) error {
	changes, err := s.run(ctx, rules.News{News: news, Via: "sync"})
	if err != nil {
		return err
	}
	return s.askEach(ctx, changes.Outcomes[0].Questions, hasWaited)
}

func (s *Service) askEach(ctx context.Context, questions []fact.Ref, hasWaited bool) error {
	all := fact.News{Answers: true, Synced: true}
	var answered []alert.Key
	for _, question := range questions {
		news, failure := s.Ask(ctx, []fact.Ref{question})
		if failure != nil {
			if err := s.skip(ctx, question, failure, hasWaited); err != nil {
				return err
			}
			continue
		}
		if len(answered) == 0 {
			all.Arrival = news.Arrival
		}
		all.Facts, answered = append(all.Facts, news.Facts...), append(answered, alert.Key{Kind: AlertUnfinishedRecord, Subject: string(question)})
	}
	if len(answered) == 0 {
		return nil
	}
	if err := s.takeSynced(ctx, all, hasWaited); err != nil {
		return err
	}
	return s.licenses.Write(ctx, "sync", func(tx *lifecycle.Tx) error { return tx.Resolve(answered...) })
}

// skip tells the admin of a question that failed. It gives the failure back if the store answers nothing else either,
// or says for the first time that it is busy.
func (s *Service) skip(ctx context.Context, question fact.Ref, failure error, hasWaited bool) error {
	store := s.Store(question.Store())
	skipped, err := s.skipped(ctx, store.Name())
	if err != nil {
		return err
	}
	isWorthWaiting := errors.Is(failure, ErrBusy) && !hasWaited && !slices.Contains(skipped, question)
	if isWorthWaiting || store.Probe(ctx) != nil {
		return failure
	}
	return s.licenses.Raise(ctx, alert.Alert{
		Kind: AlertUnfinishedRecord, Subject: string(question),
		Message: fmt.Sprintf("A sync could not finish %s: %s. It has gone on with what it knows, so a license may be missing, or lack a refund. "+
			"Every sync asks again. Look in the logs of the shop or Stripe for the cause.", s.Name(recordsAskedAbout(question)[0]), store.Redact([]byte(failure.Error()))),
	})
}

// skipped lists a store's open questions.
func (s *Service) skipped(ctx context.Context, store string) (questions []fact.Ref, err error) {
	subjects, err := ledger.AlertSubjects(s.db.Read(ctx), AlertUnfinishedRecord)
	for _, subject := range subjects {
		if question := fact.Ref(subject); question.Store() == store {
			questions = append(questions, question)
		}
	}
	return questions, err
}

func (s *Service) askSkippedAgain(ctx context.Context, store string) error {
	questions, err := s.skipped(ctx, store)
	if err != nil {
		return err
	}
	rand.Shuffle(len(questions), func(i, j int) { questions[i], questions[j] = questions[j], questions[i] })
	return s.askEach(ctx, questions[:min(len(questions), retriesPerSync)], true)
}

// backlogCommand works a record out. One whose details cannot be had does not wait for them, or its buyer would have no license.
func backlogCommand(skipped []fact.Ref) func(fact.Ref) rules.Command {
	var unfinished []fact.Ref
	for _, question := range skipped {
		unfinished = append(unfinished, recordsAskedAbout(question)...)
	}
	return func(ref fact.Ref) rules.Command {
		if slices.Contains(unfinished, ref) {
			return rules.Batch{rules.Backlog(ref), rules.Review(ref)}
		}
		return rules.Backlog(ref)
	}
}

// recordsAskedAbout lists what a question may be about. One for details has only an id, which is that of some kind of order.
func recordsAskedAbout(question fact.Ref) []fact.Ref {
	store, kind, id := question.Parts()
	if kind != fact.KindDetails {
		return []fact.Ref{question}
	}
	return []fact.Ref{fact.NewRef(store, fact.KindOrder, id), fact.NewRef(store, fact.KindInvoice, id), fact.NewRef(store, fact.KindCheckout, id)}
}
