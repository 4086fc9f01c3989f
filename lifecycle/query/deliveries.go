package query

import (
	"context"
	"time"

	"keybridge/models"
)

// CountFailedDeliveries counts the incoming webhooks that wait for an admin to retry them.
func (r *Reader) CountFailedDeliveries(ctx context.Context) (failed int64, err error) {
	err = r.db.Read(ctx).Model(&models.Delivery{}).Where("status = ?", models.DeliveryFailed).Count(&failed).Error
	return failed, err
}

// CountLateDeliveries counts the incoming webhooks that have been pending for longer than patience.
func (r *Reader) CountLateDeliveries(ctx context.Context, patience time.Duration) (late int64, err error) {
	err = r.db.Read(ctx).Model(&models.Delivery{}).
		Where("status = ? AND queued_at < ?", models.DeliveryPending, r.licenses.Now().Add(-patience)).Count(&late).Error
	return late, err
}
