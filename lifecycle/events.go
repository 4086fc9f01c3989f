package lifecycle

import (
	"keybridge/internal/text"
	"keybridge/models"
)

// The types of event.
const (
	EventCreated            = "license.created"
	EventRenewed            = "license.renewed"
	EventUpgraded           = "license.upgraded"
	EventChanged            = "license.changed"
	EventStatusChanged      = "license.status_changed"
	EventKeyReplaced        = "license.key_replaced"
	EventKeyResent          = "license.key_resent" // asks for the key to go to its owner again
	EventErased             = "customer.erased"
	EventHoldPlaced         = "hold.placed"
	EventHoldLifted         = "hold.lifted"
	EventActivated          = "activation.created"
	EventDeactivated        = "activation.deactivated"
	EventFingerprintChanged = "activation.fingerprint_changed"
)

// log notes an event, which is stored just before the commit.
func (tx *Tx) log(event models.Event) {
	event.At, event.Cause, event.Quiet = tx.Now, text.Line(tx.Cause, 500), tx.Quiet
	event.Detail, event.ReadForWebhooks = text.Line(event.Detail, 1000), tx.Silent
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
