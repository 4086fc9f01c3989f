// Package webhooks verifies and stores what the stores send, and feeds it to billing.
package webhooks

import (
	"context"

	"gorm.io/gorm/clause"

	"keybridge/billing"
	"keybridge/lifecycle"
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

// List lists deliveries, without their bodies. An empty status lists all.
func (in *Inbox) List(ctx context.Context, status models.DeliveryStatus, page models.Page) (models.List[models.Delivery], error) {
	query := in.db.Read(ctx).Omit("body").Where(&models.Delivery{Status: status})
	return models.ReadPage(query, page, func(d models.Delivery) int64 { return d.ID })
}

// Retry has a delivery read again. That is safe whatever came of it before.
func (in *Inbox) Retry(ctx context.Context, id int64) (models.Delivery, error) {
	var delivery *models.Delivery
	err := in.licenses.Write(ctx, "admin", func(tx *lifecycle.Tx) (err error) {
		delivery, err = models.Find[models.Delivery](tx.DB.Omit("body").Where("id = ?", id))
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
		if err := tx.Resolve(AlertFailedDelivery, subjectOf(*delivery)); err != nil {
			return err
		}
		return save(tx, delivery)
	})
	if err != nil {
		return models.Delivery{}, err
	}
	in.wake()
	return *delivery, nil
}

// save stores how far deliveries have come. They all exist, but only an insert can give each its own values in one statement.
func save(tx *lifecycle.Tx, deliveries ...*models.Delivery) error {
	if len(deliveries) == 0 {
		return nil
	}
	progress := clause.AssignmentColumns([]string{"about", "status", "outcome", "attempts", "queued_at", "due_ms", "questions"})
	return tx.DB.Omit("body").Clauses(clause.OnConflict{Columns: []clause.Column{{Name: "id"}}, DoUpdates: progress}).Create(deliveries).Error
}
