package lifecycle

import (
	"fmt"
	"strings"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// These start the details of the events about a license's owner.
const (
	handedOver       = "Handed to another customer."
	addressCorrected = "The owner's address was corrected."
	claimed          = "Claimed by its buyer."
)

// IsClaim reports whether an event is that of a deal's key getting its first owner, in the portal.
func IsClaim(event models.Event) bool {
	return event.Type == license.EventChanged && event.Detail == claimed
}

// IsHandOver reports whether an event is that of a license going to someone else.
func IsHandOver(event models.Event) bool {
	return event.Type == license.EventChanged && strings.HasPrefix(event.Detail, handedOver)
}

// IsAdminsHandOver tells a new owner from one whom billing has named, because the store now has another buyer on the same order.
func IsAdminsHandOver(event models.Event) bool {
	return IsHandOver(event) && strings.HasPrefix(event.Cause, "admin")
}

// IsAddressCorrection reports whether an event is that of an admin correcting the owner's address.
func IsAddressCorrection(event models.Event) bool {
	return event.Type == license.EventChanged && strings.HasPrefix(event.Detail, addressCorrected)
}

// Owners are the customers between whom a license went. An event holds only their ids, so that erasing a customer leaves nothing in it.
type Owners struct {
	From, To int64
}

const ownersFormat = " From customer %d to customer %d."

func (o Owners) text() string {
	return fmt.Sprintf(ownersFormat, o.From, o.To)
}

// OwnersIn gives the customers that an event names, if it names any.
func OwnersIn(event models.Event) (o Owners, named bool) {
	if !IsHandOver(event) && !IsAddressCorrection(event) {
		return o, false
	}
	_, rest, _ := strings.Cut(event.Detail, ".")
	_, err := fmt.Sscanf(rest, ownersFormat, &o.From, &o.To)
	return o, err == nil
}

// Spell puts the names of the owners into the detail of their event.
func (o Owners) Spell(detail, from, to string) string {
	return strings.Replace(detail, o.text(), " From "+from+" to "+to+".", 1)
}
