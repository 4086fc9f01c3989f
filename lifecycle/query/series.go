package query

import (
	"context"

	"keybridge/models"
)

// InSeries tells which of the licenses were last paid for through a subscription plugin that sends only orders.
func (r *Reader) InSeries(ctx context.Context, records []Record) (map[int64]bool, error) {
	var ids []int64
	for _, record := range records {
		ids = append(ids, record.ID)
	}
	var rows []models.Purchase
	err := r.db.Read(ctx).Select("license_id", "series").
		Where("license_id IN ? AND standing = ? AND addon_seats = 0", ids, models.Stands).Order("paid_at, id").Find(&rows).Error
	inSeries := map[int64]bool{}
	for _, row := range rows {
		inSeries[*row.LicenseID] = row.Series != ""
	}
	return inSeries, err
}
