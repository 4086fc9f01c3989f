package outgoing

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

func allEndpoints(db *gorm.DB) (endpoints []models.WebhookEndpoint, err error) {
	err = db.Order("id DESC").Find(&endpoints).Error
	return endpoints, err
}

func enabledEndpoints(db *gorm.DB) (endpoints []models.WebhookEndpoint, err error) {
	err = db.Select("id", "types").Where("enabled = ?", true).Find(&endpoints).Error
	return endpoints, err
}

func endpointByID(db *gorm.DB, id int64) (*models.WebhookEndpoint, error) {
	return models.Find[models.WebhookEndpoint](db.Where("id = ?", id))
}

// findEndpoint is endpointByID for a caller to whom no endpoint is a refusal.
func findEndpoint(db *gorm.DB, id int64) (*models.WebhookEndpoint, error) {
	row, err := endpointByID(db, id)
	if row == nil && err == nil {
		err = license.Refuse(license.CodeNotFound, "There is no webhook endpoint %d.", id)
	}
	return row, err
}

func insertEndpoint(db *gorm.DB, row *models.WebhookEndpoint) error {
	row.ID = 0 // a run that was rolled back may have set it
	return db.Create(row).Error
}

// updateEndpoint stores what an admin may change, and makes the endpoint and its messages due at once.
func updateEndpoint(db *gorm.DB, row *models.WebhookEndpoint) error {
	row.DueMs = 0
	if err := db.Select("url", "types", "enabled", "due_ms").Updates(row).Error; err != nil {
		return err
	}
	return pending(db).Where("endpoint_id = ? AND attempts > 0", row.ID).Update("due_ms", 0).Error
}

func deleteEndpoint(db *gorm.DB, row *models.WebhookEndpoint) error {
	if err := db.Delete(row).Error; err != nil {
		return err
	}
	return db.Where("endpoint_id = ?", row.ID).Delete(&models.WebhookMessage{}).Error
}

func ready(db *gorm.DB) *gorm.DB {
	return db.Model(&models.WebhookEndpoint{}).Where("enabled = ? AND due_ms <= ?", true, time.Now().UnixMilli())
}

func readyEndpoint(db *gorm.DB, id int64) (*models.WebhookEndpoint, error) {
	return models.Find[models.WebhookEndpoint](ready(db).Where("id = ?", id))
}

func (s *Service) dueEndpoints(ctx context.Context) (ids []int64, err error) {
	db := s.db.Read(ctx)
	err = ready(db).Where("EXISTS (?)", dueMessages(db).Select("1").Where("endpoint_id = kb_webhook_endpoints.id")).Pluck("id", &ids).Error
	return ids, err
}
