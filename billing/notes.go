package billing

import (
	"context"
	"errors"
	"fmt"
	"html"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/internal/retry"
	"keybridge/lifecycle"
	"keybridge/models"
)

// AlertNoteFailed is the kind of alert for order notes that the store would not take.
const AlertNoteFailed = "order_note_failed"

// noteLife is how long a note is tried.
const noteLife = 3 * day

// Note is a customer note for an order.
type Note struct {
	Order Ref
	Text  string // HTML, with plain line breaks
	// Marks is set when an earlier attempt may have got through. A note that holds all of them is this one.
	Marks []string
}

// queueNote has the buyer told of a new purchase on its order. One note tells of all the order's lines.
func (s *sale) queueNote(p models.Purchase) error {
	if s.Quiet || s.boughtIn.Kind() != KindOrder || !s.online(s.boughtIn) {
		return nil
	}
	return s.DB.Clauses(clause.OnConflict{DoNothing: true}).Create(&models.OrderNote{Ref: p.BoughtIn, Round: p.Round, QueuedAt: s.Now}).Error
}

// WriteNotes writes the notes that are due. Only one node at a time may do so.
func (s *Service) WriteNotes(ctx context.Context, portalURL string, write func(context.Context, Note) error) error {
	var due []models.OrderNote
	if err := s.db.Read(ctx).Where("done = ? AND due_ms <= ?", false, time.Now().UnixMilli()).Order("id").Limit(200).Find(&due).Error; err != nil {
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
	row, err := models.Find[models.OrderNote](s.db.Read(ctx).Where("done = ? AND due_ms <= ?", false, time.Now().UnixMilli()))
	return row != nil, err
}

func (s *Service) writeNote(ctx context.Context, row models.OrderNote, note Note, write func(context.Context, Note) error) error {
	// The attempt is counted first, so that after a crash or a lost answer the next one looks before it writes.
	err := s.db.Write(ctx, func(tx *gorm.DB) error {
		return tx.Model(&row).Updates(map[string]any{"attempts": row.Attempts + 1, "due_ms": retry.NextMs(row.Attempts+1, time.Second, time.Hour)}).Error
	})
	if err != nil {
		return err
	}
	var failure error
	if note.Text != "" {
		failure = write(ctx, note)
	}
	if failure != nil && s.licenses.Now().Sub(row.QueuedAt) < noteLife {
		return fmt.Errorf("the note for %s: %w", note.Order.Name(), failure)
	}
	return s.licenses.Write(ctx, "order note", func(tx *lifecycle.Tx) error {
		err := tx.DB.Model(&row).Update("done", true).Error
		if failure == nil {
			return err
		}
		return errors.Join(err, tx.Raise(lifecycle.Alert{
			Kind: AlertNoteFailed, Subject: note.Order.Store(), Recurs: true,
			Message: fmt.Sprintf("The key could not be noted on %s for three days: %s. Check that the REST key may write.", note.Order.Name(), failure),
		}))
	})
}

// composeNote is not ready while a subscription of the order may still bring another key.
func (s *Service) composeNote(ctx context.Context, row models.OrderNote, portalURL string) (note Note, ready bool, err error) {
	db := s.db.Read(ctx)
	order, err := models.Find[models.Fact](db.Select("review_at", "backlog_at").Where("ref = ?", row.Ref))
	incomplete := order == nil || order.ReviewAt != nil || order.BacklogAt != nil
	if err != nil || incomplete && s.licenses.Now().Sub(row.QueuedAt) < subscriptionWait {
		return note, false, err
	}
	bought, err := s.boughtIn(ctx, db.Where("bought_in = ? AND round = ?", row.Ref, row.Round))
	if err != nil {
		return note, false, err
	}
	note.Order = Ref(row.Ref)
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
