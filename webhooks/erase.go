package webhooks

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"time"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/models"
)

// bodyLife is how long a delivery's body, which holds addresses, is kept.
const bodyLife = 90 * 24 * time.Hour

func eraseBodies(which *gorm.DB) error {
	return which.Model(&models.Delivery{}).Updates(map[string]any{"body": nil, "erased": true}).Error
}

func eraseBodiesOf(db *gorm.DB, ids []int64) error {
	if len(ids) == 0 {
		return nil
	}
	return eraseBodies(db.Where("id IN ?", ids))
}

// EraseOldBodies erases the bodies that are past their time. What they said lives on in the facts.
func (in *Inbox) EraseOldBodies(ctx context.Context) error {
	for {
		var ids []int64
		err := in.db.Read(ctx).Model(&models.Delivery{}).Limit(500).
			Where("erased = ? AND received_at <= ? AND status <> ?", false, in.licenses.Now().Add(-bodyLife), models.DeliveryPending).
			Pluck("id", &ids).Error
		if len(ids) == 0 {
			return err
		}
		err = in.db.Write(ctx, func(tx *gorm.DB) error {
			return eraseBodies(tx.Where("id IN ? AND status <> ?", ids, models.DeliveryPending))
		})
		if err != nil {
			return err
		}
	}
}

// Naming finds the deliveries whose bodies hold one of the addresses, even those that were ignored.
func (in *Inbox) Naming(ctx context.Context, addresses []string) ([]int64, error) {
	var quoted [][]byte
	for _, address := range addresses {
		quoted = append(quoted, []byte(`"`+address+`"`), []byte(strconv.QuoteToASCII(address))) // PHP writes ü as \u00fc
	}
	var ids []int64
	var batch []models.Delivery
	err := in.db.Read(ctx).Select("id", "body").Where("erased = ?", false).FindInBatches(&batch, 50, func(*gorm.DB, int) error {
		for _, delivery := range batch {
			body := bytes.ToLower(delivery.Body)
			if slices.ContainsFunc(quoted, func(address []byte) bool { return bytes.Contains(body, address) }) {
				ids = append(ids, delivery.ID)
			}
		}
		return nil
	}).Error
	return ids, err
}

// Forget erases the bodies of the deliveries, and of all about the facts.
// One that has not been read yet is spared, so that no payment is lost.
func (in *Inbox) Forget(db *gorm.DB, ids []int64, about []fact.Ref) error {
	return eraseBodies(db.Where("id IN ? OR about IN ?", ids, about).Where("status <> ? OR questions <> ''", models.DeliveryPending))
}
