// Package alert describes what needs an admin's attention.
package alert

import "time"

// Key tells one alert from another. There is at most one for each.
type Key struct {
	Kind, Subject string
}

// Alert is something that an admin should look at.
type Alert struct {
	Kind      string
	Subject   string
	Message   string // the cause, and what to do
	LicenseID int64  // 0 unless it is about a license
	// Recurs is for a cause that goes on doing harm: the alert returns if that happens a day or more after it was dismissed.
	Recurs bool
}

// NoAddress is the kind of alert for a buyer to whom no key can be mailed. Its subject is the customer's id.
const NoAddress = "no_address"

// License stands in a message for the code and masked key of the alert's license, which may not have been issued yet.
const License = "\x00license\x00"

// Key gives the alert's kind and subject.
func (a Alert) Key() Key {
	return Key{Kind: a.Kind, Subject: a.Subject}
}

// Returns reports whether the alert opens again although it was raised before. dismissedAt is nil while that one is open.
func (a Alert) Returns(dismissedAt *time.Time, now time.Time) bool {
	return a.Recurs && dismissedAt != nil && now.Sub(*dismissedAt) >= 24*time.Hour
}

// UnclaimedKeyPaid is the kind of alert about a payment for a deal's key that has no owner. Its subject is the purchase's id.
const UnclaimedKeyPaid = "unclaimed_key_paid"
