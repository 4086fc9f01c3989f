package webhooks

import (
	"context"
	"strings"

	"keybridge/billing/fact"
	"keybridge/lifecycle"
	"keybridge/models"
)

// Answer finishes a store's deliveries that wait for its API. It runs apart from Drain,
// so that an API that is slow or down holds up only the work that needs it.
func (in *Inbox) Answer(ctx context.Context, store string) error {
	for {
		waiting, err := in.awaitingAnswers(ctx, store)
		if len(waiting) == 0 {
			return err
		}
		anyFailed := false
		ran, err := in.db.WithLease(ctx, "questions "+store, func(ctx context.Context) error {
			for _, delivery := range waiting {
				failure := in.answer(ctx, delivery)
				anyFailed = anyFailed || failure != nil
				if err := in.postponeOn(ctx, delivery.ID, failure); err != nil {
					return err
				}
			}
			return nil
		})
		if !ran || anyFailed || err != nil {
			return err
		}
	}
}

func (in *Inbox) answer(ctx context.Context, asked models.Delivery) error {
	var questions []fact.Ref
	for ref := range strings.FieldsSeq(asked.Questions) {
		questions = append(questions, fact.Ref(ref))
	}
	news, err := in.billing.Ask(ctx, questions)
	if err != nil {
		return err
	}
	return in.withPending(ctx, func(_ *lifecycle.Tx, delivery *models.Delivery) (*fact.News, error) {
		if delivery.Questions != asked.Questions {
			return nil, nil // it was retried meanwhile
		}
		return &news, nil
	}, asked.ID)
}

func joinRefs(refs []fact.Ref) string {
	words := make([]string, len(refs))
	for i, ref := range refs {
		words[i] = string(ref)
	}
	return strings.Join(words, " ")
}
