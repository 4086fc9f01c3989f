package rules

import (
	"slices"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
)

// forever stands for lifetime while dates are added and compared.
func forever() time.Time {
	return time.Date(3000, 1, 1, 0, 0, 0, 0, time.UTC)
}

func orForever(expiresAt *time.Time) time.Time {
	if expiresAt == nil {
		return forever()
	}
	return *expiresAt
}

// expiry adds up the terms of the purchases that stand, given oldest payment first. since is the end of the last lapse.
func expiry(l *License, standing []Purchase, paid bool) (end, since time.Time) {
	return expiryWith(nil, l, standing, paid)
}

// expiryWith is expiry with each of some gifts, given oldest first, in its place among the payments.
func expiryWith(gifts []Gift, l *License, standing []Purchase, paid bool) (end, since time.Time) {
	var t timeline
	switch {
	case l.ExpiryPinned && l.PinnedInTrial:
		t.trialEnd = orForever(l.PinnedExpiry)
	case l.ExpiryPinned:
		t.paidEnd = orForever(l.PinnedExpiry)
	case l.TrialEndsAt != nil && !paid:
		t.trialEnd = *l.TrialEndsAt
	}
	for _, p := range standing {
		for ; len(gifts) > 0 && gifts[0].At.Before(p.PaidAt); gifts = gifts[1:] {
			t.give(gifts[0])
		}
		if !p.Prorated && !p.isOverruled() {
			t.buy(p)
		}
	}
	for _, gift := range gifts {
		t.give(gift)
	}
	return clock.Earlier(t.end(), forever()), t.since
}

// timeline is a license's time so far. A paid term is added to paid time, but never to a trial.
type timeline struct {
	paidEnd, trialEnd, since time.Time
	given                    time.Duration // how much of its last stretch is a gift
}

func (t *timeline) end() time.Time {
	return clock.Later(t.paidEnd, t.trialEnd)
}

// reach moves on to a time. The gifts count as spent last.
func (t *timeline) reach(at time.Time) {
	if at.After(t.end()) {
		t.since = at
	}
	t.given = min(t.given, max(t.end().Sub(at), 0))
}

func (t *timeline) buy(p Purchase) {
	t.reach(p.PaidAt)
	// A store's dates know nothing of gifts.
	switch {
	case p.Trial:
		t.trialEnd = clock.Later(t.trialEnd, p.PaidThrough.Add(t.given))
	case p.fromSubscription():
		t.paidEnd = clock.Later(t.paidEnd, p.PaidThrough.Add(t.given))
	case p.Term == config.Lifetime:
		t.paidEnd = forever()
	default:
		t.paidEnd = clock.Earlier(p.Term.Add(clock.Later(t.paidEnd, p.PaidAt), 1), forever())
	}
}

// give counts a gift as paid time, and also prolongs a running trial by it.
func (t *timeline) give(gift Gift) {
	t.reach(gift.At)
	length := time.Duration(gift.Days) * day
	if t.trialEnd.After(gift.At) {
		t.trialEnd = t.trialEnd.Add(length)
	}
	t.paidEnd, t.given = clock.Later(t.paidEnd, gift.At).Add(length), t.given+length
}

// isOverruled reports whether a purchase has paid for nothing since an admin set the expiry.
func (p Purchase) isOverruled() bool {
	if p.OverruledThrough == nil {
		return false
	}
	return !p.fromSubscription() || !p.PaidThrough.After(p.OverruledThrough.Add(slack))
}

// paidUntil is how far purchases would carry a license by themselves, had none been overruled or cut short.
func paidUntil(purchases ...Purchase) time.Time {
	purchases = slices.SortedStableFunc(slices.Values(purchases), byPayment)
	for i, p := range purchases {
		purchases[i].OverruledThrough = nil
		if p.fromSubscription() && p.FurthestThrough != nil {
			purchases[i].PaidThrough = new(clock.Later(*p.PaidThrough, *p.FurthestThrough))
		}
	}
	end, _ := expiry(&License{}, purchases, true)
	return end
}
