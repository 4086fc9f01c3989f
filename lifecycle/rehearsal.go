package lifecycle

import (
	"context"
	"errors"
	"strconv"

	"keybridge/models"
)

// The note is rehearsing while the clock may be set, and afterwards the id of the last license of the rehearsal.
const (
	rehearsalNote = "rehearsal"
	rehearsing    = "on"
)

// BeginRehearsal marks the database as one whose clock may be set. It refuses one with real
// licenses, because a clock set forward would expire them and release their sites.
func (s *Service) BeginRehearsal(ctx context.Context) error {
	return s.withRehearsal(ctx, func(tx *Tx, note string, newest int64) error {
		rehearsed, _ := strconv.ParseInt(note, 10, 64)
		if note != rehearsing && newest > rehearsed {
			return errors.New("this database holds real licenses, so its clock cannot be set; rehearse in an empty one")
		}
		return models.WriteNote(tx.DB, rehearsalNote, rehearsing)
	})
}

// EndRehearsal makes the licenses issued from now on count as real.
func (s *Service) EndRehearsal(ctx context.Context) error {
	return s.withRehearsal(ctx, func(tx *Tx, note string, newest int64) error {
		if note != rehearsing {
			return nil
		}
		return models.WriteNote(tx.DB, rehearsalNote, strconv.FormatInt(newest, 10))
	})
}

func (s *Service) withRehearsal(ctx context.Context, fn func(tx *Tx, note string, newest int64) error) error {
	return s.Write(ctx, "rehearsal", func(tx *Tx) error {
		note, err := models.ReadNote(tx.DB, rehearsalNote)
		if err != nil {
			return err
		}
		var newest int64
		if err := tx.DB.Raw("SELECT COALESCE(MAX(id), 0) FROM kb_licenses").Scan(&newest).Error; err != nil {
			return err
		}
		return fn(tx, note, newest)
	})
}
