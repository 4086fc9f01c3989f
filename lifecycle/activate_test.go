package lifecycle_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const forms, seo = "acme-forms-pro", "acme-seo"

func TestSeats(t *testing.T) {
	stories(t, map[string]func(shop){
		"moving to https or adding a path takes no second seat": func(s shop) {
			l := s.issue(seo, "personal")
			l.activate("http://example.com", "https://www.example.com/")
			l.judges("https://example.com/nl_nl/?lang=en", "", license.Valid)
			s.refused(l.try("example.com:8080", ""), license.CodeSeatLimit)
			s.equal("rows", len(l.activations()), 1)
			s.equal("origin", l.activations()[0].Origin, "http://example.com")
		},
		"an activation needs a site, and a key that covers the product": func(s shop) {
			l := s.forms()
			s.refused(l.send(license.Ask{}), license.CodeInvalidRequest)
			s.refused(l.try("a.com", seo), license.CodeLicenseInvalid)
			l.key = "unknown"
			s.refused(l.try("a.com", ""), license.CodeLicenseInvalid)
			l.uses(0)
		},
		"an activation keeps what the site sent, cut to size": func(s shop) {
			l, ask := s.forms(), s.ask("a.com", "")
			ask.IP, ask.UserAgent = "192.0.2.1", "\xff"+strings.Repeat("é", 600)
			s.Must(l.send(ask))
			a := l.activations()[0]
			s.equal("id", strings.HasPrefix(a.Code, "act_"), true)
			s.equal("sent", []string{a.IP, a.UserAgent, a.Product.Slug}, []string{ask.IP, "\ufffd" + strings.Repeat("é", 499), forms})
			s.equal("times", []time.Time{a.ActivatedAt, a.LastSeenAt}, []time.Time{day(0), day(0)})
		},
		"deactivating frees the seat and keeps the row": func(s shop) {
			l := s.issue(seo, "personal")
			for _, site := range []string{"a.com", "b.com", "a.com", "a.com"} {
				l.activate(site)
				s.equal("released by, while active", l.record().ReleasedBy(site, ""), license.Releaser(""))
				s.equal("released", l.deactivate(site, ""), true)
				s.equal("released again", l.deactivate(site, ""), false)
			}
			s.equal("rows", len(l.activations()), 4)
			s.equal("released by", l.record().ReleasedBy("a.com", ""), license.BySite)
			s.ExpectEvents(l.id, "activation.deactivated", 4)
		},
		"an admin releases one activation": func(s shop) {
			l := s.forms("a.com", "b.com")
			for range 2 {
				released, err := s.Licenses.ReleaseActivation(s.T.Context(), "admin", l.activations()[0].Code)
				s.Must(err)
				s.equal("deactivated at", released.DeactivatedAt, new(day(0)))
			}
			s.equal("released by", l.record().ReleasedBy("a.com", ""), license.ByAdmin)
			l.judges("b.com", "", license.Valid)
			s.ExpectEvents(l.id, "activation.deactivated", 1)
			_, err := s.Licenses.ReleaseActivation(s.T.Context(), "admin", "act_\xff")
			s.refused(err, license.CodeNotFound)
		},
		"the limit is the override, else seats times quantity plus add-ons": func(s shop) {
			l, terms := s.forms(), paidThrough(10)
			l.edit(object{"seats": 20})
			terms.Quantity, terms.ExtraSeats = 2, 4
			l.bill(terms)
			s.equal("overridden", l.record().Limit, config.Seats(20))
			l.edit(object{"seats": "plan"})
			s.equal("cleared", l.record().Limit, config.Seats(10))
		},
		"when the limit drops, sites keep their seats and no new one is let in": func(s shop) {
			l := s.forms("a.com", "b.com", "c.com")
			l.edit(object{"seats": 2})
			l.activate("c.com")
			l.judges("c.com", "", license.Valid)
			l.deactivate("a.com", "")
			s.refused(l.try("a.com", ""), license.CodeSeatLimit)
			l.deactivate("b.com", "")
			l.activate("a.com")
		},
		"any site of an agency may activate, and still has to": func(s shop) {
			l, terms := s.issue(seo, "agency"), paidThrough(10)
			terms.Quantity, terms.ExtraSeats = 3, 2
			l.bill(terms)
			s.equal("limit", l.record().Limit, config.Unlimited)
			l.judges("a.com", "", license.SiteNotActivated)
			l.activate("a.com", "b.com", "c.com", "d.com", "e.com", "f.com")
			l.uses(6)
		},
		"a bundle counts its limit for each product": func(s shop) {
			l := s.issue("acme-bundle", "lifetime")
			s.Must(l.try("a.com", seo))
			s.Must(l.try("b.com", seo))
			s.Must(l.try("c.com", forms))
			s.refused(l.try("c.com", seo), license.CodeSeatLimit)
			l.uses(2)
			l.judges("a.com", "", license.Valid)
			l.judges("c.com", "acme-bundle", license.Valid)
			l.judges("a.com", forms, license.SiteNotActivated)
			l.judges("a.com", "acme-cache", license.Invalid)

			refused, err := s.Licenses.Activate(s.T.Context(), "site", s.lookup(l.key), s.ask("d.com", ""))
			s.refused(err, license.CodeSeatLimit)
			s.equal("the refused site is said to have a seat", refused.HasSeat("d.com", ""), false)
			l.judges("d.com", forms, license.SiteNotActivated)
			s.ExpectEvents(l.id, "activation.created", 3)
		},
		"a bundle activates and releases all its products together": func(s shop) {
			l := s.issue("acme-bundle", "lifetime")
			l.activate("a.com")
			l.uses(1)
			l.deactivate("a.com", forms)
			l.judges("a.com", seo, license.Valid)
			l.judges("a.com", forms, license.SiteNotActivated)
			s.Must(l.try("a.com", "acme-bundle"))
			s.equal("sites", len(l.record().Sites("")), 1)
			l.deactivate("a.com", "")
			l.judges("a.com", "", license.SiteNotActivated)
			s.equal("rows", len(l.activations()), 3)
		},
		"a staging site takes a seat unless the product says otherwise": func(s shop) {
			s.forms("staging.example.com").uses(1)
		},
		"ten staging sites are free": func(s shop) {
			l := s.issue("acme-cache", "monthly", object{"expires_at": day(10)})
			l.activate("example.com", "example.wpenginepowered.com")
			s.refused(l.try("stagingsupplies.com", ""), license.CodeSeatLimit)
			for i := range 9 {
				l.activate(fmt.Sprintf("site%d.test", i))
			}
			l.uses(1)
			l.judges("site8.test", "", license.Valid)
			s.refused(l.try("eleventh.test", ""), license.CodeSeatLimit)
			l.deactivate("site0.test", "")
			l.activate("eleventh.test")
			l.deactivate("example.com", "")
			l.activate("twelfth.test")
			l.uses(1)
		},
		"the catalog adds staging patterns": func(s shop) {
			s.ApplyCatalog(`products: [{slug: hosted, free_staging: true, staging_hosts: ["*.agency.com"], plans: [{slug: one, seats: 1, term: 1y}]}]`)
			l := s.issue("hosted", "one")
			l.activate("client.agency.com", "myagency.com")
			l.uses(1)
		},
	})
}

func TestSightings(t *testing.T) {
	lastSeen := func(l issued) time.Time {
		l.Must(l.Licenses.FlushSightings(l.T.Context()))
		return l.activations()[0].LastSeenAt
	}
	stories(t, map[string]func(shop){
		"a valid answer and a repeated activation count as seen, and a refusal does not": func(s shop) {
			l := s.forms("a.com")
			s.Clock.Set(day(1))
			l.judges("a.com", "", license.Valid)
			s.equal("after a validation", lastSeen(l), day(1))
			s.Clock.Set(day(11))
			l.activate("a.com")
			s.equal("after an activation", lastSeen(l), day(11))
			s.Clock.Set(day(13))
			l.judges("a.com", "", license.Lapsed)
			s.equal("after a refusal", lastSeen(l), day(11))
			s.Clock.Set(day(2))
			l.judges("a.com", "", license.Valid)
			s.equal("after older news", lastSeen(l), day(11))
		},
		"activating the rest of a bundle counts as seen for the seat that the site had": func(s shop) {
			l := s.issue("acme-bundle", "lifetime")
			s.Must(l.try("a.com", seo))
			s.Clock.Set(day(1))
			l.activate("a.com")
			s.equal("last seen", lastSeen(l), day(1))
		},
		"each of more sites than one write takes gets its own time": func(s shop) {
			const sites = 1100
			agency := lifecycle.Imported{Key: "AGENCY-KEY-0001", Plan: s.Licenses.KnownCatalog().Product(seo).Plan("agency"), Status: license.Active}
			for n := range sites {
				agency.Sites = append(agency.Sites, lifecycle.ImportedSite{Site: s.ask(fmt.Sprintf("site%d.com", n), "").Site})
			}
			_, err := s.Billing.Import(s.T.Context(), "import", []lifecycle.Imported{agency})
			s.Must(err)
			l, want := s.lookup(agency.Key), map[string]time.Time{}
			for n, at := range agency.Sites {
				want[at.Site.Host] = day(1 + n%3)
				s.Clock.Set(want[at.Site.Host])
				s.Licenses.Validate(s.T.Context(), l, license.Ask{Site: at.Site})
			}
			s.Must(s.Licenses.FlushSightingsGently(s.T.Context()))
			var stored []models.Activation
			s.Must(s.DB.Read(s.T.Context()).Where("license_id = ?", l.ID).Find(&stored).Error)
			s.equal("sites", len(stored), sites)
			for _, a := range stored {
				s.equal(a.Site, a.LastSeenAt, want[a.Site])
			}
		},
		"what could not be written is kept for the next time": func(s shop) {
			l := s.forms("a.com")
			s.Clock.Set(day(1))
			l.judges("a.com", "", license.Valid)
			ended, cancel := context.WithCancel(s.T.Context())
			cancel()
			s.equal("failed", s.Licenses.FlushSightings(ended) != nil, true)
			s.equal("last seen", lastSeen(l), day(1))
		},
		"only a product that asks for fingerprints stores them and records a change": func(s shop) {
			s.ApplyCatalog(`products: [{slug: guarded, fingerprint: true, plans: [{slug: standard, seats: 1, term: 1y}]}]`)
			for _, c := range []struct {
				product, stored string
				changes         int
			}{{"guarded", "second", 1}, {forms, "", 0}} {
				l, ask := s.issue(c.product, "standard"), s.ask("a.com", "")
				ask.Fingerprint = "first"
				s.Must(l.send(ask))
				for _, ask.Fingerprint = range []string{"first", "second", "second", ""} {
					s.equal("verdict", s.Licenses.Validate(s.T.Context(), s.lookup(l.key), ask), license.Valid)
				}
				s.equal("fingerprint", l.activations()[0].Fingerprint, c.stored)
				s.ExpectEvents(l.id, "activation.fingerprint_changed", c.changes)
			}
		},
	})
}
