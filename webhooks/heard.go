package webhooks

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/models"
)

// recentDeliveries bounds the search for a provider's newest delivery, which no index serves.
const recentDeliveries = 1000

// LastHeard gives, by provider, when its newest delivery arrived. One that was never heard from has no entry.
func (in *Inbox) LastHeard(ctx context.Context) (map[string]time.Time, error) {
	db := in.db.Read(ctx)
	newest := func() *gorm.DB { return db.Model(&models.Delivery{}).Select("MAX(id)") }
	heard := map[string]time.Time{}
	for _, provider := range []string{lifecycle.WooCommerce, lifecycle.Stripe} {
		query := db.Select("received_at").Where("provider = ? AND id > (?) - ?", provider, newest(), recentDeliveries).Order("id DESC")
		last, err := models.Find[models.Delivery](query)
		if last == nil && err == nil {
			// Further back, only a delivery that told of something can be found without reading them all.
			last, err = models.Find[models.Delivery](db.Select("received_at").Where("id = (?)", models.StartsWith(newest(), "about", provider+"/")))
		}
		if err != nil {
			return nil, err
		}
		if last != nil {
			heard[provider] = last.ReceivedAt
		}
	}
	return heard, nil
}
