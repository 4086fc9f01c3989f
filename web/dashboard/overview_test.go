package dashboard_test

import (
	"net/http"
	"testing"
	"time"

	"keybridge/cmd/keybridge/app"
	"keybridge/config"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestANewInstallationShowsTheStepsThatRemain(t *testing.T) {
	t.Parallel()
	s := &testkit.Server{T: t}
	settings, err := config.Parse(testdb.SQLite(t))
	s.Must(err)
	s.App, err = app.Open(t.Context(), settings)
	s.Must(err)
	t.Cleanup(func() { s.Must(s.Close()) })
	s.Handler, err = s.App.Handler(t.Context(), false)
	s.Must(err)
	admin := s.SignInAdmin()

	for _, route := range []string{"/licenses", "/licenses/new", "/products", "/alerts", "/deliveries", "/webhooks"} {
		admin.Get("/admin" + route).Want(http.StatusOK)
	}
	overview := admin.Get("/admin").Has("Connect your shop", "Set up mail", "Make a test purchase", "WooCommerce Not connected")
	submit(admin, admin.Get(link(t, overview, "Add a product")), "name=Acme Forms", "slug=acme-forms").Has("The product is added.")

	overview = admin.Get("/admin").Lacks("Add a product")
	submit(admin, admin.Get(link(t, overview, "issue a license by hand")), "plan=acme-forms/standard", "email=ann@example.com")
	admin.Get("/admin").Has("active 1").Lacks("Make a test purchase")
}

func TestTheOverviewShowsHowTheShopIsDoing(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	s.Clock.Set(testkit.Day(-360))
	s.Send(testkit.Order(1, s.Now(), testkit.ItemForms))
	s.Clock.Set(testkit.Start())
	s.Issue("acme-seo", "personal", object{"expires_at": testkit.Day(9), "organization": "Soon Ltd"})
	s.Issue("acme-seo", "personal", object{"expires_at": testkit.Start().Add(time.Hour)})
	s.Send(testkit.Order(2, testkit.Start(), testkit.ItemForms, 777))
	s.Clock.Set(testkit.Start().Add(3 * time.Hour))

	s.SignInAdmin().Get("/admin").Want(http.StatusOK).Has(
		"trial 0 active 2 expired 1", "2 new 1 renewed", "Jun 30 0 0 Jul 1 2 1", `y="6.00%" height="27.33%"`,
		"1 within 30 days Soon Ltd Acme SEO Jul 10, 2026", "Map this item", "WooCommerce Last heard 3 hours ago", "Stripe Not connected",
	).Lacks("ZgotmplZ", "NaN")
}

func TestTheOverviewLeadsToEveryLicenseThatIsAboutToExpire(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		var want []string
		for i := range 52 {
			l := s.Issue("acme-seo", "personal", object{"expires_at": testkit.Day(29).Add(-time.Duration(i) * time.Hour)})
			want = append([]string{routeOf(l)}, want...)
		}
		s.Issue("acme-seo", "personal", object{"expires_at": testkit.Day(31)})
		admin := s.SignInAdmin()
		first := admin.Get(link(t, admin.Get("/admin"), "See all 52"))
		second := admin.Get(link(t, first, "Next")).Lacks("Next")
		const rows = `href="(/admin/licenses/\d+)"`
		equal(t, "licenses", append(all(first, rows), all(second, rows)...), want...)
	})
}
