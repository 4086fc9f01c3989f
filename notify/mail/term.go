package mail

import (
	"slices"
	"time"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// storeDrift allows for a store whose due date is minutes or an hour more than a period after the payment.
const storeDrift = 12 * time.Hour

// followTerm gives a license's term after some of its events. before is the zero MailTerm for a new license.
func followTerm(before models.MailTerm, l models.License, events []models.Event, reminderDays []int) models.MailTerm {
	cause := causeOfTerm(events)
	fresh := models.MailTerm{
		LicenseID: l.ID, BeganAt: cause.At, EndsAt: l.ExpiresAt, FirstEnd: l.ExpiresAt, Trial: l.NeverPaid,
	}
	if before.EndsAt == nil || l.ExpiresAt == nil {
		return fresh
	}
	added := l.ExpiresAt.Sub(*before.EndsAt)
	switch {
	case added < 0 && l.ExpiresAt.Before(before.BeganAt.Add(day)):
		// A refund has taken off the whole term, so the one before it is back.
		fresh.BeganAt = l.IssuedAt
	case added < day && before.Trial == l.NeverPaid:
		// A corrected or shortened term is still the same one.
		before.EndsAt = l.ExpiresAt
		return before
	case cause.Type == license.EventRenewed && !before.Trial && before.EndsAt.After(cause.At) &&
		len(reminderDays) > 0 && added > days(slices.Min(reminderDays)):
		// A term that is paid early begins when the old one ends.
		fresh.BeganAt = *before.EndsAt
	}
	return fresh
}

// causeOfTerm picks the event that most likely set the expiry.
func causeOfTerm(events []models.Event) models.Event {
	for _, event := range slices.Backward(events) {
		if event.Type == license.EventCreated || event.Type == license.EventRenewed {
			return event
		}
	}
	return events[len(events)-1]
}

// dueReminder gives the nearest reminder whose day has come, or 0 if the license is to get none now.
func dueReminder(l models.License, term models.MailTerm, reminderDays []int, now time.Time) int {
	if l.Held || l.Status == license.Cancelled || l.ExpiresAt == nil || !now.Before(*l.ExpiresAt) {
		return 0
	}
	began := term.BeganAt
	if l.Subscription != "" {
		began = began.Add(storeDrift)
	}
	for _, n := range slices.Backward(reminderDays) {
		on := l.ExpiresAt.Add(-days(n))
		if on.After(now) {
			continue
		}
		if on.After(began) {
			return n
		}
		break
	}
	return 0
}

func days(n int) time.Duration {
	return time.Duration(n) * day
}

func sameEnd(a, b *time.Time) bool {
	return a == b || a != nil && b != nil && a.Equal(*b)
}

// endOfTerm is the date that mail is about. Until a subscription is due, that is its charge, and not the end of a gift beyond it.
func endOfTerm(expiresAt, renewsAt *time.Time, now time.Time) *time.Time {
	if renewsAt != nil && renewsAt.After(now) {
		return renewsAt
	}
	return expiresAt
}
