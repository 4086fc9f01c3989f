package lifecycle_test

import (
	"net/http"
	"testing"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

func (l issued) block(site string) {
	l.T.Helper()
	l.Must(l.Licenses.Block(l.T.Context(), "admin", l.id, l.ask(site, "").Site))
}

func TestABlockedSiteStaysOut(t *testing.T) {
	stories(t, map[string]func(shop){
		"in every product of a bundle": func(s shop) {
			l := s.issue("acme-bundle", "lifetime")
			l.activate("a.com", "b.com")
			l.block("a.com")
			l.uses(1)
			for _, product := range []string{"", "acme-seo", "acme-forms-pro"} {
				l.judges("a.com", product, license.SiteNotActivated)
				l.refused(l.try("a.com", product), license.CodeLicenseInvalid)
			}
		},
		"as a free staging site, and only on the port that was named": func(s shop) {
			l := s.issue("acme-cache", "monthly", object{"expires_at": day(10)})
			l.activate("localhost:8080", "localhost:8081")
			l.block("localhost:8080")
			l.refused(l.try("localhost:8080", ""), license.CodeLicenseInvalid)
			l.judges("localhost:8081", "", license.Valid)
		},
		"under both names where they are two sites": func(s shop) {
			l := s.forms("both.com", "www.both.com")
			l.uses(2)
			l.block("www.both.com")
			l.uses(0)
			l.refused(l.try("both.com", ""), license.CodeLicenseInvalid)
		},
		"when a late payment brings the others back": func(s shop) {
			l := s.forms("late-a.com", "late-b.com")
			s.SetClock(day(20))
			l.block("late-a.com")
			change := l.moveTo(paidThrough(375), true)
			change.Terms.Plan, change.Terms.Quantity, change.PaidSince = l.record().Plan, 1, new(day(10))
			l.write(func(tx *lifecycle.Tx) error { return tx.Apply(change) })
			l.judges("late-a.com", "", license.SiteNotActivated)
			l.judges("late-b.com", "", license.Valid)
		},
		"when its key is imported again with the site": func(s shop) {
			l := s.forms("imported.com")
			l.block("imported.com")
			l.write(func(tx *lifecycle.Tx) error {
				sites := []lifecycle.ImportedSite{{Site: l.ask("imported.com", "").Site}}
				_, err := tx.Import([]lifecycle.Imported{{Key: l.key, Plan: tx.Catalog.Product("acme-forms-pro").Plan(""), Status: license.Active, Sites: sites}}, nil)
				return err
			})
			l.judges("imported.com", "", license.SiteNotActivated)
		},
	}, "STRIP_WWW=false")
}

func TestABlockHoldsOnANodeThatHasNotHeardOfIt(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		l, other := shop{s}.forms("a.com"), testkit.On(t, s.Env)
		other.ExpectVerdict(l.key, "a.com", "valid")
		l.block("a.com")
		l.block("b.com")
		other.Activate(l.key, "b.com").Want(http.StatusForbidden)
		other.Must(other.Cache.FollowChanges(t.Context()))
		other.ExpectVerdict(l.key, "a.com", "domain_not_activated")
	})
}
