package lifecycle

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// Reader is one of those who act on every event exactly once. Its value is the column in which it marks them.
type Reader string

// The readers of the event log.
const (
	ForMail     Reader = "read_for_mail"
	ForWebhooks Reader = "read_for_webhooks"
)

// Act is what a reader does with some rows of ours. db is the transaction in which it writes its own tables.
// It makes no network call: it queues what is to be sent.
type Act[Row any] func(db *gorm.DB, rows []Row, current *catalog.Catalog, now time.Time) error

// ReadEvents hands a reader the events that it has not read, oldest first, in the transaction that marks them read.
// Any number of nodes may call it at once.
func (s *Service) ReadEvents(ctx context.Context, reader Reader, act Act[models.Event]) error {
	unread := string(reader) + " = ?"
	for {
		next, err := models.Find[models.Event](s.db.Read(ctx).Select("id").Where(unread, false))
		if next == nil {
			return err
		}
		err = s.db.Write(ctx, func(db *gorm.DB) error {
			now := s.Now()
			if err := models.Count(db, string(reader)); err != nil {
				return err
			}
			var events []models.Event
			if err := db.Where(unread, false).Order("id").Limit(100).Find(&events).Error; err != nil || len(events) == 0 {
				return err
			}
			current, err := s.freshCatalog(db)
			if err != nil {
				return err
			}
			ids := make([]int64, len(events))
			for i, event := range events {
				ids[i] = event.ID
			}
			if err := db.Model(&models.Event{}).Where("id IN ?", ids).Update(string(reader), true).Error; err != nil {
				return err
			}
			return act(db, events, current, now)
		})
		if err != nil {
			return err
		}
	}
}
