package dashboard_test

import (
	"net/http"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestAnUnmappedItemsAlertLeadsToMappingIt(t *testing.T) {
	t.Parallel()
	type story struct {
		mapIt func(testing.TB, *testkit.Visitor, testkit.Page)
		want  []string
	}
	for name, story := range map[string]story{
		"to a plan": {func(t testing.TB, admin *testkit.Visitor, p testkit.Page) {
			admin.Post(p.Path).Want(http.StatusBadRequest).Has("Pick a plan.")
			admin.Post(p.Path, "plan="+all(p, `value="(\d+)">Acme SEO · Business`)[0]).Has("now sells Acme SEO Business")
			admin.Get("/admin/products").Has("Business 5 1 year WooCommerce 16, 777")
		}, []string{"business active 2027-07-01 5 seats"}},
		"to a new plan": {func(t testing.TB, admin *testkit.Visitor, p testkit.Page) {
			submit(admin, admin.Get(link(t, p, "Acme SEO")), "plan_slug=gold", "seats=9", "term=lifetime")
		}, []string{"gold active lifetime 9 seats"}},
		"to a new product": {func(t testing.TB, admin *testkit.Visitor, p testkit.Page) {
			submit(admin, admin.Get(link(t, p, "A new product")), "slug=acme-maps")
		}, []string{"standard active 2027-07-01 1 seats"}},
		"to nothing": {func(_ testing.TB, admin *testkit.Visitor, p testkit.Page) {
			admin.Post(p.Path, "ignore=yes").Has("needs no license")
		}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			s := testkit.New(t)
			s.Send(testkit.Order(1, testkit.Start(), 777))
			admin := s.SignInAdmin()
			page := admin.Get(link(t, admin.Get("/admin/alerts"), "Map this item")).Has("Map WooCommerce item 777")
			story.mapIt(t, admin, page)
			admin.Get("/admin/alerts").Has("Nothing needs your attention.")
			s.Advance(0)
			s.Expect(story.want...)
			s.ExpectAlerts()
			admin.Get(page.Path).Want(http.StatusNotFound)
		})
	}
}

func TestAnAdminPicksTheLicenseOfAnAddon(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		wanted, other := s.Issue("acme-forms-pro", "standard"), s.Issue("acme-seo", "personal")
		s.Send(testkit.Order(1, testkit.Start(), testkit.ItemExtraSites))
		admin := s.SignInAdmin()
		page := admin.Get(link(t, admin.Get("/admin/alerts"), "Pick its license")).Has("bought by buyer@example.com", "No license matches.")

		found := submit(admin, page, "q=owner@").Has("Pick " + wanted.Entitlement).Lacks(other.Entitlement)
		admin.Post(page.Path, "license=2").Has("The license must be a license of acme-forms-pro")
		submit(admin, found, "license=1").Has("now has the add-on's seats", "0 of 5")
		s.ExpectAlerts()
	})
}

func TestAnAdminFollowsAnAlertAndDismissesIt(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	s.Send(testkit.Order(1, testkit.Start(), testkit.ItemForms).By(0, "-"))
	admin := s.SignInAdmin()
	alerts := admin.Get("/admin/alerts").Has("has no usable e-mail address")
	admin.Get(link(t, alerts, "Open the license")).Has(s.License(1).Key)
	admin.Get("/admin/alerts/1/map").Want(http.StatusNotFound)
	submit(admin, alerts).Has("The alert is dismissed.", "Nothing needs your attention.")
	s.ExpectAlerts()
}

func TestAnUnmappedStripePriceCanBeMappedByItsProduct(t *testing.T) {
	t.Parallel()
	s := testkit.NewStripeShop(t, testdb.SQLite(t), testkit.NewShape)
	s.Emit(testkit.StripeCustomer{ID: "cus_1", Email: "ann@example.com"}.IsBilled("in_1", testkit.Start(), "price_1").Paid())
	admin := s.SignInAdmin()
	page := admin.Get(link(t, admin.Get("/admin/alerts"), "Map this item")).Has("Map Stripe item price_1", "every price of its product, prod_price_1")
	admin.Post(page.Path, "whole_product=yes", "plan="+all(page, `value="(\d+)">Acme SEO · Business`)[0]).Has("Stripe item prod_price_1 now sells")
	s.Advance(0)
	s.Expect("business active 2027-07-01 5 seats")
	s.ExpectAlerts()
}
