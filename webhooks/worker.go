package webhooks

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strconv"
	"time"

	"gorm.io/gorm"

	"keybridge/billing"
	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/internal/retry"
	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
	"keybridge/models"
)

// AlertFailedDelivery is the kind of alert for a delivery that has been failing for a day.
const AlertFailedDelivery = "failed_delivery"

const (
	patience  = 24 * time.Hour // how long a delivery is tried
	batchSize = 100            // deliveries in one transaction, which activations of their licenses wait for
)

// Drain gives every delivery that is due its effect, oldest first. Any number of nodes may do so at once:
// a delivery is marked done in the transaction that moves its licenses.
func (in *Inbox) Drain(ctx context.Context) error {
	for {
		ids, err := in.nextBatch(ctx)
		if len(ids) == 0 {
			return err
		}
		if len(ids) > 1 {
			if err = in.withPending(ctx, in.read, ids...); err == nil {
				continue
			}
			slog.Info("a batch of deliveries failed, so each is tried alone", "error", err)
		}
		for _, id := range ids {
			if err := in.postponeOn(ctx, id, in.withPending(ctx, in.read, id)); err != nil {
				return err
			}
		}
	}
}

// WorkOff drains the inbox, and reports whether all that was in it has had its effect.
func (in *Inbox) WorkOff(ctx context.Context) (bool, error) {
	newest, err := in.newestID(ctx)
	if err != nil {
		return false, err
	}
	if err := in.Drain(ctx); err != nil {
		return false, err
	}
	waiting, err := in.anyPendingUpTo(ctx, newest)
	return !waiting && err == nil, err
}

// step does what is next for one delivery, and gives the news that it has for billing, if any.
type step func(*gorm.DB, *lifecycle.Tx, *models.Delivery) (*fact.News, error)

// withPending takes a step with each delivery, but for those that another worker has finished.
// Billing then decides on all their news at once, in the same transaction.
func (in *Inbox) withPending(ctx context.Context, next step, ids ...int64) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("panic while reading a delivery", "deliveries", ids, "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal fault: %v", cause)
		}
	}()
	return in.billing.Write(ctx, "inbox", func(db *gorm.DB, tx *lifecycle.Tx) error {
		deliveries, err := stillPending(db, ids)
		if err != nil {
			return err
		}
		var batch rules.Batch
		var withNews []*models.Delivery
		for _, delivery := range deliveries {
			delivery.Attempts++
			news, err := next(db, tx, delivery)
			if err != nil {
				return err
			}
			if news != nil {
				command := rules.News{News: *news, About: fact.Ref(delivery.About), Via: fmt.Sprint("delivery ", delivery.ID)}
				batch, withNews = append(batch, command), append(withNews, delivery)
			}
		}
		if err := in.record(db, tx, batch, withNews); err != nil {
			return err
		}
		return saveProgress(db, deliveries...)
	})
}

// read has the store's adapter reduce a delivery to facts.
func (in *Inbox) read(db *gorm.DB, tx *lifecycle.Tx, delivery *models.Delivery) (_ *fact.News, err error) {
	if delivery.Questions != "" {
		return nil, nil // another worker has read it
	}
	stored := billing.Delivery{ID: delivery.ID, Topic: delivery.Topic, Source: delivery.Source, Body: delivery.Body}
	if stored.Source != "" {
		if stored.Shop, err = tx.Shop(stored.Source); err != nil {
			return nil, err
		}
	}
	reading := in.billing.Store(delivery.Provider).Read(stored)
	if err := tx.Resolve(reading.Resolved...); err != nil {
		return nil, err
	}
	if err := tx.Raise(reading.Alerts...); err != nil {
		return nil, err
	}
	if reading.Lost {
		if err := in.billing.RequestSync(db, delivery.Provider); err != nil {
			return nil, err
		}
	}
	if reading.Hint != "" {
		delivery.About, delivery.Questions, delivery.Outcome = "", string(reading.Hint), waitingForAPI
		return nil, nil
	}
	if len(reading.Facts) == 0 {
		delivery.Status, delivery.Outcome = models.DeliveryIgnored, text.Line(reading.Ignored, maxOutcome)
		return nil, nil
	}
	delivery.About = string(reading.Facts[0].About())
	return &fact.News{Facts: reading.Facts, Arrival: delivery.ID}, nil
}

const (
	maxOutcome    = 1000
	waitingForAPI = "Waiting for an answer from the shop or Stripe."
)

// record gives the deliveries' news its effect. A delivery is then done, unless that takes an answer from the store's API.
func (in *Inbox) record(db *gorm.DB, tx *lifecycle.Tx, news rules.Batch, deliveries []*models.Delivery) error {
	if len(news) == 0 {
		return nil
	}
	changes, err := in.billing.Run(db, tx, news)
	if err != nil {
		return err
	}
	var forgotten []int64
	for i, outcome := range changes.Outcomes {
		delivery := deliveries[i]
		delivery.Status, delivery.Outcome = models.DeliveryDone, "Recorded "+outcome.Name+"."
		if delivery.Questions = joinRefs(outcome.Questions); delivery.Questions != "" {
			delivery.Status, delivery.Outcome = models.DeliveryPending, waitingForAPI
		}
		if outcome.Forgotten {
			forgotten = append(forgotten, delivery.ID)
		}
	}
	return eraseBodiesOf(db, forgotten)
}

// postponeOn sets the next attempt of a delivery that failed, with growing gaps, or gives it up after a day.
func (in *Inbox) postponeOn(ctx context.Context, id int64, failure error) error {
	if failure == nil {
		return nil
	}
	return in.withPending(ctx, func(_ *gorm.DB, tx *lifecycle.Tx, delivery *models.Delivery) (*fact.News, error) {
		slog.Warn("a delivery failed", "delivery", delivery.ID, "attempt", delivery.Attempts, "error", failure)
		delivery.Outcome = text.Line(failure.Error(), maxOutcome)
		if tx.Now.Sub(delivery.QueuedAt) < patience {
			delivery.DueMs = retry.NextMs(delivery.Attempts, time.Second, 5*time.Minute)
			return nil, nil
		}
		delivery.Status = models.DeliveryFailed
		return nil, tx.Raise(alert.Alert{
			Kind: AlertFailedDelivery, Subject: subjectOf(*delivery),
			Message: fmt.Sprintf("%s delivery %d (%s) has been failing for a day: %s. Mend the cause, then retry the delivery.",
				in.billing.Title(delivery.Provider), delivery.ID, delivery.Topic, failure),
		})
	}, id)
}

func subjectOf(delivery models.Delivery) string {
	return strconv.FormatInt(delivery.ID, 10)
}
