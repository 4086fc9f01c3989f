package outgoing

import (
	"context"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/models"
)

// AlertGivenUp is the kind of alert for an endpoint that has lost messages. Its subject is the endpoint's id.
const AlertGivenUp = "failed_webhook"

const (
	patience  = 3 * 24 * time.Hour  // how long a message is tried
	retention = 30 * 24 * time.Hour // how long its outcome is kept
)

// Sweep gives up the messages that have waited for three days, and deletes the outcomes of old ones.
func (s *Service) Sweep(ctx context.Context) error {
	now := s.licenses.Now()
	var ids []int64
	if err := overdue(s.db.Read(ctx), now).Distinct().Pluck("endpoint_id", &ids).Error; err != nil {
		return err
	}
	for _, id := range ids {
		if err := s.withAlerts(ctx, func(db *gorm.DB, tx *lifecycle.Tx) error { return giveUp(db, tx, id) }); err != nil {
			return err
		}
	}
	for {
		var old []int64
		err := s.db.Read(ctx).Model(&models.WebhookMessage{}).Limit(1000).
			Where("status IN ? AND queued_at <= ?", []models.WebhookStatus{models.WebhookSent, models.WebhookFailed}, now.Add(-retention)).Pluck("id", &old).Error
		if len(old) == 0 {
			return err
		}
		if err := s.db.Write(ctx, func(tx *gorm.DB) error { return tx.Delete(&models.WebhookMessage{}, old).Error }); err != nil {
			return err
		}
	}
}

func overdue(db *gorm.DB, now time.Time) *gorm.DB {
	return pending(db).Where("queued_at <= ?", now.Add(-patience))
}

func giveUp(db *gorm.DB, tx *lifecycle.Tx, endpointID int64) error {
	endpoint, err := models.Find[models.WebhookEndpoint](db.Where("id = ?", endpointID))
	if endpoint == nil {
		return err
	}
	which, untried := overdue(db, tx.Now).Where("endpoint_id = ?", endpointID), "Not tried: the endpoint was failing."
	switch {
	case !endpoint.Enabled:
		untried = "Not tried: the endpoint was off."
	case endpoint.Failures == 0:
		which = which.Where("attempts > 0") // the rest waited only because no server ran
	}
	lost := which.Updates(map[string]any{
		"status": models.WebhookFailed, "body": nil, "outcome": gorm.Expr("CASE WHEN attempts = 0 THEN ? ELSE outcome END", untried),
	})
	if lost.Error != nil || lost.RowsAffected == 0 || !endpoint.Enabled {
		return lost.Error
	}
	address, err := url.Parse(endpoint.URL)
	if err != nil {
		return err
	}
	return tx.Raise(lifecycle.Alert{
		Kind: AlertGivenUp, Subject: strconv.FormatInt(endpointID, 10), Recurs: true,
		Message: fmt.Sprintf("Webhook endpoint %d at %s has missed events, which were given up after three days. "+
			"Its messages say which, and why. Mend the endpoint or turn it off.", endpointID, address.Host),
	})
}
