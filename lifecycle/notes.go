package lifecycle

import (
	"context"
	"strings"
	"unicode"
	"unicode/utf8"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const maxNoteLength = 5000

// ErrNoCustomer refuses an id that no customer has.
func ErrNoCustomer(id int64) error {
	return license.Refuse(license.CodeNotFound, "There is no customer %d.", id)
}

// AddNote keeps what a member of the team has written about a customer.
func (s *Service) AddNote(ctx context.Context, author string, customerID int64, typed string) (models.CustomerNote, error) {
	note := models.CustomerNote{CustomerID: customerID, Author: text.Line(author, 300), Text: noteText(typed), WrittenAt: s.Now()}
	if length := utf8.RuneCountInString(note.Text); length == 0 || length > maxNoteLength {
		return note, license.Refuse(license.CodeInvalidRequest, "A note needs a text of 1 to %d characters.", maxNoteLength)
	}
	err := s.db.Write(ctx, func(db *gorm.DB) error {
		found, err := models.Find[models.Customer](db.Select("id").Where("id = ?", customerID))
		if err != nil {
			return err
		}
		if found == nil {
			return ErrNoCustomer(customerID)
		}
		note.ID = 0 // of an attempt that was rolled back
		return db.Create(&note).Error
	})
	return note, err
}

// noteText keeps line breaks and tabs, and drops the other control characters.
func noteText(typed string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, typed))
}

// RemoveNote deletes one of a person's notes, and gives it as it was.
func (s *Service) RemoveNote(ctx context.Context, person Person, noteID int64) (note models.CustomerNote, err error) {
	err = s.db.Write(ctx, func(db *gorm.DB) error {
		found, err := models.Find[models.CustomerNote](db.Where("id = ? AND customer_id IN ?", noteID, person.Customers))
		if err != nil {
			return err
		}
		if found == nil {
			return license.Refuse(license.CodeNotFound, "This customer has no such note.")
		}
		note = *found
		return db.Delete(found).Error
	})
	return note, err
}
