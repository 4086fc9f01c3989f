package webhooks

import (
	"context"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/models"
)

// This file and erase.go have all the SQL on deliveries.

func pending(db *gorm.DB) *gorm.DB {
	return db.Model(&models.Delivery{}).Where("status = ?", models.DeliveryPending)
}

func (in *Inbox) add(ctx context.Context, delivery models.Delivery) error {
	return in.db.Write(ctx, func(db *gorm.DB) error { return db.Create(new(delivery)).Error })
}

// List lists deliveries, without their bodies. An empty status lists all.
func (in *Inbox) List(ctx context.Context, status models.DeliveryStatus, page models.Page) (models.List[models.Delivery], error) {
	query := in.db.Read(ctx).Omit("body").Where(&models.Delivery{Status: status})
	return models.ReadPage(query, page, func(d models.Delivery) int64 { return d.ID })
}

func findWithoutBody(db *gorm.DB, id int64) (*models.Delivery, error) {
	return models.Find[models.Delivery](db.Omit("body").Where("id = ?", id))
}

// nextBatch gives the ids of the oldest deliveries that are due to be read, as many as fit in memory.
func (in *Inbox) nextBatch(ctx context.Context) (ids []int64, err error) {
	var due []struct{ ID, Size int64 }
	err = pending(in.db.Read(ctx)).Select("id, COALESCE(LENGTH(body), 0) AS size").Order("id").Limit(batchSize).
		Where("questions = '' AND due_ms <= ?", time.Now().UnixMilli()).Scan(&due).Error
	for i, size := 0, int64(0); i < len(due) && size < maxBody; i++ {
		ids, size = append(ids, due[i].ID), size+due[i].Size
	}
	return ids, err
}

// awaitingAnswers gives the ids and questions of a store's deliveries that are due to be asked about.
func (in *Inbox) awaitingAnswers(ctx context.Context, store string) (waiting []models.Delivery, err error) {
	err = pending(in.db.Read(ctx)).Select("id", "questions").Order("id").Limit(100).
		Where("provider = ? AND questions <> '' AND due_ms <= ?", store, time.Now().UnixMilli()).Find(&waiting).Error
	return waiting, err
}

func stillPending(db *gorm.DB, ids []int64) (deliveries []*models.Delivery, err error) {
	err = pending(db).Where("id IN ?", ids).Order("id").Find(&deliveries).Error
	return deliveries, err
}

func (in *Inbox) newestID(ctx context.Context) (id int64, err error) {
	err = in.db.Read(ctx).Raw("SELECT COALESCE(MAX(id), 0) FROM kb_deliveries").Scan(&id).Error
	return id, err
}

func (in *Inbox) anyPendingUpTo(ctx context.Context, id int64) (bool, error) {
	waiting, err := models.Find[models.Delivery](pending(in.db.Read(ctx)).Select("id").Where("id <= ?", id))
	return waiting != nil, err
}

// anyDueUpTo leaves out the deliveries that have failed and wait for their next attempt.
func (in *Inbox) anyDueUpTo(ctx context.Context, id int64) (bool, error) {
	due, err := models.Find[models.Delivery](pending(in.db.Read(ctx)).Select("id").Where("id <= ? AND due_ms <= ?", id, time.Now().UnixMilli()))
	return due != nil, err
}

// saveProgress stores how far deliveries have come. They all exist, but only an insert can give each its own values in one statement.
func saveProgress(db *gorm.DB, deliveries ...*models.Delivery) error {
	progress := clause.AssignmentColumns([]string{"about", "status", "outcome", "attempts", "queued_at", "due_ms", "questions"})
	return models.Insert(db.Omit("body").Session(&gorm.Session{}), deliveries, clause.OnConflict{Columns: []clause.Column{{Name: "id"}}, DoUpdates: progress})
}

func newestFrom(db *gorm.DB, store string) (*models.Delivery, error) {
	return models.Find[models.Delivery](db.Select("id", "received_at").Where("provider = ?", store).Order("id DESC"))
}

// LastHeard gives, by store, when its newest delivery arrived. One that was never heard from has no entry.
func (in *Inbox) LastHeard(ctx context.Context) (map[string]time.Time, error) {
	heard := map[string]time.Time{}
	for _, store := range in.billing.Stores() {
		last, err := newestFrom(in.db.Read(ctx), store.Name())
		if err != nil {
			return nil, err
		}
		if last != nil {
			heard[store.Name()] = last.ReceivedAt
		}
	}
	return heard, nil
}

// Backlog counts the deliveries that have not had their effect, and says how long the oldest has waited.
func (in *Inbox) Backlog(ctx context.Context) (depth int64, age time.Duration, err error) {
	oldest, err := models.Find[models.Delivery](pending(in.db.Read(ctx)).Select("queued_at").Order("id"))
	if oldest == nil {
		return 0, 0, err
	}
	err = pending(in.db.Read(ctx)).Count(&depth).Error
	return depth, max(in.licenses.Now().Sub(oldest.QueuedAt), 0), err
}
