package rules

import (
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
)

// This file is about the renewal that an Invoiced subscription has yet to collect.

// isCancelledBy reports whether the subscription is going to end before a line renews again.
func (s subscription) isCancelledBy(l fact.Line, paidThrough time.Time) bool {
	held, _ := sameItemIn(s.Lines, l)
	renewsAt := clock.Later(paidThrough, held.Through)
	return !s.Collection.CancelAt.IsZero() && !s.Collection.CancelAt.After(renewsAt.Add(slack))
}

// graceUntil is how long a line's sites keep working while its renewal is not due yet, or a debit is under way.
// It is nil if the usual grace holds. latest is the line's latest payment, if it has one.
func (s subscription) graceUntil(l fact.Line, g Grant, latest *fact.Order) *time.Time {
	held, holds := sameItemIn(s.Lines, l)
	renewalIsOpen := held.Through.After(g.PaidThrough.Add(slack))
	givenUp := !s.Collection.UncollectedFrom.IsZero() && !held.From.After(s.Collection.UncollectedFrom)
	switch {
	case s.State != fact.Active, s.Collection.Paused, !holds, s.planOf(held) == nil:
	case latest != nil && (latest.TakenBack() || latest.Has(fact.DisputeLost)):
	case renewalIsOpen && !givenUp:
		return new(g.PaidThrough.Add(license.LongestCollection))
	case !renewalIsOpen && g.AutoRenews && s.Collection.DaysToPay > 0:
		// The time to pay a sent invoice is known beforehand, so it needs no news of the renewal.
		return new(g.PaidThrough.Add(min(time.Duration(s.Collection.DaysToPay)*day, license.LongestCollection)))
	}
	return nil
}
