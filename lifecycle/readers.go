package lifecycle

import (
	"context"

	"keybridge/models"
)

// Reader is one of those who act on every event exactly once. Its value is the column in which it marks them.
type Reader string

// The readers of the event log.
const (
	ForMail     Reader = "read_for_mail"
	ForWebhooks Reader = "read_for_webhooks"
)

// ReadEvents hands a reader the events that it has not read, oldest first, in the transaction that marks them read.
// Any number of nodes may call it at once. act makes no network call: it queues what is to be sent.
func (s *Service) ReadEvents(ctx context.Context, reader Reader, act func(*Tx, []models.Event) error) error {
	unread := string(reader) + " = ?"
	for {
		next, err := models.Find[models.Event](s.db.Read(ctx).Select("id").Where(unread, false))
		if next == nil {
			return err
		}
		err = s.transact(ctx, string(reader), func(tx *Tx) (err error) {
			if err := models.Count(tx.DB, string(reader)); err != nil {
				return err
			}
			var events []models.Event
			if err := tx.DB.Where(unread, false).Order("id").Limit(100).Find(&events).Error; err != nil || len(events) == 0 {
				return err
			}
			if tx.Catalog, err = s.freshCatalog(tx.DB); err != nil {
				return err
			}
			ids := make([]int64, len(events))
			for i, event := range events {
				ids[i] = event.ID
			}
			if err := tx.DB.Model(&models.Event{}).Where("id IN ?", ids).Update(string(reader), true).Error; err != nil {
				return err
			}
			return act(tx, events)
		})
		if err != nil {
			return err
		}
	}
}
