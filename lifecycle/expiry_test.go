package lifecycle_test

import (
	"testing"
	"time"

	"keybridge/lifecycle/license"
)

func TestGraceAndAutoDeactivation(t *testing.T) {
	stories(t, map[string]func(shop){
		"the first line of the verdict that applies decides": func(s shop) {
			plain, held, cancelled := s.forms("a.com"), s.forms("a.com"), s.forms("a.com")
			held.edit(object{"status": "suspended"})
			cancelled.edit(object{"status": "cancelled"})
			for _, c := range []struct {
				now              time.Time
				seated, stranger license.Verdict
			}{
				{day(10).Add(-time.Second), license.Valid, license.SiteNotActivated},
				{day(10), license.InGrace, license.SiteNotActivated},
				{day(13).Add(-time.Second), license.InGrace, license.SiteNotActivated},
				{day(13), license.Lapsed, license.Lapsed},
			} {
				s.Clock.Set(c.now)
				plain.judges("a.com", "acme-forms-pro", c.seated)
				plain.judges("b.com", "", c.stranger)
				for _, l := range []issued{held, cancelled} {
					l.judges("a.com", "", license.Revoked)
					l.judges("b.com", "", license.Revoked)
				}
				for _, l := range []issued{plain, held, cancelled} {
					l.judges("a.com", "acme-seo", license.Invalid)
				}
			}
		},
		"grace lets a site activate again, and no new one in": func(s shop) {
			l := s.forms("a.com")
			s.Clock.Set(day(11))
			l.activate("a.com")
			s.refused(l.try("b.com", ""), license.CodeExpired)
			s.Clock.Set(day(13))
			s.refused(l.try("a.com", ""), license.CodeExpired)
		},
		"a renewal that is paid some hours late loses no site": func(s shop) {
			l := s.forms("a.com")
			s.SetClock(day(10).Add(3 * time.Hour))
			l.judges("a.com", "", license.InGrace)
			l.bill(paidThrough(365))
			s.SetClock(day(20))
			l.judges("a.com", "", license.Valid)
		},
		"sites are released when grace ends, and a later renewal does not bring them back": func(s shop) {
			l := s.forms("a.com", "b.com")
			s.SetClock(day(13).Add(-time.Second))
			l.uses(2)
			s.SetClock(day(13))
			s.Advance(time.Minute)
			s.ExpectEvents(l.id, "activation.deactivated", 2)
			l.bill(paidThrough(365))
			l.judges("a.com", "", license.SiteNotActivated)
			s.equal("released by", l.record().ReleasedBy("a.com", ""), license.ByExpiry)

			l.activate("a.com")
			s.SetClock(day(368))
			l.uses(0)
		},
		"a renewal between the job's look and its release keeps the sites": func(s shop) {
			l := s.forms("a.com")
			s.Clock.Set(day(13))
			s.Must(s.Licenses.RecordExpiries(s.T.Context()))
			l.bill(paidThrough(365))
			s.Must(s.Licenses.ReleaseLapsed(s.T.Context(), []int64{l.id}))
			l.uses(1)
		},
		"a subscription that waits for its payment keeps its sites for 30 more days": func(s shop) {
			waiting, givenUp, terms := s.forms("a.com"), s.forms("a.com"), paidThrough(10)
			terms.AwaitsPayment = true
			waiting.bill(terms)
			givenUp.bill(terms)
			s.SetClock(day(20))
			givenUp.bill(paidThrough(10))
			s.SetClock(day(43).Add(-time.Second))
			givenUp.uses(0)
			waiting.uses(1)
			waiting.judges("a.com", "", license.Lapsed)
			s.SetClock(day(43))
			waiting.uses(0)
		},
		"a cancellation releases every site, each with its own event": func(s shop) {
			l := s.forms("a.com", "b.com", "c.com")
			l.edit(object{"status": "cancelled"})
			l.uses(0)
			s.ExpectEvents(l.id, "activation.deactivated", 3)
		},
	})
}

func TestWithTheDefaultsTurnedOff(t *testing.T) {
	stories(t, map[string]func(shop){
		"there is no grace": func(s shop) {
			l := s.forms("a.com")
			s.SetClock(day(10))
			l.judges("a.com", "", license.Lapsed)
		},
		"sites keep their seats, so a renewal brings them back": func(s shop) {
			l := s.forms("a.com")
			s.SetClock(day(100))
			l.bill(paidThrough(365))
			l.judges("a.com", "", license.Valid)
		},
		"a site can deactivate in every state": func(s shop) {
			for status := range legalMoves {
				l := s.trial()
				l.activate("a.com")
				l.edit(object{"status": status})
				s.equal(string(status), l.deactivate("a.com", ""), true)
			}
		},
		"www is a site of its own": func(s shop) {
			s.forms("a.com", "www.a.com").uses(2)
		},
	}, "GRACE_DAYS=0", "AUTO_DEACTIVATE=false", "STRIP_WWW=false")
}
