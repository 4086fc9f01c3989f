package lifecycle

import (
	"context"
	"errors"
	"strconv"
	"time"

	"gorm.io/gorm"

	"keybridge/models"
)

// The note is rehearsing while the clock may be set, and afterwards the id of the last license of the rehearsal.
const (
	rehearsalNote = "rehearsal"
	rehearsing    = "on"
	clockNote     = "rehearsal_clock"
)

// BeginRehearsal marks the database as one whose clock may be set. It refuses one with real
// licenses, because a clock set forward would expire them and release their sites.
func (s *Service) BeginRehearsal(ctx context.Context) error {
	return s.withRehearsal(ctx, func(tx *Tx, note string, newest int64) error {
		rehearsed, _ := strconv.ParseInt(note, 10, 64)
		if note != rehearsing && newest > rehearsed {
			return errors.New("this database holds real licenses, so its clock cannot be set; rehearse in an empty one")
		}
		return models.WriteNote(tx.db, rehearsalNote, rehearsing)
	})
}

// EndRehearsal makes the licenses issued from now on count as real.
func (s *Service) EndRehearsal(ctx context.Context) error {
	// An ordinary start writes nothing, so that validation resumes on a database that takes no writes.
	if note, err := models.ReadNote(s.db.Read(ctx), rehearsalNote); note != rehearsing {
		s.clock.Resume()
		return err
	}
	return s.withRehearsal(ctx, func(tx *Tx, note string, newest int64) error {
		s.clock.Resume() // also if another node has ended the rehearsal since this one joined it
		if note != rehearsing {
			return nil
		}
		if err := models.WriteNote(tx.db, clockNote, ""); err != nil {
			return err
		}
		return models.WriteNote(tx.db, rehearsalNote, strconv.FormatInt(newest, 10))
	})
}

// SetClock stops the clock of a rehearsal, for this process and for the commands that are run beside it.
func (s *Service) SetClock(ctx context.Context, now time.Time) error {
	s.clock.Set(now)
	return s.db.Write(ctx, func(tx *gorm.DB) error { return models.WriteNote(tx, clockNote, s.Now().Format(time.RFC3339)) })
}

func (s *Service) joinRehearsal(ctx context.Context) error {
	note, err := models.ReadNote(s.db.Read(ctx), clockNote)
	if note == "" {
		return err
	}
	now, err := time.Parse(time.RFC3339, note)
	s.clock.Set(now)
	return err
}

func (s *Service) withRehearsal(ctx context.Context, fn func(tx *Tx, note string, newest int64) error) error {
	return s.Write(ctx, "rehearsal", func(tx *Tx) error {
		note, err := models.ReadNote(tx.db, rehearsalNote)
		if err != nil {
			return err
		}
		var newest int64
		if err := tx.db.Raw("SELECT COALESCE(MAX(id), 0) FROM kb_licenses").Scan(&newest).Error; err != nil {
			return err
		}
		return fn(tx, note, newest)
	})
}
