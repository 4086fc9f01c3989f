package dashboard_test

import (
	"net/http"
	"regexp"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"keybridge/test/testkit"
	"keybridge/web/signin"
)

const helper = "help@example.com"

func signInBrowser(s *testkit.Server, b *testkit.Browser, subject string) {
	link, err := s.Passes.NewLink(s.T.Context(), signin.Admin, subject)
	s.Must(err)
	b.Open(link)
	b.Press("Sign in")
	b.Sees("Sign out")
}

func TestInABrowserAWeekAtTheDesk(t *testing.T) {
	s := testkit.Listen(t, "SUPPORT_EMAILS="+helper)
	maria := s.Issue("acme-seo", "agency", object{"email": "m@example.com", "name": "María Hernández", "expires_at": testkit.Day(100)})
	bo := s.Issue("acme-seo", "personal", object{"expires_at": testkit.Day(10)})
	other := s.Issue("acme-forms-pro", "standard", object{"expires_at": testkit.Day(10)})
	for _, site := range []string{"kept.example.com", "pirate.example.org"} {
		s.Activate(maria.Key, site).Want(http.StatusCreated)
	}
	b := testkit.NewBrowser(t)

	// Support finds a customer by surname, and leaves a note.
	signInBrowser(s, b, helper)
	b.Type("q", "hernandez"+kb.Enter)
	b.Do(chromedp.Click(`//tbody[count(tr)=1]//a[normalize-space()="María Hernández"]`))
	b.Sees("pirate.example.org")
	b.Type("text", "Says that <b>pirate</b> is not hers.")
	b.Press("Add the note")
	b.Sees("support " + helper)
	b.Open(s.Settings.URL + "/admin/products")
	b.Sees("Only an admin can do this")
	b.Press("Sign out")
	b.Sees("You are signed out")

	// An admin reads it, and blocks the site.
	signInBrowser(s, b, signin.CommandLine)
	b.Open(s.Settings.URL + routeOf(maria))
	b.Sees("Says that <b>pirate</b> is not hers.")
	b.Do(chromedp.Click(`//button[@aria-label="Block pirate.example.org"]`))
	b.Sees("Nothing has changed yet")
	b.Press("Block the site")
	b.Sees("Blocked sites")
	s.Activate(maria.Key, "pirate.example.org").Want(http.StatusForbidden)
	s.ExpectVerdict(maria.Key, "kept.example.com", "valid")

	// Every customer of one product gets 30 days, once.
	b.Open(s.Settings.URL + "/admin/licenses?product=acme-seo")
	b.Press("Act on all")
	b.Sees("Act on 2 licenses")
	b.Type("days", "30"+kb.Enter)
	b.Press("Add 30 days to 2 licenses")
	b.Sees("of 2 done")
	s.Advance(0)
	b.Sees("2 of 2 done")
	for id, days := range map[int64]int{maria.ID: 130, bo.ID: 40, other.ID: 10} {
		if got := s.License(id).ExpiresAt; !got.Equal(testkit.Day(days)) {
			t.Errorf("license %d expires %v, want on day %d", id, got, days)
		}
	}

	b.Do(chromedp.EmulateViewport(320, 640))
	b.Until(`(links => links.length <= 6 && links.every(a => a.offsetTop === links[0].offsetTop && a.getBoundingClientRect().right <= innerWidth))` +
		`([...document.querySelectorAll(".top nav a")])`)
}

func TestSupportIsRefusedOnEveryRouteThatIsNotTheirs(t *testing.T) {
	t.Parallel()
	box := testkit.NewMailbox(t)
	s := testkit.New(t, append(box.Settings(), "SUPPORT_EMAILS=boss@example.com, "+helper, "ADMIN_EMAILS=boss@example.com")...)
	s.Send(testkit.Order(1, testkit.Start(), testkit.ItemForms))
	l := s.License(1)
	s.Activate(l.Key, "example.com").Want(http.StatusCreated)
	signIn := func(address string) *testkit.Visitor {
		v := s.Visitor()
		v.Post("/admin/login", "email="+address)
		s.Advance(0)
		v.Post(regexp.MustCompile(`http\S+/admin/login/\w+`).FindString(box.Wait(address, "/admin/login/").Text))
		return v
	}
	support := signIn(helper)
	signIn("boss@example.com").Get("/admin/products").Want(http.StatusOK)

	theirs := []string{
		"GET /admin", "GET /admin/", "GET /admin/licenses", "POST /admin/licenses/search", "GET /admin/licenses/1", "POST /admin/licenses/1/extend",
		"POST /admin/licenses/1/resend", "POST /admin/licenses/1/deactivate", "GET /admin/customers/1", "POST /admin/customers/1/notes",
	}
	for _, route := range routes(s) {
		if !slices.Contains(theirs, route.Method+" "+route.Path) {
			support.Send(route.Method, route.Path, "application/x-www-form-urlencoded", "confirm=yes").Want(http.StatusForbidden).Has("Only an admin").Lacks(l.Key)
		}
	}
	equal(t, "events", s.EventTypes(l.ID), "license.created", "activation.created")

	support.Post(routeOf(l)+"/extend", "expires=2026-01-01", "confirm=yes").Has("can only be moved later")
	support.Post(routeOf(l)+"/extend", "never=yes").Has("Only an admin can make").Lacks("Never expires")
	support.Post(routeOf(l)+"/extend", "expires=2030-01-01").Has("The expiry is now", "Cause: support "+helper)
	support.Post(routeOf(l) + "/resend").Has("on its way")
	support.Post(routeOf(l)+"/deactivate", "confirm=yes", "activation="+all(support.Get(routeOf(l)), `name="activation" value="([^"]+)"`)[0]).Has("is released")
	support.Post("/admin/customers/1/notes", "text=Done").Has("The note is saved")

	// Their pages lead to nothing that they may not use.
	for _, route := range []string{"/admin", routeOf(l), "/admin/customers/1"} {
		for _, target := range all(support.Get(route).Want(http.StatusOK).Lacks(l.Key), `(?:href|action)="(/admin[^"?#]*)`) {
			if !slices.Contains(theirs, "GET "+target) && !slices.Contains(theirs, "POST "+target) && target != "/admin/logout" {
				t.Errorf("%s leads to %s", route, target)
			}
		}
	}
}
