package lifecycle_test

import (
	"net/http"
	"net/url"
	"testing"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

const (
	stripped = "STRIP_WWW=true"
	apart    = "STRIP_WWW=false"
)

// keepsItsSeat plays the life of a site that took its seat before the setting changed.
func (l issued) keepsItsSeat(site string) {
	l.T.Helper()
	l.judges(site, "", license.Valid)
	l.activate(site)
	l.uses(1)
	l.equal("found", len(testkit.List[testkit.License](l.Server, "/licenses?q="+url.QueryEscape(site))), 1)
	l.Request(http.MethodGet, "/v1/licenses/"+l.key+"/updates?product=acme-forms-pro&installedVersion=1.0.0&domain="+site, nil).Want(http.StatusOK)
	edd := l.Request(http.MethodGet, "/edd?edd_action=check_license&license="+l.key+"&url="+site, nil)
	l.equal("EDD", edd.Object()["license"], "valid")
	l.equal("released", l.deactivate(site, ""), true)
	l.uses(0)
	l.equal("released by", l.Validate(l.key, site)["releasedBy"], "site")
}

func (l issued) forgetHowWWWWasSet() {
	l.T.Helper()
	l.Must(l.DB.Write(l.T.Context(), func(db *gorm.DB) error { return db.Exec("DELETE FROM kb_notes WHERE name = 'www_shared_up_to'").Error }))
}

func (l issued) hearOfRenewalLate() {
	l.T.Helper()
	terms := paidThrough(365)
	terms.Plan, terms.Quantity = l.record().Plan, 1
	change := l.moveTo(terms, true)
	change.PaidSince = new(day(0))
	l.write(func(tx *lifecycle.Tx) error { return tx.Apply(change) })
}

func TestChangingStripWWW(t *testing.T) {
	t.Parallel()
	testkit.Scenarios(t, map[string]func(*testkit.Server){
		"turned off, old seats serve both names and new ones only their own": func(s *testkit.Server) {
			l := shop{s}.forms("www.a.com").restarted(apart)
			l.judges("a.com", "", license.Valid)
			l.keepsItsSeat("www.a.com")
			l.activate("a.com")
			l.restarted(apart).judges("www.a.com", "", license.SiteNotActivated)
		},
		"turned on, a seat with www is still its site's": func(s *testkit.Server) {
			l := shop{s}.forms().restarted(apart)
			l.activate("www.a.com:8443")
			l.restarted(stripped).keepsItsSeat("www.a.com:8443")
		},
		"two seats of one host leave together only while they are one site": func(s *testkit.Server) {
			l := shop{s}.forms().restarted(apart)
			l.activate("a.com", "www.a.com", "b.com")
			l = l.restarted(stripped)
			l.activate("www.a.com")
			l = l.restarted(apart)
			l.deactivate("www.a.com", "")
			l.judges("www.a.com", "", license.SiteNotActivated)
			l.judges("a.com", "", license.Valid)
			l.activate("www.a.com")
			l = l.restarted(stripped)
			l.deactivate("a.com", "")
			l.uses(1)
		},
		"a database of an earlier version shows how it was set": func(s *testkit.Server) {
			l := shop{s}.forms("www.a.com", "www.com")
			l.forgetHowWWWWasSet()
			l = l.restarted(apart)
			l.judges("www.a.com", "", license.Valid)
			l.activate("www.b.com")
			l.forgetHowWWWWasSet()
			l.restarted(apart).judges("www.a.com", "", license.SiteNotActivated)
		},
		"late news of a renewal gives each site one seat back": func(s *testkit.Server) {
			l := shop{s}.forms("www.a.com", "www.b.com")
			s.SetClock(day(15))
			l = l.restarted(apart, "GRACE_DAYS=14")
			l.activate("www.b.com")
			l.hearOfRenewalLate()
			l.judges("www.a.com", "", license.Valid)
			l.uses(2)
		},
	})
}
