package outgoing

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/internal/retry"
	"keybridge/lifecycle"
	"keybridge/models"
)

// lockQueue waits for whoever is queueing messages, and keeps others from it until tx ends.
func lockQueue(tx *gorm.DB) error {
	return models.Count(tx, string(lifecycle.ForWebhooks))
}

func pending(db *gorm.DB) *gorm.DB {
	return db.Model(&models.WebhookMessage{}).Where("status = ?", models.WebhookPending)
}

// Messages lists an endpoint's messages of the last 30 days, without their bodies.
func (s *Service) Messages(ctx context.Context, endpointID int64, page models.Page) (models.List[models.WebhookMessage], error) {
	db := s.db.Read(ctx)
	if _, err := findEndpoint(db, endpointID); err != nil {
		return models.List[models.WebhookMessage]{}, err
	}
	return models.ReadPage(db.Omit("body").Where("endpoint_id = ?", endpointID), page, func(m models.WebhookMessage) int64 { return m.ID })
}

// Backlog counts the messages that wait, for all endpoints.
func (s *Service) Backlog(ctx context.Context) (waiting int64, err error) {
	err = pending(s.db.Read(ctx)).Count(&waiting).Error
	return waiting, err
}

func backlogOf(db *gorm.DB, endpointID int64) (waiting int64, err error) {
	err = pending(db).Where("endpoint_id = ?", endpointID).Count(&waiting).Error
	return waiting, err
}

func findActivation(db *gorm.DB, id int64) (*models.Activation, error) {
	return models.Find[models.Activation](db.Where("id = ?", id))
}

func insertMessages(tx *gorm.DB, messages []models.WebhookMessage) error {
	if len(messages) == 0 {
		return nil
	}
	return tx.CreateInBatches(messages, 100).Error
}

func dueMessages(db *gorm.DB) *gorm.DB {
	return pending(db).Where("due_ms <= ?", time.Now().UnixMilli())
}

func nextMessage(db *gorm.DB, endpointID int64) (*models.WebhookMessage, error) {
	return models.Find[models.WebhookMessage](dueMessages(db).Where("endpoint_id = ?", endpointID).Order("attempts, id"))
}

// record stores the outcome of an attempt, with the message and with its endpoint.
func (s *Service) record(ctx context.Context, endpoint models.WebhookEndpoint, message models.WebhookMessage, sent bool, outcome string) error {
	now := s.licenses.Now()
	ofEndpoint := map[string]any{"last_outcome": outcome, "last_tried_at": now, "failures": 0}
	ofMessage := map[string]any{"outcome": outcome, "last_tried_at": now, "attempts": message.Attempts + 1}
	if sent {
		ofMessage["status"], ofMessage["body"] = models.WebhookSent, nil
	} else {
		ofMessage["due_ms"] = retry.NextMs(message.Attempts+1, firstGap, longestMessageGap)
		ofEndpoint["failures"], ofEndpoint["due_ms"] = endpoint.Failures+1, retry.NextMs(endpoint.Failures+1, firstGap, longestEndpointGap)
	}
	// A node that is stopping still notes what it has sent, or that would be sent again.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	return s.db.Write(ctx, func(tx *gorm.DB) error {
		// The failure of an old URL says nothing of the one that replaced it meanwhile.
		stored := tx.Model(&models.WebhookEndpoint{}).Where("id = ? AND url = ?", endpoint.ID, endpoint.URL).Updates(ofEndpoint)
		if stored.Error != nil || stored.RowsAffected == 0 && !sent {
			return stored.Error
		}
		return tx.Model(&models.WebhookMessage{ID: message.ID}).Updates(ofMessage).Error
	})
}

func waitingBodies(tx *gorm.DB, licenseIDs []int64) (messages []models.WebhookMessage, err error) {
	err = pending(tx).Select("id", "body").Where("license_id IN ?", licenseIDs).Find(&messages).Error
	return messages, err
}

func replaceBody(tx *gorm.DB, messageID int64, body []byte) error {
	return pending(tx).Where("id = ?", messageID).Update("body", body).Error
}

func overdue(db *gorm.DB, now time.Time) *gorm.DB {
	return pending(db).Where("queued_at <= ?", now.Add(-patience))
}

func overdueEndpoints(db *gorm.DB, now time.Time) (ids []int64, err error) {
	err = overdue(db, now).Distinct().Pluck("endpoint_id", &ids).Error
	return ids, err
}

// failOverdue gives up an endpoint's overdue messages, and reports whether there were any.
func failOverdue(db *gorm.DB, endpoint models.WebhookEndpoint, now time.Time) (bool, error) {
	which, untried := overdue(db, now).Where("endpoint_id = ?", endpoint.ID), "Not tried: the endpoint was failing."
	switch {
	case !endpoint.Enabled:
		untried = "Not tried: the endpoint was off."
	case endpoint.Failures == 0:
		which = which.Where("attempts > 0") // the rest waited only because no server ran
	}
	lost := which.Updates(map[string]any{
		"status": models.WebhookFailed, "body": nil, "outcome": gorm.Expr("CASE WHEN attempts = 0 THEN ? ELSE outcome END", untried),
	})
	return lost.Error == nil && lost.RowsAffected > 0, lost.Error
}

// finishedMessages gives a batch of the sent and failed messages that were queued by the given time.
func finishedMessages(db *gorm.DB, queuedBy time.Time) (ids []int64, err error) {
	err = db.Model(&models.WebhookMessage{}).Limit(1000).
		Where("status IN ? AND queued_at <= ?", []models.WebhookStatus{models.WebhookSent, models.WebhookFailed}, queuedBy).Pluck("id", &ids).Error
	return ids, err
}

func deleteMessages(tx *gorm.DB, ids []int64) error {
	return tx.Delete(&models.WebhookMessage{}, ids).Error
}
