package webhooks

import (
	"context"
	"fmt"
	"strings"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/internal/text"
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
	return in.withPending(ctx, func(_ *gorm.DB, _ *lifecycle.Tx, delivery *models.Delivery) (*fact.News, error) {
		if delivery.Questions != asked.Questions {
			return nil, nil // it was retried meanwhile
		}
		if wasHint := delivery.About == ""; wasHint {
			return in.followHint(delivery, news), nil
		}
		return &news, nil
	}, asked.ID)
}

// followHint gives what the store said of the record that a delivery hinted at. If it said nothing, the delivery leaves no trace:
// a staging copy's ids are those that the store will give out next.
func (in *Inbox) followHint(delivery *models.Delivery, news fact.News) *fact.News {
	hint := fact.Ref(delivery.Questions)
	saysNothing := func(f fact.Fact) bool {
		account, isAccount := f.(*fact.Account)
		return isAccount && account.AsOf.IsZero()
	}
	if len(news.Facts) == 0 || saysNothing(news.Facts[0]) {
		outcome := fmt.Sprintf("It came from %s, and the shop itself has no news of %s.", delivery.Source, in.billing.Name(hint))
		delivery.Status, delivery.Questions, delivery.Outcome = models.DeliveryIgnored, "", text.Line(outcome, maxOutcome)
		return nil
	}
	delivery.About = string(hint)
	return &news
}

func joinRefs(refs []fact.Ref) string {
	words := make([]string, len(refs))
	for i, ref := range refs {
		words[i] = string(ref)
	}
	return strings.Join(words, " ")
}
