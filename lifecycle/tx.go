package lifecycle

import (
	"context"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Tx is one transaction. The events of its changes are committed with them.
type Tx struct {
	Now     time.Time
	Catalog *catalog.Catalog // set by Join

	db      *gorm.DB
	why     occasion // of the changes that bring none of their own
	service *Service
	events  []models.Event
	codes   map[string]int64 // the last entitlement number of each month; set by Join
}

// Write is Join in a transaction of its own, for a caller that has no tables. fn may run more than once.
func (s *Service) Write(ctx context.Context, cause string, fn func(*Tx) error) error {
	return s.db.Write(ctx, func(db *gorm.DB) error { return s.Join(db, cause, fn) })
}

// Join runs fn in the caller's transaction, whose handle db comes from models.DB.Write. From here to its end, that
// is the only transaction, on any node, that is deciding what customers are entitled to. Activations and validation do not wait for it.
// The caller must let its transaction fail if Join does.
func (s *Service) Join(db *gorm.DB, cause string, fn func(*Tx) error) error {
	return s.run(db, cause, func(tx *Tx) (err error) {
		if err := models.Count(db, "entitlements"); err != nil {
			return err
		}
		if tx.Catalog, err = s.freshCatalog(db); err != nil {
			return err
		}
		tx.codes = map[string]int64{}
		if err := fn(tx); err != nil {
			return err
		}
		return tx.saveCodes()
	})
}

// transact is Write without the lock, for changes that are safe under the lock of one license.
func (s *Service) transact(ctx context.Context, cause string, fn func(*Tx) error) error {
	return s.db.Write(ctx, func(db *gorm.DB) error { return s.run(db, cause, fn) })
}

func (s *Service) run(db *gorm.DB, cause string, fn func(*Tx) error) error {
	var events []models.Event
	if err := models.AfterWrite(db, func(err error) { s.announce(events, err) }); err != nil {
		return err
	}
	tx := &Tx{Now: s.Now(), db: db, why: occasion{cause: cause}, service: s}
	if err := fn(tx); err != nil {
		return err
	}
	events = tx.events
	if err := tx.tally(); err != nil {
		return err
	}
	return models.Insert(tx.db, events)
}

// announce tells the watcher of changes about a transaction that is over.
func (s *Service) announce(events []models.Event, failure error) {
	if failure != nil && len(events) > 0 {
		// A commit whose answer was lost may still go through, so from now on this node distrusts its earlier events.
		s.origin.Add(1)
	}
	for _, event := range events {
		s.changed(event.LicenseID)
	}
}

// tally counts the changes of state that the events tell of. It comes last, because many transactions want these few rows.
func (tx *Tx) tally() error {
	moved := map[license.Status]int{}
	for _, event := range tx.events {
		moved[event.OldStatus]--
		moved[event.NewStatus]++
	}
	for _, status := range license.Statuses() {
		if moved[status] == 0 {
			continue
		}
		if err := tx.db.Exec("UPDATE kb_tallies SET licenses = licenses + ? WHERE status = ?", moved[status], status).Error; err != nil {
			return err
		}
	}
	return nil
}
