package mail

import (
	"cmp"
	"time"

	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// lapsedAt is when an expired license's term ended or, if that is later, when the store stops collecting its renewal.
func lapsedAt(l models.License) time.Time {
	return *cmp.Or(license.ProlongedGrace(l.ExpiresAt, l.GraceUntil), l.ExpiresAt)
}

// expiryNoticeAt is when a subscription's notice of expiry has its turn. One for a license that runs again is then discarded.
func expiryNoticeAt(l models.License, now time.Time) time.Time {
	if !license.HasEnded(l.ExpiresAt, now) {
		return now
	}
	return clock.Later(l.ExpiresAt.Add(chargeTime), lapsedAt(l))
}

// expiryIsNews is false while the store collects the renewal. A notice that has waited for that is news however old the expiry.
func (n news) expiryIsNews() bool {
	return n.ExpiredAt(n.now) && !n.IsCollectedAt(n.now) && n.now.Sub(clock.Later(*n.ExpiresAt, n.mail.NotBefore)) < staleExpiry
}
