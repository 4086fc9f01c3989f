package webhooks

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strconv"
	"time"

	"keybridge/billing"
	"keybridge/internal/retry"
	"keybridge/internal/text"
	"keybridge/lifecycle"
	"keybridge/models"
)

// AlertFailedDelivery is the kind of alert for a delivery that has been failing for a day.
const AlertFailedDelivery = "failed_delivery"

const (
	patience  = 24 * time.Hour // how long a delivery is tried
	batchSize = 32             // deliveries in one transaction, which activations of their licenses wait for
)

// Drain gives every delivery that is due its effect, oldest first. Any number of nodes may do so at once:
// a delivery is marked done in the transaction that moves its licenses.
func (in *Inbox) Drain(ctx context.Context) error {
	for {
		var due []struct{ ID, Size int64 }
		err := in.db.Read(ctx).Model(&models.Delivery{}).Select("id, COALESCE(LENGTH(body), 0) AS size").Order("id").Limit(batchSize).
			Where("status = ? AND questions = '' AND due_ms <= ?", models.DeliveryPending, time.Now().UnixMilli()).Scan(&due).Error
		if len(due) == 0 {
			return err
		}
		var ids []int64
		for i, size := 0, int64(0); i < len(due) && size < maxBody; i++ {
			ids, size = append(ids, due[i].ID), size+due[i].Size
		}
		if err := in.applyBatch(ctx, ids); err != nil {
			return err
		}
	}
}

// applyBatch commits many deliveries at once. If that fails, each gets a transaction of its own, so that a bad one fails alone.
func (in *Inbox) applyBatch(ctx context.Context, ids []int64) error {
	if len(ids) > 1 && in.withPending(ctx, in.apply, ids...) == nil {
		return nil
	}
	for _, id := range ids {
		if err := in.postponeOn(ctx, id, in.withPending(ctx, in.apply, id)); err != nil {
			return err
		}
	}
	return nil
}

// WorkOff drains the inbox, and reports whether all that was in it has had its effect.
func (in *Inbox) WorkOff(ctx context.Context) (bool, error) {
	var newest int64
	if err := in.db.Read(ctx).Raw("SELECT COALESCE(MAX(id), 0) FROM kb_deliveries").Scan(&newest).Error; err != nil {
		return false, err
	}
	if err := in.Drain(ctx); err != nil {
		return false, err
	}
	waiting, err := models.Find[models.Delivery](in.db.Read(ctx).Select("id").Where("status = ? AND id <= ?", models.DeliveryPending, newest))
	return waiting == nil && err == nil, err
}

// withPending changes deliveries in one transaction, but for those that another worker has finished.
func (in *Inbox) withPending(ctx context.Context, change func(*lifecycle.Tx, *models.Delivery) error, ids ...int64) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("panic while reading a delivery", "deliveries", ids, "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal fault: %v", cause)
		}
	}()
	return in.licenses.Write(ctx, "inbox", func(tx *lifecycle.Tx) error {
		var pending []*models.Delivery
		if err := tx.DB.Where("id IN ? AND status = ?", ids, models.DeliveryPending).Order("id").Find(&pending).Error; err != nil {
			return err
		}
		for _, delivery := range pending {
			tx.Begin(fmt.Sprintf("delivery %d", delivery.ID))
			delivery.Attempts++
			if err := change(tx, delivery); err != nil {
				return err
			}
			delivery.Outcome = text.Line(delivery.Outcome, 1000)
		}
		return save(tx, pending...)
	})
}

func (in *Inbox) apply(tx *lifecycle.Tx, delivery *models.Delivery) error {
	if delivery.Questions != "" {
		return nil // another worker has read it
	}
	reading, err := in.billing.Store(delivery.Provider).Read(tx, *delivery)
	if err != nil {
		return err
	}
	if len(reading.Facts) == 0 {
		delivery.Status, delivery.Outcome = models.DeliveryIgnored, reading.Ignored
		return nil
	}
	delivery.About = string(reading.Facts[0].About())
	return in.record(tx, delivery, billing.News{Facts: reading.Facts, Arrival: delivery.ID})
}

// record gives news its effect. The delivery is done unless that takes an answer from the store's API.
func (in *Inbox) record(tx *lifecycle.Tx, delivery *models.Delivery, news billing.News) error {
	about := billing.Ref(delivery.About).Name()
	tx.Cause = fmt.Sprintf("%s, delivery %d", about, delivery.ID)
	result, err := in.billing.Record(tx, news)
	delivery.Status, delivery.Outcome, delivery.Questions = models.DeliveryDone, "Recorded "+about+".", joinRefs(result.Questions)
	if err == nil && result.Forgotten {
		err = eraseBodies(tx.DB.Where("id = ?", delivery.ID))
	}
	if len(result.Questions) > 0 {
		delivery.Status, delivery.Outcome = models.DeliveryPending, "Waiting for the store's API."
	}
	return err
}

// postponeOn postpones a delivery if its attempt failed.
func (in *Inbox) postponeOn(ctx context.Context, id int64, failure error) error {
	if failure == nil {
		return nil
	}
	return in.withPending(ctx, func(tx *lifecycle.Tx, d *models.Delivery) error { return postpone(tx, d, failure) }, id)
}

// postpone sets a delivery's next attempt, with growing gaps, or gives it up after a day.
func postpone(tx *lifecycle.Tx, delivery *models.Delivery, failure error) error {
	slog.Warn("a delivery failed", "delivery", delivery.ID, "attempt", delivery.Attempts, "error", failure)
	delivery.Outcome = failure.Error()
	if tx.Now.Sub(delivery.QueuedAt) < patience {
		delivery.DueMs = retry.NextMs(delivery.Attempts, time.Second, 5*time.Minute)
		return nil
	}
	delivery.Status = models.DeliveryFailed
	return tx.Raise(lifecycle.Alert{
		Kind: AlertFailedDelivery, Subject: subjectOf(*delivery),
		Message: fmt.Sprintf("%s delivery %d (%s) has been failing for a day: %s. Mend the cause, then retry the delivery.",
			billing.StoreName(delivery.Provider), delivery.ID, delivery.Topic, failure),
	})
}

func subjectOf(delivery models.Delivery) string {
	return strconv.FormatInt(delivery.ID, 10)
}
