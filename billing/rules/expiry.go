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
	// A paid term is added to paid time, but never to a trial.
	var paidEnd, trialEnd time.Time
	switch {
	case l.ExpiryPinned && l.PinnedInTrial:
		trialEnd = orForever(l.PinnedExpiry)
	case l.ExpiryPinned:
		paidEnd = orForever(l.PinnedExpiry)
	case l.TrialEndsAt != nil && !paid:
		trialEnd = *l.TrialEndsAt
	}
	for _, p := range standing {
		if p.Prorated || p.isOverruled() {
			continue
		}
		if p.PaidAt.After(clock.Later(paidEnd, trialEnd)) {
			since = p.PaidAt
		}
		switch {
		case p.Trial:
			trialEnd = clock.Later(trialEnd, *p.PaidThrough)
		case p.fromSubscription():
			paidEnd = clock.Later(paidEnd, *p.PaidThrough)
		case p.Term == config.Lifetime:
			paidEnd = forever()
		default:
			paidEnd = clock.Earlier(p.Term.Add(clock.Later(paidEnd, p.PaidAt), 1), forever())
		}
	}
	return clock.Later(paidEnd, trialEnd), since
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
