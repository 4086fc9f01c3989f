package stripe

import (
	"regexp"
	"strings"
	"time"

	"keybridge/billing"
)

// A Checkout Session's id opens its receipt, so the database holds it only encrypted. A hash will not do, since the API is asked by it.

// Veil encrypts so that one text always gives the same.
type Veil interface {
	Hide(text string) string
	Reveal(hidden string) string
}

var sessionID = regexp.MustCompile(`\bcs_(?:live|test)_[A-Za-z0-9]{20,80}\b`)

// sessionIDs turns ids into their stored form and back.
type sessionIDs struct {
	veil Veil
	// plainUntil is how long sessions go back that were stored under their own ids. Under another, they would count twice.
	plainUntil time.Time
}

// HideSessions has the Store keep the ids of sessions to itself, but for those that were made until a time.
func (s *Store) HideSessions(veil Veil, plainUntil time.Time) {
	s.ids = sessionIDs{veil: veil, plainUntil: plainUntil}
}

// Redact hides the ids of sessions, in whichever event they stand.
func (s *Store) Redact(body []byte) []byte {
	return []byte(s.ids.hideIn(string(body)))
}

func (ids sessionIDs) hideIn(text string) string {
	if ids.veil == nil {
		return text
	}
	return sessionID.ReplaceAllStringFunc(text, func(id string) string {
		const modeEnd = len("cs_live_")
		return id[:modeEnd] + billing.HiddenMark + ids.veil.Hide(id[modeEnd:])
	})
}

func (ids sessionIDs) reveal(stored id) id {
	if mode, hidden, isHidden := strings.Cut(string(stored), billing.HiddenMark); isHidden && ids.veil != nil {
		return id(mode + ids.veil.Reveal(hidden))
	}
	return stored
}

// storedAs takes an id in either form.
func (ids sessionIDs) storedAs(session id, created time.Time) id {
	if created.After(ids.plainUntil) {
		return id(ids.hideIn(string(session)))
	}
	return ids.reveal(session)
}
