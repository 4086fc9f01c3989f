package signin_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
	"keybridge/web/signin"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const owner = "owner@example.com"

func newLink(s *testkit.Server) string {
	link, err := s.Passes.NewLink(s.T.Context(), signin.Portal, owner)
	s.Must(err)
	return link
}

func endsAt(t *testing.T, page testkit.Page, path string) {
	t.Helper()
	if page.Path != path {
		t.Errorf("ended at %s, want %s: %s", page.Path, path, page.Text())
	}
}

func TestALinkWorksOnceAndOnlyByItsButton(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		link, scanner := newLink(s), s.Visitor()
		if page := scanner.Get(link).Want(http.StatusOK); page.Header.Get("Set-Cookie") != "" || page.Header.Get("Referrer-Policy") != "no-referrer" {
			t.Errorf("headers: %v", page.Header)
		}
		endsAt(t, scanner.Get("/portal"), "/portal/login")

		var in atomic.Int32
		var racing sync.WaitGroup
		for range 8 {
			racing.Go(func() {
				if s.Visitor().Post(link).Path == "/portal" {
					in.Add(1)
				}
			})
		}
		racing.Wait()
		if in.Load() != 1 {
			t.Errorf("one link let %d in", in.Load())
		}
		scanner.Get(link).Want(http.StatusGone)
	})
}

func TestALinkLasts15Minutes(t *testing.T) {
	s := testkit.New(t)
	early, late := newLink(s), newLink(s)
	s.Advance(15*time.Minute - time.Second)
	endsAt(t, s.Visitor().Post(early), "/portal")
	s.Advance(time.Second)
	s.Visitor().Post(late).Want(http.StatusGone)
}

func TestAPortalPassOpensNothingInTheDashboard(t *testing.T) {
	s := testkit.New(t)
	link := newLink(s)
	s.Visitor().Post(strings.Replace(link, "/portal/", "/admin/", 1)).Want(http.StatusGone)

	token := link[strings.LastIndex(link, "/")+1:]
	session := (&http.Response{Header: s.Request(http.MethodPost, link, "").Header}).Cookies()[0].Value
	for path, cookie := range map[string]string{"/admin": "keybridge_admin=" + session, "/portal": "keybridge_portal=" + token} {
		if to := s.Request(http.MethodGet, path, nil, "Cookie: "+cookie).Header.Get("Location"); to != path+"/login" {
			t.Errorf("%s led to %q", path, to)
		}
	}
}

func TestSigningOutEndsTheSessionForACopiedCookieToo(t *testing.T) {
	s := testkit.New(t)
	session := (&http.Response{Header: s.Request(http.MethodPost, newLink(s), "").Header}).Cookies()[0]
	cookie := "Cookie: " + session.Name + "=" + session.Value
	s.Request(http.MethodGet, "/portal", nil, cookie).Want(http.StatusOK)
	s.Request(http.MethodPost, "/portal/logout", "", cookie).Want(http.StatusSeeOther)
	s.Request(http.MethodGet, "/portal", nil, cookie).Want(http.StatusSeeOther)
}

func TestCookiesAndLinksFollowThePublicAddress(t *testing.T) {
	s := testkit.New(t, "URL=https://example.com/keys")
	route := strings.TrimPrefix(newLink(s), "https://example.com/keys")
	request := httptest.NewRequest(http.MethodPost, "http://evil.example"+route, nil)
	request.Header.Set("Origin", "https://example.com")
	answer := s.Do(request).Want(http.StatusSeeOther)
	cookie := (&http.Response{Header: answer.Header}).Cookies()[0]
	if !cookie.HttpOnly || !cookie.Secure || cookie.SameSite != http.SameSiteLaxMode || cookie.Path != "/keys/portal" {
		t.Errorf("cookie: %s", cookie)
	}
	if to := answer.Header.Get("Location"); to != "/keys/portal" {
		t.Errorf("sent to %s", to)
	}
	if policy := answer.Header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("policy: %s", policy)
	}
}

func TestPostsFromOtherSitesAreRefused(t *testing.T) {
	s := testkit.New(t)
	s.Issue("acme-seo", "personal")
	v := s.SignInCustomer(owner)
	for _, header := range []http.Header{
		{"Sec-Fetch-Site": {"cross-site"}}, {"Sec-Fetch-Site": {"same-site"}}, {"Origin": {"https://evil.example"}}, {"Origin": {"null"}},
	} {
		v.Header = header
		v.Post("/portal/licenses/1/activate", "site=example.com").Want(http.StatusForbidden)
		v.Post("/portal/logout").Want(http.StatusForbidden)
	}
	v.Header = http.Header{"Sec-Fetch-Site": {"cross-site"}, "Origin": {"null"}}
	v.Post(newLink(s)).Want(http.StatusForbidden)

	// This is what a link's own button sends over plain http.
	v.Header = http.Header{"Origin": {"null"}}
	endsAt(t, v.Post(newLink(s)), "/portal")
}

var linkInMail = regexp.MustCompile(`http://\S+/login/\w+`)

func TestTheFormAnswersAlikeAndMailsOnlyThoseItKnows(t *testing.T) {
	for realm, known := range map[string]string{"/portal": owner, "/admin": "boss@example.com"} {
		box := testkit.NewMailbox(t)
		s := testkit.New(t, append(box.Settings(), "ADMIN_EMAILS=boss@example.com")...)
		s.Issue("acme-seo", "personal")
		s.Advance(0)
		v := s.Visitor()
		want := string(v.Post(realm+"/login", "email="+strings.ToUpper(known)).Want(http.StatusOK).Body)
		for _, email := range []string{"stranger@example.com", owner, "boss@example.com"} {
			if email != known && string(v.Post(realm+"/login", "email="+email).Want(http.StatusOK).Body) != want {
				t.Errorf("%s answers %s differently", realm, email)
			}
		}
		s.Advance(0)
		messages := box.All()[1:] // the first has the key
		if len(messages) != 1 || messages[0].To != known {
			t.Fatalf("%s sent %+v", realm, messages)
		}
		endsAt(t, v.Post(linkInMail.FindString(messages[0].Text)), realm)
	}
}

func TestAnAdminWhoIsNoLongerListedIsSignedOut(t *testing.T) {
	s := testkit.New(t, "ADMIN_EMAILS=boss@example.com")
	for email, path := range map[string]string{"boss@example.com": "/admin", "former@example.com": "/admin/login"} {
		link, err := s.Passes.NewLink(t.Context(), signin.Admin, email)
		s.Must(err)
		endsAt(t, s.Visitor().Post(link), path)
	}
}

func TestRequestsForLinksAreLimited(t *testing.T) {
	s := testkit.New(t, append(testkit.NewMailbox(t).Settings(), "TRUSTED_PROXIES=192.0.2.1")...)
	ask := func(address, email int) testkit.Page {
		v := s.Visitor()
		v.Header.Set("X-Forwarded-For", fmt.Sprintf("203.0.113.%d", address))
		return v.Post("/portal/login", fmt.Sprintf("email=c%d@example.com", email))
	}
	for i := range 10 {
		ask(1, i).Want(http.StatusOK)
		ask(10+i, 100).Want(http.StatusOK)
	}
	ask(1, 50).Want(http.StatusTooManyRequests).Has("a minute from one address")
	ask(2, 100).Want(http.StatusTooManyRequests).Has("an hour for one account")
	ask(2, 50).Want(http.StatusOK)
}

func TestWithoutMailTheFormSaysSo(t *testing.T) {
	v := testkit.New(t).Visitor()
	v.Get("/portal").Has("Signing in is off")
	v.Post("/portal/login", "email="+owner).Want(http.StatusConflict)
	v.Get("/admin").Has("keybridge login")
}
