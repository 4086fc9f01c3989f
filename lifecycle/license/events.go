package license

// The types of event.
const (
	EventCreated            = "license.created"
	EventRenewed            = "license.renewed"
	EventUpgraded           = "license.upgraded"
	EventChanged            = "license.changed"
	EventStatusChanged      = "license.status_changed"
	EventGraceMoved         = "license.grace_moved" // only for other nodes and for mail that waits; the history leaves it out
	EventKeyReplaced        = "license.key_replaced"
	EventKeyResent          = "license.key_resent" // asks for the key to go to its owner again
	EventErased             = "customer.erased"
	EventHoldPlaced         = "hold.placed"
	EventHoldLifted         = "hold.lifted"
	EventActivated          = "activation.created"
	EventDeactivated        = "activation.deactivated"
	EventSiteBlocked        = "site.blocked"
	EventSiteUnblocked      = "site.unblocked"
	EventFingerprintChanged = "activation.fingerprint_changed"
)
