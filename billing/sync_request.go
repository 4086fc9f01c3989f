package billing

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"keybridge/models"
)

// Requests for a sync are counted in the database, so that any node can serve them, and one sync serves all that came before it.

func requestedSyncs(store string) string { return "syncs requested " + store }
func servedSyncs(store string) string    { return "syncs served " + store }

// RequestSync asks, inside Write, for a sync that does not wait for its turn.
func (s *Service) RequestSync(db *gorm.DB, store string) error {
	if !s.online(store) {
		return nil
	}
	return models.Count(db, requestedSyncs(store))
}

// ServeSyncRequests calls sync if one has been requested. sync reports false while another process is syncing,
// which may have passed the record in question, so the request then stands. A sync that fails goes on by itself.
func (s *Service) ServeSyncRequests(ctx context.Context, store string, sync func() (bool, error)) error {
	requested, err := models.ReadCounter(s.db.Read(ctx), requestedSyncs(store))
	if requested == 0 {
		return err
	}
	served, err := models.ReadCounter(s.db.Read(ctx), servedSyncs(store))
	if err != nil || served >= requested {
		return err
	}
	ran, failure := sync()
	if !ran {
		return failure
	}
	return errors.Join(failure, s.db.Write(ctx, func(db *gorm.DB) error { return models.CountTo(db, servedSyncs(store), requested) }))
}
