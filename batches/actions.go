package batches

import (
	"fmt"
	"time"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// What a batch can do.
const (
	AddDays   = "add_days"
	Suspend   = "suspend"
	Reinstate = "reinstate"
	Issue     = "issue"
)

// The outcomes of a batch's licenses. All but the first two are reasons to skip one.
const (
	Waiting = "waiting"
	Changed = models.ItemChanged

	Cancelled        = "cancelled"
	Lifetime         = "lifetime"
	NotBegun         = "not_begun" // a deal's key whose term waits for its claim or first use
	Expired          = "expired"   // and past its grace
	AlreadySuspended = "already_suspended"
	NotSuspended     = "not_suspended"
	HeldByOthers     = "held_by_others" // by the store or a dispute alone
)

// candidate is what decides whether an action applies to a license.
type candidate struct {
	license.License
	termWaits, heldByAdmin, heldByOthers bool
}

// reasonToSkip gives "" for a license that the batch is to change.
func reasonToSkip(b models.Batch, c candidate, now time.Time) string {
	// A license that lapses after the admin has confirmed it still gets its turn.
	lapsed := b.State != Running && !b.IncludeExpired && c.PastGrace(now)
	for _, row := range []struct {
		action  string
		applies bool
		reason  string
	}{
		{b.Action, c.Recorded == license.Cancelled, Cancelled},
		{AddDays, c.termWaits, NotBegun},
		{AddDays, c.ExpiresAt == nil, Lifetime},
		{AddDays, lapsed, Expired},
		{Suspend, c.heldByAdmin, AlreadySuspended},
		{Suspend, lapsed, Expired}, // the hold would only lock out a customer who renews
		{Reinstate, !c.heldByAdmin && c.heldByOthers, HeldByOthers},
		{Reinstate, !c.heldByAdmin, NotSuspended},
	} {
		if row.action == b.Action && row.applies {
			return row.reason
		}
	}
	return ""
}

// Title says what a batch does, as a command.
func Title(b models.Batch) string {
	licenses := text.Count(b.Reach, "license")
	switch b.Action {
	case AddDays:
		return fmt.Sprintf("Add %s to %s", text.Count(b.Days, "day"), licenses)
	case Suspend:
		return "Suspend " + licenses
	case Reinstate:
		return "Reinstate " + licenses
	}
	return "Issue " + text.Count(b.Reach, "key")
}

// causeOf is what the history of each license says.
func causeOf(b models.Batch) string {
	return fmt.Sprintf("%s, in batch %d: %s", b.StartedBy, b.ID, Title(b))
}
