package lifecycle

import (
	"strings"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// setTerms moves a license to match its terms, by legal transitions.
func (tx *Tx) setTerms(why occasion, change license.Change) error {
	l, err := tx.lock(change.ID)
	if err != nil || l.Status == license.Cancelled {
		return err
	}
	l.why = why
	// An expiry that the job has not come to yet belongs in the history before this change.
	if err := l.settle(); err != nil {
		return err
	}
	if change.Terms.Revoked {
		if err := l.cancel(license.ByRefund); err != nil {
			return err
		}
		return l.settle()
	}

	l.takeAndLog(change)
	if err := l.matchHolds(change.Terms.Holds); err != nil {
		return err
	}
	if err := l.settle(); err != nil || change.PaidSince == nil {
		return err
	}
	if err := l.restoreSites(*change.PaidSince); err != nil {
		return err
	}
	return l.settle()
}

// dateMoved ends the detail of the event for a date that was changed in the shop.
const dateMoved = "The date was changed in the shop, without a payment."

// IsDateMove reports whether an event tells that the shop moved a subscription's date, and nothing was paid.
func IsDateMove(event models.Event) bool {
	return event.Type == license.EventChanged && strings.HasSuffix(event.Detail, dateMoved)
}

// takeAndLog sets new terms, with events that say what they mean to the customer.
func (l *locked) takeAndLog(change license.Change) {
	terms := change.Terms
	longer := l.ExpiresAt != nil && (terms.ExpiresAt == nil || terms.ExpiresAt.After(*l.ExpiresAt))
	larger := terms.Seats() > l.tx.Catalog.Plan(l.PlanID).Seats.Times(l.Quantity).Plus(l.ExtraSeats)
	promoted := l.NeverPaid && terms.Paid
	l.take(terms)

	switch {
	case change.DateMoved && expiryText(l.saved.ExpiresAt) != expiryText(l.ExpiresAt):
		l.logTerms(license.EventChanged, dateMoved)
	case !change.NewPayment:
		l.logTerms(license.EventChanged, change.Note)
	case larger && longer && !promoted:
		// Those who listen for either kind of event hear of it.
		l.logTerms(license.EventUpgraded, change.Note)
		l.log(license.EventRenewed, "Expiry from %s to %s.", expiryText(l.saved.ExpiresAt), expiryText(l.ExpiresAt))
	case longer, promoted:
		l.logTerms(license.EventRenewed, change.Note)
	case larger:
		l.logTerms(license.EventUpgraded, change.Note)
	default:
		l.logTerms(license.EventChanged, change.Note)
	}
}
