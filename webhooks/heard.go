package webhooks

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// LastHeard gives, by provider, when its newest delivery arrived. One that was never heard from has no entry.
func (in *Inbox) LastHeard(ctx context.Context) (map[string]time.Time, error) {
	db := in.db.Read(ctx)
	heard := map[string]time.Time{}
	for _, provider := range []string{catalog.WooCommerce, catalog.Stripe} {
		last, err := models.Find[models.Delivery](db.Select("received_at").Where("provider = ?", provider).Order("id DESC"))
		if err != nil {
			return nil, err
		}
		if last != nil {
			heard[provider] = last.ReceivedAt
		}
	}
	return heard, nil
}

// Backlog counts the deliveries that have not had their effect, and says how long the oldest has waited.
func (in *Inbox) Backlog(ctx context.Context) (depth int64, age time.Duration, err error) {
	pending := func() *gorm.DB {
		return in.db.Read(ctx).Model(&models.Delivery{}).Where("status = ?", models.DeliveryPending)
	}
	oldest, err := models.Find[models.Delivery](pending().Select("queued_at").Order("id"))
	if oldest == nil {
		return 0, 0, err
	}
	err = pending().Count(&depth).Error
	return depth, max(in.licenses.Now().Sub(oldest.QueuedAt), 0), err
}
