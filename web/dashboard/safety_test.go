package dashboard_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"keybridge/test/testkit"
	"keybridge/web"
	"keybridge/web/dashboard"
	"keybridge/web/page"
	"keybridge/web/signin"
)

// routes asks the router for the dashboard's routes, so that a new one is tested as soon as it is added.
func routes(s *testkit.Server) (inside []gin.RouteInfo) {
	site, err := page.NewSite(s.Settings, s.Licenses, s.Brand)
	s.Must(err)
	door, err := signin.NewDoor(site, s.Passes, signin.Rules{Realm: signin.Admin})
	s.Must(err)
	router, err := web.New(site, nil, func(router gin.IRouter) error { return dashboard.Mount(router, dashboard.Deps{Site: site, Door: door}) })
	s.Must(err)
	for _, route := range router.(*gin.Engine).Routes() {
		if strings.HasPrefix(route.Path, "/admin") && !strings.HasPrefix(route.Path, "/admin/log") {
			route.Path = regexp.MustCompile(`:\w+`).ReplaceAllString(route.Path, "1")
			inside = append(inside, route)
		}
	}
	if len(inside) < 40 {
		s.T.Fatalf("only these routes were found: %v", inside)
	}
	return inside
}

func TestEveryRouteRefusesStrangersCustomersAndOtherSites(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	l := s.Issue("acme-seo", "personal")
	stranger, customer, deceived := s.Visitor(), s.SignInCustomer("owner@example.com"), s.SignInAdmin()
	deceived.Header.Set("Sec-Fetch-Site", "cross-site")

	link, err := s.Passes.NewLink(t.Context(), signin.Portal, "owner@example.com")
	s.Must(err)
	session, err := http.ParseSetCookie(s.Request(http.MethodPost, link, nil).Header.Get("Set-Cookie"))
	s.Must(err)
	disguised := s.Visitor()
	disguised.Header.Set("Cookie", "keybridge_admin="+session.Value)

	for _, route := range routes(s) {
		send := func(v *testkit.Visitor) testkit.Page {
			return v.Send(route.Method, route.Path, "application/x-www-form-urlencoded", "confirm=yes&never=yes&seats=9")
		}
		for _, outsider := range []*testkit.Visitor{stranger, customer, disguised} {
			if got := send(outsider).Lacks(l.Key, "Alerts"); got.Path != "/admin/login" {
				t.Errorf("%s %s let an outsider reach %s", route.Method, route.Path, got.Path)
			}
		}
		if route.Method == http.MethodPost {
			send(deceived).Want(http.StatusForbidden)
		}
	}
	equal(t, "events", s.EventTypes(l.ID), "license.created")
}

func TestWhatPeopleTypeStaysText(t *testing.T) {
	t.Parallel()
	const hostile = `"'></title><script>alert(1)</script>{{.}}`
	s := testkit.New(t)
	admin := s.SignInAdmin()
	submit(admin, admin.Get("/admin/products/1"), "name="+hostile).Has("is saved.")
	submit(admin, admin.Get("/admin/products/1/plans/1"), "plan_name="+hostile, "features="+hostile).Has("is saved.")
	l := s.Issue("acme-forms-pro", "standard", object{"name": hostile, "organization": hostile, "expires_at": testkit.Day(5)})
	s.Request(http.MethodPost, "/v1/licenses/"+l.Key+"/domains", object{"domain": "https://one.example/" + hostile}, "User-Agent: UA"+hostile).Want(http.StatusCreated)
	order := testkit.Order(1, testkit.Start(), 777).Body(t)
	order["line_items"].([]object)[0]["name"] = hostile
	s.Deliver("order.updated", order)
	s.Deliver(hostile, object{"id": 1})

	const search = "%22%3E%3Cscript%3Ealert(1)%3C/script%3E"
	for _, route := range []string{
		"", "/licenses", "/licenses?q=" + search, "/licenses/1", "/licenses/1?site=" + search, "/licenses/new", "/reports", "/products", "/products/1", "/products/new",
		"/products/1/plans/1", "/products/1/plans/new?stripe=" + search, "/alerts", "/alerts/1/map", "/deliveries",
	} {
		got := admin.Get("/admin"+route).Want(http.StatusOK).Has("&lt;script&gt;alert(1)", "dashboard.css")
		if source := string(got.Body); strings.Contains(source, "<script>") || strings.Contains(source, " style=") {
			t.Errorf("%s holds a script or style: %s", route, source)
		}
	}
	admin.Get(routeOf(l)).Has("UA" + hostile)
}

func TestLinksKeepTheProxysPath(t *testing.T) {
	t.Parallel()
	s := testkit.New(t, "URL=https://example.com/keys")
	s.Send(testkit.Order(1, testkit.Start(), testkit.ItemForms, 777))
	link, err := s.Passes.NewLink(t.Context(), signin.Admin, signin.CommandLine)
	s.Must(err)
	cookie, _, _ := strings.Cut(s.Request(http.MethodPost, strings.Replace(link, "/keys", "", 1), nil).Header.Get("Set-Cookie"), ";")
	for _, route := range routes(s) {
		if route.Method != http.MethodGet {
			continue
		}
		got := testkit.Page{Answer: s.Request(http.MethodGet, route.Path, nil, "Cookie: "+cookie)}
		for _, target := range append(all(got, `(?:href|action|src)="(/[^"]*)"`), got.Header.Values("Location")...) {
			if !strings.HasPrefix(target, "/keys/") || strings.HasSuffix(target, "/login") {
				t.Errorf("%s leads to %s", route.Path, target)
			}
		}
	}
}
