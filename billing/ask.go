package billing

import (
	"context"
	"fmt"
	"slices"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/lifecycle/license"
)

// Ask puts questions to the stores' APIs. It must not be called inside a transaction.
func (s *Service) Ask(ctx context.Context, questions []fact.Ref) (fact.News, error) {
	arrival, err := ledger.LastDelivery(s.db.Read(ctx))
	if err != nil {
		return fact.News{}, err
	}
	news := fact.News{Arrival: arrival, Answers: true}
	for _, ref := range questions {
		if !s.online(ref.Store()) {
			return fact.News{}, license.Refuse(license.CodeConflict, "%s has to be read from the API, and its credentials are no longer set", s.Name(ref))
		}
		facts, err := s.Store(ref.Store()).Fetch(ctx, ref)
		if err != nil {
			return fact.News{}, err
		}
		news.Facts = append(news.Facts, facts...)
	}
	return news, nil
}

// take records news, and then the answers to the questions that it raises.
func (s *Service) take(ctx context.Context, about fact.Ref, via string, news fact.News) error {
	for {
		changes, err := s.run(ctx, rules.News{News: news, About: about, Via: via})
		if err != nil || len(changes.Outcomes[0].Questions) == 0 {
			return err
		}
		if news, err = s.Ask(ctx, changes.Outcomes[0].Questions); err != nil {
			return err
		}
	}
}

// ConfirmLapsed reads again the subscriptions of licenses whose sites are about to be released, in case a
// renewal's webhook was lost. It gives the licenses that it could check, and so leaves out those of a store that is down.
func (s *Service) ConfirmLapsed(ctx context.Context, ids []int64) (checked []int64, failure error) {
	down := map[string]bool{}
	for _, id := range ids {
		subscriptions, err := ledger.SubscriptionsWithSites(s.db.Read(ctx), id)
		if err != nil {
			return checked, err
		}
		for _, ref := range subscriptions {
			if !s.online(ref.Store()) || ref.IsRetired() || down[ref.Store()] {
				continue
			}
			if err := s.readAgain(ctx, ref); err != nil {
				down[ref.Store()], failure = true, fmt.Errorf("keeping sites until %s can be read: %w", s.Name(ref), err)
			}
		}
		if !slices.ContainsFunc(subscriptions, func(ref fact.Ref) bool { return down[ref.Store()] }) {
			checked = append(checked, id)
		}
	}
	return checked, failure
}

func (s *Service) readAgain(ctx context.Context, ref fact.Ref) error {
	news, err := s.Ask(ctx, []fact.Ref{ref})
	if err != nil {
		return err
	}
	return s.take(ctx, ref, "read again", news)
}
