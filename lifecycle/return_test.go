package lifecycle_test

import (
	"net/http"
	"testing"

	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

// restarted is the license on another server with the same database.
func (l issued) restarted(settings ...string) issued {
	l.T.Helper()
	now := l.Now()
	l.shop = shop{testkit.On(l.T, l.Env, settings...)}
	l.Clock.Set(now)
	return l
}

func TestSitesReturnInGrace(t *testing.T) {
	t.Parallel()
	testkit.Scenarios(t, map[string]func(*testkit.Server){
		"a longer grace takes back those released for expiry, until it ends too": func(s *testkit.Server) {
			l := shop{s}.forms("a.com", "gone.com")
			l.deactivate("gone.com", "")
			s.SetClock(day(15))
			l = l.restarted("GRACE_DAYS=14")
			l.activate("a.com")
			l.judges("a.com", "", license.InGrace)
			l.refused(l.try("gone.com", ""), license.CodeExpired)
			l.refused(l.try("new.com", ""), license.CodeExpired)
			l.SetClock(day(24))
			l.uses(0)
		},
		"a site's word counts, but not against an admin, the limit or the end of grace": func(s *testkit.Server) {
			l := shop{s}.forms("paused.com", "banned.com")
			l.deactivate("paused.com", "")
			_, err := s.Licenses.Deactivate(s.T.Context(), license.ByAdmin, l.lookup(l.key), l.ask("banned.com", ""))
			s.Must(err)
			comeBack := func(body any) testkit.Answer {
				return s.Request(http.MethodPost, "/v1/licenses/"+l.key+"/domains", body)
			}
			s.SetClock(day(11))
			comeBack(object{"domain": "a.com", "returning": false}).Want(http.StatusForbidden)
			comeBack(object{"domain": "banned.com", "returning": true}).Want(http.StatusForbidden)
			comeBack(object{"domain": "a.com", "returning": true}).Want(http.StatusCreated)
			comeBack([]byte("domain=b.com&returning=1")).Want(http.StatusCreated)
			comeBack(object{"domain": "paused.com", "returning": true}).Want(http.StatusCreated)
			comeBack(object{"domain": "c.com", "returning": true}).Want(http.StatusConflict)
			s.SetClock(day(13))
			l.uses(0)
			comeBack(object{"domain": "a.com", "returning": true}).Want(http.StatusForbidden)
		},
	})
}
