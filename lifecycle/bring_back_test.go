package lifecycle_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

// bringsBack asks for the last release, and checks the whole answer.
func (l issued) bringsBack(want string) {
	l.T.Helper()
	answer := l.Admin(http.MethodPost, fmt.Sprintf("/licenses/%d/bring-back", l.id), nil).Want(http.StatusOK).Object()
	l.equal("the return", fmt.Sprint(answer["brought_back"], answer["left_out"], answer["needs_new_key"]), want)
}

func (l issued) cannotBringBack(path, why string) {
	l.T.Helper()
	if body := l.Admin(http.MethodPost, path+"/bring-back", nil).Want(http.StatusConflict).Body; !strings.Contains(string(body), why) {
		l.T.Errorf("got %s, want %q", body, why)
	}
}

func TestAnAdminBringsSitesBack(t *testing.T) {
	stories(t, map[string]func(shop){
		"after a wrong date, with their folder and versions": func(s shop) {
			l := s.forms("gone.com")
			ask := s.ask("date.com", "")
			ask.Folder, ask.Software = "/blog", license.Software{Product: "1.2.0", PHP: "8.3.1"}
			l.Must(l.send(ask))
			l.deactivate("gone.com", "")
			l.edit(object{"expires_at": day(-30)})
			s.Advance(time.Minute)
			path := fmt.Sprint("/licenses/", l.id)
			l.cannotBringBack(path, "Extend it")
			l.edit(object{"expires_at": day(300)})
			l.bringsBack("[date.com] [] false")
			l.judges("date.com", "", license.Valid)
			back := l.activations()[2]
			l.equal("what it kept", []any{back.Folder, back.Software()}, []any{ask.Folder, ask.Software})
			l.cannotBringBack(path, "no released site")
		},
		"within the seats, and neither a blocked one nor one that has moved on": func(s shop) {
			l := s.issue("acme-seo", "business", object{"expires_at": day(10)})
			l.activate("s1.com", "s2.com", "s3.com", "s4.com")
			s.SetClock(day(20))
			l.edit(object{"expires_at": day(300), "seats": 1})
			l.block("s1.com")
			s.issue("acme-seo", "personal").activate("s2.com")
			l.bringsBack("[s3.com] [map[domain:s1.com reason:blocked] map[domain:s2.com reason:other_license] map[domain:s4.com reason:no_seat]] false")
			l.cannotBringBack("/activations/"+l.activations()[0].Code, "it is blocked")
			l.cannotBringBack("/activations/"+l.activations()[3].Code, "every seat is taken")
		},
		"one site of a bundle, in all its products": func(s shop) {
			l := s.issue("acme-bundle", "lifetime")
			l.activate("one.com", "two.com")
			for _, a := range l.activations() {
				s.Admin(http.MethodDelete, "/activations/"+a.Code, nil).Want(http.StatusOK)
			}
			path := "/activations/" + l.activations()[0].Code
			s.Admin(http.MethodPost, path+"/bring-back", nil).Want(http.StatusOK)
			l.judges("one.com", "acme-seo", license.Valid)
			l.judges("one.com", "acme-forms-pro", license.Valid)
			l.judges("two.com", "", license.SiteNotActivated)
			l.cannotBringBack(path, "is active")
			l.cannotBringBack("/activations/"+l.activations()[4].Code, "is active")
		},
		"after a new key, which they still need": func(s shop) {
			l := s.forms("rekeyed.com")
			s.Must(s.Licenses.ReplaceKey(s.T.Context(), "admin", l.id))
			l.bringsBack("[rekeyed.com] [] true")
			l.judges("rekeyed.com", "", license.Invalid)
			l.key = l.record().Key
			l.judges("rekeyed.com", "", license.Valid)
		},
		"in grace, until that ends": func(s shop) {
			l := s.forms("grace.com")
			s.Admin(http.MethodDelete, "/activations/"+l.activations()[0].Code, nil).Want(http.StatusOK)
			s.SetClock(day(11))
			l.bringsBack("[grace.com] [] false")
			l.judges("grace.com", "", license.InGrace)
			s.SetClock(day(14))
			l.uses(0)
		},
		"never to a cancelled license": func(s shop) {
			l := s.forms("cancelled.com")
			l.edit(object{"status": "cancelled"})
			l.cannotBringBack(fmt.Sprint("/licenses/", l.id), "final")
		},
	})
}

func TestSitesFollowARefundedOrderThatIsPaidAgain(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(_ *testing.T, s *testkit.Server) {
		order := testkit.Order(1, day(0), testkit.ItemForms)
		s.Send(order)
		refunded := issued{shop: shop{s}, id: 1, key: s.License(1).Key}
		refunded.activate("a.com", "b.com", "pirate.com")
		refunded.block("pirate.com")
		s.Send(order.Then("refunded", day(1)))
		s.Send(order.Then("completed", day(2)))
		l := issued{shop: shop{s}, id: 2, key: s.License(2).Key}
		l.activate("b.com")
		l.bringsBack("[a.com] [map[domain:b.com reason:active]] true")
		l.judges("a.com", "", license.Valid)
		refunded.uses(0)
		s.SignInAdmin().Get("/admin/licenses/2").Lacks("/bring-back")
	})
}
