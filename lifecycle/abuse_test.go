package lifecycle_test

import (
	"fmt"
	"testing"
	"time"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/models"
)

// comes has the nth site ask for a seat from a server in the given network.
func (l issued) comes(n, network int) error {
	ask := l.ask(fmt.Sprintf("site%d-of-%d.com", n, l.id), "")
	ask.IP = fmt.Sprintf("10.0.%d.%d", network, n)
	return l.send(ask)
}

// looks checks why the license is listed, in the dashboard's words.
func (l issued) looks(want ...string) {
	l.T.Helper()
	l.Must(l.Licenses.ReviewAbuse(l.T.Context()))
	var got []string
	for page := (models.Page{Limit: 1}); ; {
		list, err := l.Query.Suspects(l.T.Context(), page)
		l.Must(err)
		got = append(got, explain(list.Rows, l.id)...)
		if page.Before = list.Next; list.Next == 0 {
			break
		}
	}
	l.equal("reasons", got, want)
}

func explain(suspects []query.Suspect, id int64) (reasons []string) {
	for _, suspect := range suspects {
		for _, reason := range suspect.Reasons {
			if suspect.ID == id {
				reasons = append(reasons, suspect.Usage.Explain(reason))
			}
		}
	}
	return reasons
}

func TestLicensesThatLookAbusedAreListed(t *testing.T) {
	stories(t, map[string]func(shop){
		"an agency on a few hosts is not": func(s shop) {
			l := s.issue("acme-seo", "agency")
			for n := range 30 {
				l.Must(l.comes(n, n%3))
			}
			l.looks()
		},
		"a leaked unlimited key is, for a month": func(s shop) {
			l := s.issue("acme-seo", "agency")
			for n := range 24 {
				l.Must(l.comes(n, n))
			}
			l.looks()
			l.Must(l.comes(24, 24))
			l.looks("Spreading: 25 new sites from 25 networks in 30 days, and 25 active on 25 networks.")
			s.Clock.Set(day(30))
			l.looks()
		},
		"a seat that is passed around is, until the key is replaced": func(s shop) {
			l := s.issue("acme-seo", "personal")
			for n := range 10 {
				l.looks()
				l.Must(l.comes(n, 1))
				l.deactivate(fmt.Sprintf("site%d-of-%d.com", n, l.id), "")
			}
			l.looks("Passed around: 10 new sites from 1 network in 30 days.")
			s.Must(s.Licenses.ReplaceKey(s.T.Context(), "admin", l.id))
			s.Clock.Set(day(0).Add(time.Hour))
			l.key = l.record().Key
			l.Must(l.comes(11, 1))
			l.looks()
		},
		"one site that keeps trying is not, but ten are, until their owner is erased": func(s shop) {
			l := s.issue("acme-seo", "personal", object{"email": "leaky@example.com"})
			l.activate("own.com")
			for range 20 {
				l.refused(l.comes(0, 0), license.CodeSeatLimit)
			}
			l.looks()
			for n := range 10 {
				l.refused(l.comes(n, n), license.CodeSeatLimit)
			}
			l.looks("Often refused: 30 attempts by 10 sites.")
			s.Must(s.EraseOwner(s.T.Context(), "admin", l.id))
			s.Clock.Set(day(1))
			l.looks()
		},
		"the sites of a lapsed agency that ask again are not": func(s shop) {
			l := s.issue("acme-seo", "agency", object{"expires_at": day(10)})
			for n := range 12 {
				l.Must(l.comes(n, 1))
			}
			s.SetClock(day(20))
			for n := range 12 {
				l.refused(l.comes(n, 1), license.CodeExpired)
			}
			l.looks()
		},
	})
}
