package license

import (
	"math"
	"slices"
	"strings"
)

// WWW says which seats serve a host both with and without "www.": those up to this activation id.
// A seat keeps the name under which it was taken, so this is what lets KEYBRIDGE_STRIP_WWW change.
type WWW int64

// OneSite is the WWW of a server that strips "www.". The zero WWW is that of one that never has.
const OneSite WWW = math.MaxInt64

// WithoutWWW drops "www." from the start of a host. In www.com and www.co.uk it is the registered name, and stays.
func WithoutWWW(host string) string {
	for strings.HasPrefix(host, "www.") && !isPublicSuffix(host[4:]) {
		host = host[4:]
	}
	return host
}

// BothNames gives a host without "www." and with it.
func BothNames(host string) []string {
	return []string{WithoutWWW(host), "www." + WithoutWWW(host)}
}

// ServesBothNames reports whether the seat is also that of its host's other name.
func (w WWW) ServesBothNames(activationID int64) bool {
	return w != 0 && activationID <= int64(w)
}

// isAt reports whether a seat, held or released, is the site's. Validation asks that of every seat, so nothing is copied.
func isAt(l *License, seat *Seat, site string) bool {
	return seat.Site == site || isAtOtherName(l, seat, site)
}

func isAtOtherName(l *License, seat *Seat, site string) bool {
	if !l.WWW.ServesBothNames(seat.ID) || !differInWWW(seat.Site, site) {
		return false
	}
	// Where the two names are separate sites, one that has a seat of its own, or had it since, shares none.
	return l.WWW == OneSite || !slices.ContainsFunc(l.Seats, func(own Seat) bool {
		return own.Site == site && own.ProductID == seat.ProductID && (own.ReleasedBy == "" || own.ID > seat.ID)
	})
}

// differInWWW compares the text first, which spares nearly every seat the list of public suffixes.
func differInWWW(a, b string) bool {
	if len(a) < len(b) {
		a, b = b, a
	}
	return strings.HasPrefix(a, "www.") && strings.HasSuffix(a, b) && WithoutWWW(a) == WithoutWWW(b)
}
