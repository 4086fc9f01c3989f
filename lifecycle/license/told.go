package license

import (
	"slices"
	"time"

	"keybridge/config"
)

// This file is for the clients of other license plugins that get no verdict, and judge by a date and a count.

// Bars gives the reason why a site, or the holder of a token, must be locked whatever the term is. Either may be its zero value.
func (l License) Bars(t Token, site Site) error {
	switch {
	case t.Retired:
		return Refuse(CodeLicenseInvalid, "This license has a new key.")
	case l.Blocked.Covers(site.Host), l.Blocked.Covers(t.Site):
		return ErrBlocked()
	}
	return l.Revocation()
}

// ToldExpiry is the end of the term, and from a day before that, the end of grace: a client locks itself at the date that it has stored.
// A barred site gets a date that is past in every time zone.
func (l License) ToldExpiry(isBarred bool, now time.Time) *time.Time {
	const day = 24 * time.Hour
	expiry := l.ExpiresAt
	if l.ExpiredAt(now.Add(day)) && !l.PastGrace(now) {
		expiry = l.GraceEndsAt()
	}
	if past := now.Add(-day).Truncate(day); isBarred && !HasEnded(expiry, past) {
		return &past
	}
	return expiry
}

// ToldCount counts the seats taken, and the sites that the old plugin only counted. A client does not try to activate at the limit,
// so those never fill the last seat. One locks itself above the limit, so the count never exceeds it.
func (l License) ToldCount(unnamedSites int) int {
	used := l.SeatsUsed("")
	if l.Limit == config.Unlimited {
		return used + unnamedSites
	}
	limit := int(l.Limit)
	return min(limit, max(used, min(used+unnamedSites, limit-1)))
}

// NewestDevice gives the place of the newest seat whose client told no site, or the zero Place.
func (l License) NewestDevice() Place {
	for _, seat := range slices.Backward(l.Sites("")) {
		if seat.IsDevice() {
			return deviceAt(seat.Site)
		}
	}
	return Place{}
}
