package edge

import (
	"cmp"
	"fmt"
	"net/http"
	"net/netip"
	"time"

	"github.com/gin-gonic/gin"

	"keybridge/internal/ratelimit"
	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/lookup"
)

// Gate is the way from every client protocol to the licenses. It keeps the rate limits, which the protocols share.
type Gate struct {
	licenses *lifecycle.Service
	cache    *lookup.Cache

	requests      limit[caller]
	activations   limit[int64]
	unknownKeys   limit[netip.Prefix]
	trialsFrom    limit[netip.Prefix]
	trialsToEmail limit[string]
}

// caller is one site of one license. A request that names no site is known by its address,
// so that the sites of an agency do not spend each other's allowance.
type caller struct {
	license int64
	site    string
	network netip.Prefix
}

// NewGate starts with every allowance unspent.
func NewGate(licenses *lifecycle.Service, cache *lookup.Cache) *Gate {
	return &Gate{
		licenses:      licenses,
		cache:         cache,
		requests:      newLimit[caller](120, time.Minute, "requests a minute for one license and site"),
		activations:   newLimit[int64](600, time.Minute, "new activations a minute on one license"),
		unknownKeys:   newLimit[netip.Prefix](60, time.Minute, "unknown keys a minute from one address"),
		trialsFrom:    newLimit[netip.Prefix](10, time.Minute, "trial requests a minute from one address"),
		trialsToEmail: newLimit[string](10, time.Hour, "trial requests an hour for one e-mail address"),
	}
}

// Call is a client's request, whatever its protocol.
type Call struct {
	Key         Text
	Site        Text           // empty asks about the key alone
	SiteField   string         // what the protocol calls the site
	AnyEnding   bool           // the protocol takes a new site under any top-level domain, real or not
	Folder      license.Folder // by default the one in Site
	Product     Text
	Fingerprint Text
	Returning   bool
	Software    license.Software
	License     *license.License // what Key finds, if the protocol has had to look already
}

func (call Call) folder() license.Folder {
	return cmp.Or(call.Folder, license.FolderOf(string(call.Site)))
}

// Outcome is what a protocol makes its answer of.
type Outcome struct {
	license.Ask
	License license.License
	Verdict license.Verdict // only of a validation
	HadSeat bool            // only of a deactivation; the seat stays if another folder took it
	Now     time.Time
}

// IsBlocked reports whether an admin has barred the calling site from the license.
func (o Outcome) IsBlocked() bool {
	return o.License.Blocked.Covers(o.Site.Host)
}

// Validate gives the verdict on a call.
func (g *Gate) Validate(c *gin.Context, call Call) (Outcome, error) {
	o, err := g.lookup(c, call)
	if err == nil {
		o.Verdict = g.licenses.Validate(c.Request.Context(), o.License, o.Ask)
	}
	return o, err
}

// Activate gives the calling site a seat.
func (g *Gate) Activate(c *gin.Context, call Call) (Outcome, error) {
	o, err := g.lookup(c, call)
	if err != nil {
		return o, err
	}
	// A blocked site must not use up what the license's other sites may do.
	if o.License.Covers(o.Product) && !o.License.IsActiveOn(o.Site.Host, o.Product) && !o.IsBlocked() {
		if err := g.activations.spend(o.License.ID); err != nil {
			return o, err
		}
	}
	o.IP, o.UserAgent, o.Folder, o.Returning = c.ClientIP(), c.Request.UserAgent(), call.folder(), call.Returning
	o.License, err = g.licenses.Activate(c.Request.Context(), string(license.BySite), o.License, o.Ask)
	return o, err
}

// Deactivate releases the calling site's seat, if it holds one that no other folder took.
func (g *Gate) Deactivate(c *gin.Context, call Call) (Outcome, error) {
	o, err := g.lookup(c, call)
	if err == nil {
		o.Folder = call.folder()
		o.HadSeat, err = g.licenses.Deactivate(c.Request.Context(), license.BySite, o.License, o.Ask)
	}
	return o, err
}

// RequestTrial asks for the trial of an e-mail address.
func (g *Gate) RequestTrial(c *gin.Context, product, email, name string) error {
	if err := g.trialsFrom.spend(ratelimit.Network(c.ClientIP())); err != nil {
		return err
	}
	if err := g.trialsToEmail.spend(customer.AddressKey(email)); err != nil {
		return err
	}
	return g.licenses.RequestTrial(c.Request.Context(), product, email, name)
}

// lookup reads the license before it counts the request, because a known key has to
// pass even from an address that is guessing keys: shared hosts have many sites behind one.
func (g *Gate) lookup(c *gin.Context, call Call) (o Outcome, err error) {
	o.Product, o.Fingerprint, o.Software = string(call.Product), string(call.Fingerprint), call.Software
	if call.Site != "" {
		if o.Site, err = g.licenses.ParseAnySite(call.SiteField, string(call.Site)); err != nil {
			return o, err
		}
	}
	if call.License != nil {
		o.License = *call.License
	} else if o.License, err = g.cache.Lookup(c.Request.Context(), string(call.Key)); err != nil {
		return o, err
	}
	o.Now, o.Site = g.licenses.Now(), g.Unmask(c, o.License, o.Site)
	if o.License.Known() {
		err = g.Count(c, o.License, o.Site)
	} else {
		err = g.CountUnknown(c)
	}
	if err != nil || call.AnyEnding || o.IsBlocked() {
		return o, err
	}
	return o, lifecycle.CheckEnding(call.SiteField, o.License, o.Site)
}

// Unmask gives the site of a request. One that names none is still taken for a blocked site, if its user agent is that site's.
func (g *Gate) Unmask(c *gin.Context, l license.License, named license.Site) license.Site {
	if named.Host != "" || l.Blocked == "" {
		return named
	}
	_, address := Announced(c)
	if site, err := g.licenses.ParseAnySite("site", address); err == nil && l.Blocked.Covers(site.Host) {
		return site
	}
	return named
}

// Count spends one request of a known license, also for a caller that came by a signed link and not with a key.
func (g *Gate) Count(c *gin.Context, l license.License, site license.Site) error {
	if site.Host == "" {
		return g.requests.spend(caller{license: l.ID, network: ratelimit.Network(c.ClientIP())})
	}
	return g.requests.spend(caller{license: l.ID, site: site.Host})
}

// limit is a rate limit that names itself when it refuses.
type limit[Key comparable] struct {
	limiter *ratelimit.Limiter[Key]
	message string
}

func newLimit[Key comparable](allowance int, period time.Duration, ofWhat string) limit[Key] {
	return limit[Key]{
		limiter: ratelimit.New[Key](allowance, period),
		message: fmt.Sprintf("The limit is %d %s. Try again later.", allowance, ofWhat),
	}
}

func (l limit[Key]) spend(key Key) error {
	if wait, ok := l.limiter.Allow(key); !ok {
		return &Refusal{Status: http.StatusTooManyRequests, Code: "rate_limited", Message: l.message, RetryAfter: wait}
	}
	return nil
}
