package lifecycle_test

import (
	"fmt"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func (l issued) tells(site, product string, runs license.Software) {
	l.T.Helper()
	ask := l.ask(site, product)
	ask.Software = runs
	l.equal("verdict", l.Licenses.Validate(l.T.Context(), l.lookup(l.key), ask), license.Valid)
}

// runs flushes, and checks each activation from the oldest on.
func (l issued) runs(want ...license.Software) {
	l.T.Helper()
	l.Must(l.Licenses.FlushSightings(l.T.Context()))
	var got []license.Software
	for _, activation := range l.activations() {
		got = append(got, activation.Software())
	}
	l.equal("versions", got, want)
}

func TestWhatSitesRun(t *testing.T) {
	stories(t, map[string]func(shop){
		"is written by the flush, and what a request leaves out is kept": func(s shop) {
			l := s.forms("a.com")
			l.tells("a.com", "", license.Software{Product: "1.0", PHP: "7.4"})
			l.tells("a.com", "", license.Software{Product: "1.1", WordPress: "6.8"})
			l.tells("a.com", "", license.Software{})
			l.equal("before the flush", l.activations()[0].Software(), license.Software{})
			l.runs(license.Software{Product: "1.1", WordPress: "6.8", PHP: "7.4"})
			l.tells("a.com", "", license.Software{Client: "2", Product: "1.0"})
			l.runs(license.Software{Product: "1.0", Client: "2", WordPress: "6.8", PHP: "7.4"})
		},
		"is kept for each product of a bundle": func(s shop) {
			s.ApplyCatalog("products: [{slug: duo, includes: [acme-forms-pro, acme-seo], plans: [{slug: solo, seats: 1, term: 1y}]}]")
			l := s.issue("duo", "solo")
			l.activate("a.com")
			l.tells("a.com", "acme-seo", license.Software{Product: "3.0"})
			l.tells("a.com", "", license.Software{Product: "9.9", PHP: "8.3"})
			l.runs(license.Software{PHP: "8.3"}, license.Software{Product: "3.0", PHP: "8.3"})
		},
		"comes back with a seat that a late payment restores, as its folder does": func(s shop) {
			l := s.forms()
			ask := l.ask("a.com", "")
			ask.Folder, ask.Software = "/blog", license.Software{Product: "1.0"}
			l.Must(l.send(ask))
			l.SetClock(day(20))
			l.hearOfRenewalLate()
			l.runs(ask.Software, ask.Software)
			l.equal("folder", l.activations()[1].Folder, ask.Folder)
		},
	})
}

func TestOneStatementWritesTheVersionsOfManySites(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		l := shop{s}.issue("acme-seo", "agency")
		var all []license.Software
		for i := range 20 {
			l.activate(fmt.Sprint("site", i, ".com"))
			all = append(all, license.Software{Product: fmt.Sprint("1.", i), WordPress: fmt.Sprint("6.", i%3), PHP: []string{"8.3", ""}[i%2]})
		}
		// Last-seen times go through Exec, which this does not count.
		updates := 0
		s.Must(s.DB.Write(t.Context(), func(db *gorm.DB) error {
			return db.Callback().Update().Register("count", func(*gorm.DB) { updates++ })
		}))
		for range 2 { // the second round changes nothing
			for i, runs := range all {
				l.tells(fmt.Sprint("site", i, ".com"), "", runs)
			}
			l.runs(all...)
			l.equal("updates", updates, 1)
		}
	})
}

func TestANodeThatFlushesLateOnlyFillsGaps(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		late := shop{testkit.On(t, env)}.forms("a.com")
		prompt := late
		prompt.shop = shop{testkit.On(t, env)}
		late.tells("a.com", "", license.Software{Product: "1.0", Client: "1.1"})
		prompt.Clock.Set(late.Now().Add(time.Second))
		prompt.tells("a.com", "", license.Software{Product: "2.0"})
		prompt.runs(license.Software{Product: "2.0"})
		late.runs(license.Software{Product: "2.0", Client: "1.1"})
	})
}
