package license

import (
	"time"

	"keybridge/internal/clock"
	"keybridge/internal/text"
)

// Lockout is what a change would do to the sites that work now. The zero Lockout harms nobody.
type Lockout struct {
	Sites int
	At    *time.Time // when their grace ends; nil is at once
	// Unusable is for a new license, which has no sites yet and could never get one.
	Unusable bool
}

// LockoutOf compares a license with what a change makes of it. An expiry that is still to come locks nobody out.
func LockoutOf(before, after License, now time.Time) Lockout {
	if !Judge(before, Ask{}, now).Unlocks() {
		return Lockout{}
	}
	verdict := Judge(after, Ask{}, now)
	if !verdict.Unlocks() || after.KeyID != before.KeyID {
		return Lockout{Sites: len(before.Sites(""))}
	}
	endsSooner := !before.ExpiredAt(now) || after.ExpiredAt(now) && after.GraceEndsAt().Before(*before.GraceEndsAt())
	if sites := len(before.Sites("")); verdict == InGrace && endsSooner && sites > 0 {
		return Lockout{Sites: sites, At: after.GraceEndsAt()}
	}
	return Lockout{Sites: sitesUnseated(before, after)}
}

// sitesUnseated counts the sites that lose their seat in any product.
func sitesUnseated(before, after License) int {
	kept := map[int64]bool{}
	for _, seat := range after.Seats {
		kept[seat.ID] = seat.ReleasedBy == "" && seat.IsFor(after.Products(""))
	}
	lost := map[string]bool{}
	for _, seat := range before.Seats {
		if seat.ReleasedBy == "" && seat.IsFor(before.Products("")) && !kept[seat.ID] {
			lost[seat.Site] = true
		}
	}
	return len(lost)
}

// Plus adds the lockout of another license. The sum has a time only if they share it.
func (l Lockout) Plus(other Lockout) Lockout {
	switch {
	case other.Sites == 0:
		return l
	case l.Sites == 0:
		return other
	case l.At == nil || other.At == nil || !l.At.Equal(*other.At):
		l.At = nil
	}
	l.Sites += other.Sites
	return l
}

// Warning words the lockout for an admin. It is empty if there is no reason to ask.
func (l Lockout) Warning(zone *time.Location) string {
	switch {
	case l.Unusable:
		return "The expiry is in the past, so no site could be activated with this license."
	case l.Sites == 0:
		return ""
	case l.At == nil:
		return "This locks out " + text.Count(l.Sites, "site") + "."
	}
	return "This locks out " + text.Count(l.Sites, "site") + " when grace ends, on " + clock.DateTime(*l.At, zone) + ". Updates stop at once."
}
