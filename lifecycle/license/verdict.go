package license

import (
	"time"

	"keybridge/internal/phrase"
)

// Verdict is the answer to "may this site use this key?".
type Verdict string

// The verdicts, in the order in which Judge tests for them.
const (
	Invalid          Verdict = "invalid"
	Revoked          Verdict = "revoked"
	Lapsed           Verdict = "expired"
	SiteNotActivated Verdict = "site_not_activated"
	InGrace          Verdict = "in_grace"
	Valid            Verdict = "valid"
)

// Unlocks reports whether the site may use the product.
func (v Verdict) Unlocks() bool {
	return v == Valid || v == InGrace
}

// Ask is what a site sends along with a key.
type Ask struct {
	Site        Site   // the zero Site asks about the key alone
	Folder      Folder // only of an activation or a deactivation by the site itself
	Product     string // a slug; empty means the license's own product
	IP          string
	UserAgent   string
	Fingerprint string
	Software    Software
	Returning   bool  // the site says that it had a seat before
	Leaving     int64 // the id of a license whose seat the site gives up for this one
}

// Judge decides what a site may do with a license at the given time.
func Judge(l License, ask Ask, now time.Time) Verdict {
	switch {
	case !l.Covers(ask.Product):
		return Invalid
	case l.Recorded == Cancelled, l.Held:
		return Revoked
	case l.PastGrace(now):
		return Lapsed
	case ask.Site.Host != "" && !l.HasSeat(ask.Site.Host, ask.Product):
		return SiteNotActivated
	case l.ExpiredAt(now):
		return InGrace
	}
	return Valid
}

// Revocation says why a license is Revoked, and is nil if it is not.
func (l License) Revocation() error {
	switch {
	case l.Recorded == Cancelled:
		return RefuseCustomer(CodeLicenseInvalid, phrase.New("This license has been cancelled."))
	case l.Held:
		return RefuseCustomer(CodeLicenseInvalid, phrase.New("This license is suspended."))
	}
	return nil
}
