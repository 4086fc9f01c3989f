package query

import (
	"context"

	"keybridge/models"
)

// Alerts lists the open alerts.
func (r *Reader) Alerts(ctx context.Context, page models.Page) (models.List[models.Alert], error) {
	return models.ReadPage(r.db.Read(ctx).Where("dismissed_at IS NULL"), page, func(a models.Alert) int64 { return a.ID })
}

// CountAlerts counts the open alerts.
func (r *Reader) CountAlerts(ctx context.Context) (open int64, err error) {
	err = r.db.Read(ctx).Model(&models.Alert{}).Where("dismissed_at IS NULL").Count(&open).Error
	return open, err
}

// Alert finds an alert of a kind, open or dismissed, or gives nil.
func (r *Reader) Alert(ctx context.Context, id int64, kind string) (*models.Alert, error) {
	return models.Find[models.Alert](r.db.Read(ctx).Where("id = ? AND kind = ?", id, kind))
}
