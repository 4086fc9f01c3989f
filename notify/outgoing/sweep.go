package outgoing

import (
	"context"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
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
	ids, err := overdueEndpoints(s.db.Read(ctx), now)
	if err != nil {
		return err
	}
	for _, id := range ids {
		if err := s.withAlerts(ctx, func(db *gorm.DB, tx *lifecycle.Tx) error { return giveUp(db, tx, id) }); err != nil {
			return err
		}
	}
	for {
		old, err := finishedMessages(s.db.Read(ctx), now.Add(-retention))
		if len(old) == 0 {
			return err
		}
		if err := s.db.Write(ctx, func(tx *gorm.DB) error { return deleteMessages(tx, old) }); err != nil {
			return err
		}
	}
}

func giveUp(db *gorm.DB, tx *lifecycle.Tx, endpointID int64) error {
	endpoint, err := endpointByID(db, endpointID)
	if endpoint == nil {
		return err
	}
	lost, err := failOverdue(db, *endpoint, tx.Now)
	if !lost || !endpoint.Enabled {
		return err
	}
	address, err := url.Parse(endpoint.URL)
	if err != nil {
		return err
	}
	return tx.Raise(alert.Alert{
		Kind: AlertGivenUp, Subject: strconv.FormatInt(endpointID, 10), Recurs: true,
		Message: fmt.Sprintf("Webhook endpoint %d at %s has missed events, which were given up after three days. "+
			"Its messages say which, and why. Mend the endpoint or turn it off.", endpointID, address.Host),
	})
}
