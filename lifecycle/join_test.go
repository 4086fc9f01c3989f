package lifecycle_test

import (
	"errors"
	"fmt"
	"testing"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

func TestJoiningATransaction(t *testing.T) {
	// suspend places a hold in a transaction that also writes a note of its own, and then ends as last says.
	suspend := func(l issued, last func() error) error {
		terms := paidThrough(10, license.StoreHold)
		terms.Plan, terms.Quantity = l.record().Plan, 1
		return l.DB.Write(l.T.Context(), func(db *gorm.DB) error {
			if err := models.WriteNote(db, fmt.Sprint("about ", l.id), "written"); err != nil {
				return err
			}
			if err := l.Licenses.Join(db, "the store", func(tx *lifecycle.Tx) error { return tx.Apply(l.moveTo(terms, false)) }); err != nil {
				return err
			}
			return last()
		})
	}
	noteOf := func(l issued) string {
		note, err := models.ReadNote(l.DB.Read(l.T.Context()), fmt.Sprint("about ", l.id))
		l.Must(err)
		return note
	}
	stories(t, map[string]func(shop){
		"a license that is looked up before the commit does not stay in the cache": func(s shop) {
			l := s.forms("a.com")
			s.Must(suspend(l, func() error {
				l.judges("a.com", "", license.Valid)
				return nil
			}))
			l.judges("a.com", "", license.Revoked)
			l.went("active", "suspended")
			s.equal("note", noteOf(l), "written")
		},
		"the caller's failure takes the change back": func(s shop) {
			l, failure := s.forms("b.com"), errors.New("the caller failed")
			s.equal("error", suspend(l, func() error { return failure }), failure)
			l.judges("b.com", "", license.Valid)
			l.went("active")
			s.equal("note", noteOf(l), "")
			s.equal("earlier events are trusted", s.Licenses.IsOwn(l.events()[0]), false)
		},
		"a handle from outside a transaction is refused": func(s shop) {
			err := s.Licenses.Join(s.DB.Read(s.T.Context()), "the store", func(*lifecycle.Tx) error { return nil })
			s.equal("refused", err != nil, true)
		},
	})
}
