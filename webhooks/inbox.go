// Package webhooks verifies and stores what the stores send, and feeds it to billing.
package webhooks

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/billing"
	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Inbox holds every signed delivery until it has had its effect.
type Inbox struct {
	db         *models.DB
	licenses   *lifecycle.Service
	billing    *billing.Service
	dataDir    string
	arrived    chan struct{}
	largeTurns chan struct{}
	refused    tally
}

// New makes an Inbox for billing's stores.
func New(db *models.DB, licenses *lifecycle.Service, billing *billing.Service, dataDir string) *Inbox {
	return &Inbox{
		db: db, licenses: licenses, billing: billing, dataDir: dataDir,
		arrived: make(chan struct{}, 1), largeTurns: make(chan struct{}, largeAtOnce),
	}
}

// Arrived signals that this node has stored a delivery, so that a worker need not wait for its next round.
func (in *Inbox) Arrived() <-chan struct{} {
	return in.arrived
}

func (in *Inbox) wake() {
	select {
	case in.arrived <- struct{}{}:
	default:
	}
}

// Await gives the workers some time for the deliveries that have arrived so far.
func (in *Inbox) Await(ctx context.Context, patience time.Duration) error {
	newest, err := in.newestID(ctx)
	for due, until := true, time.Now().Add(patience); due && err == nil && time.Now().Before(until); {
		if due, err = in.anyDueUpTo(ctx, newest); due {
			time.Sleep(20 * time.Millisecond)
		}
	}
	return err
}

// Retry has a delivery read again. That is safe whatever came of it before.
func (in *Inbox) Retry(ctx context.Context, id int64) (models.Delivery, error) {
	var delivery *models.Delivery
	err := in.billing.Write(ctx, "admin", func(db *gorm.DB, tx *lifecycle.Tx) (err error) {
		delivery, err = findWithoutBody(db, id)
		switch {
		case err != nil:
			return err
		case delivery == nil:
			return license.Refuse(license.CodeNotFound, "There is no delivery %d.", id)
		case delivery.Erased:
			return license.Refuse(license.CodeConflict, "The body of delivery %d has been erased, so it cannot be read again.", id)
		}
		delivery.Status, delivery.Outcome, delivery.Attempts, delivery.QueuedAt, delivery.DueMs = models.DeliveryPending, "", 0, tx.Now, 0
		delivery.Questions = ""
		if err := tx.Resolve(alert.Key{Kind: AlertFailedDelivery, Subject: subjectOf(*delivery)}); err != nil {
			return err
		}
		return saveProgress(db, delivery)
	})
	if err != nil {
		return models.Delivery{}, err
	}
	in.wake()
	return *delivery, nil
}
