package billing

import (
	"context"
	"errors"
	"fmt"
	"html"
	"strings"
	"time"

	"gorm.io/gorm"

	"keybridge/billing/fact"
	"keybridge/billing/ledger"
	"keybridge/billing/rules"
	"keybridge/internal/retry"
	"keybridge/lifecycle"
	"keybridge/lifecycle/alert"
	"keybridge/models"
)

// AlertNoteFailed is the kind of alert for order notes that the store would not take.
const AlertNoteFailed = "order_note_failed"

// noteLife is how long a note is tried.
const noteLife = 3 * 24 * time.Hour

// Note is a customer note for an order.
type Note struct {
	Order fact.Ref
	Text  string // HTML, with plain line breaks
	// Marks is set when an earlier attempt may have got through. A note that holds all of them is this one.
	Marks []string
}

// WriteNotes writes the notes that are due. Only one node at a time may do so.
func (s *Service) WriteNotes(ctx context.Context, portalURL string, write func(context.Context, Note) error) error {
	due, err := ledger.DueNotes(s.db.Read(ctx), 200)
	if err != nil {
		return err
	}
	var failure error
	for _, row := range due {
		note, ready, err := s.composeNote(ctx, row, portalURL)
		if err == nil && ready {
			err = s.writeNote(ctx, row, note, write)
		}
		if failure == nil {
			failure = err
		}
	}
	return failure
}

// NotesWaiting reports whether WriteNotes has anything to do.
func (s *Service) NotesWaiting(ctx context.Context) (bool, error) {
	due, err := ledger.DueNotes(s.db.Read(ctx), 1)
	return len(due) > 0, err
}

func (s *Service) writeNote(ctx context.Context, row models.OrderNote, note Note, write func(context.Context, Note) error) error {
	// The attempt is counted first, so that after a crash or a lost answer the next one looks before it writes.
	err := s.db.Write(ctx, func(tx *gorm.DB) error {
		return ledger.CountAttempt(tx, row, retry.NextMs(row.Attempts+1, time.Second, time.Hour))
	})
	if err != nil {
		return err
	}
	var failure error
	if note.Text != "" {
		failure = write(ctx, note)
	}
	if failure != nil && s.licenses.Now().Sub(row.QueuedAt) < noteLife {
		return fmt.Errorf("the note for %s: %w", s.Name(note.Order), failure)
	}
	return s.Write(ctx, "order note", func(db *gorm.DB, tx *lifecycle.Tx) error {
		err := ledger.CloseNote(db, row)
		if failure == nil {
			return err
		}
		return errors.Join(err, tx.Raise(alert.Alert{
			Kind: AlertNoteFailed, Subject: note.Order.Store(), Recurs: true,
			Message: fmt.Sprintf("The key could not be noted on %s for three days: %s. Check that the REST key may write.", s.Name(note.Order), failure),
		}))
	})
}

// composeNote is not ready while a subscription of the order may still bring another key.
func (s *Service) composeNote(ctx context.Context, row models.OrderNote, portalURL string) (note Note, ready bool, err error) {
	note.Order = fact.Ref(row.Ref)
	order, err := ledger.Entry(s.db.Read(ctx), note.Order)
	if err != nil || isUnfinished(order) && s.licenses.Now().Sub(row.QueuedAt) < rules.SubscriptionWait {
		return note, false, err
	}
	purchases, err := ledger.BoughtIn(s.db.Read(ctx), note.Order, row.Round)
	if err != nil {
		return note, false, err
	}
	bought, err := s.shownToBuyer(ctx, purchases)
	if err != nil {
		return note, false, err
	}
	var lines []string
	marks := []string{"/portal"}
	for _, b := range bought {
		product := html.EscapeString(b.Plan.Product.Name)
		if b.Key == "" {
			lines = append(lines, "Your purchase was added to an existing license for "+product+". Its owner has been told by e-mail.")
			continue
		}
		lines, marks = append(lines, "Your license key for "+product+": "+html.EscapeString(b.Key)), append(marks, html.EscapeString(b.Key))
	}
	if len(lines) > 0 {
		note.Text = strings.Join(append(lines, "Manage your licenses and sites at "+html.EscapeString(portalURL)), "\n")
	}
	if row.Attempts > 0 {
		note.Marks = marks
	}
	return note, true, nil
}
