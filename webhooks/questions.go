package webhooks

import (
	"context"
	"strings"
	"time"

	"keybridge/billing"
	"keybridge/lifecycle"
	"keybridge/models"
)

// Answer finishes a store's deliveries that wait for its API. It runs apart from Drain,
// so that an API that is slow or down holds up only the work that needs it.
func (in *Inbox) Answer(ctx context.Context, store string) error {
	for {
		var waiting []models.Delivery
		err := in.db.Read(ctx).Select("id", "questions").Order("id").Limit(100).
			Where("status = ? AND provider = ? AND questions <> '' AND due_ms <= ?", models.DeliveryPending, store, time.Now().UnixMilli()).
			Find(&waiting).Error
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
	var questions []billing.Ref
	for ref := range strings.FieldsSeq(asked.Questions) {
		questions = append(questions, billing.Ref(ref))
	}
	news, err := in.billing.Ask(ctx, questions)
	if err != nil {
		return err
	}
	return in.withPending(ctx, func(tx *lifecycle.Tx, delivery *models.Delivery) error {
		if delivery.Questions != asked.Questions {
			return nil // it was retried meanwhile
		}
		return in.record(tx, delivery, news)
	}, asked.ID)
}

func joinRefs(refs []billing.Ref) string {
	words := make([]string, len(refs))
	for i, ref := range refs {
		words[i] = string(ref)
	}
	return strings.Join(words, " ")
}
