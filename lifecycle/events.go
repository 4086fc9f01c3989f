package lifecycle

import (
	"keybridge/internal/text"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// occasion is why a change is made, and who hears of it.
type occasion struct {
	cause string
	tell  license.Audience
}

// log notes an event, which is stored just before the commit.
func (tx *Tx) log(why occasion, event models.Event) {
	event.At, event.Cause, event.Detail = tx.Now, text.Line(why.cause, 500), text.Line(event.Detail, 1000)
	event.Quiet, event.ReadForWebhooks = why.tell != license.Everyone, why.tell == license.Nobody
	event.Origin = tx.service.origin.Load()
	tx.events = append(tx.events, event)
}

// WatchChanges names the function that is told of each license that this process may have changed, once the transaction is over.
// Call it before the first change.
func (s *Service) WatchChanges(changed func(licenseID int64)) {
	s.changed = changed
}

// IsOwn reports whether an event comes from this process, so that the watcher of changes is told of it.
func (s *Service) IsOwn(event models.Event) bool {
	return event.Origin == s.origin.Load()
}
