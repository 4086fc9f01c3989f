package dashboard_test

import (
	"net/http"
	"testing"

	"keybridge/test/testkit"
)

func catalogOf(s *testkit.Server) string {
	return string(s.Admin(http.MethodGet, "/catalog", nil).Want(http.StatusOK).Body)
}

func TestSavingFormsUntouchedLeavesTheCatalogAsItWas(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	s.ApplyCatalog(`products:
  - { slug: new, name: 'Tom & "Jerry" 😀', type: theme, key_prefix: TJ, trial_days: 3, free_staging: true, fingerprint: true,
      staging_hosts: ["*.a.example", "*.b.example"], repeat_purchase: new, quantity: keys, edd_item_id: 47, plans: [
        { slug: half, seats: 2, term: 6m, renewal_discount: 15, features: ["a, b", c], renew_url: "https://example.com/?a=1&b=2", woocommerce: [501, 502], stripe: [p1, p2] },
        { slug: month, seats: 1, term: 30d } ] }`)
	admin, before := s.SignInAdmin(), catalogOf(s)
	routes := all(admin.Get("/admin/products").Has("Half 2 6 months WooCommerce 501, 502 Stripe p1, p2"), `href="(/admin/products/\d[^"]*)"`)
	if len(routes) != 9+14 {
		t.Fatalf("products and plans: %v", routes)
	}
	for _, route := range routes {
		submit(admin, admin.Get(route)).Want(http.StatusOK).Has("is saved.")
	}
	equal(t, "the catalog", []string{catalogOf(s)}, before)
}

func TestAnAdminBuildsAProductWithoutYAML(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	product := submit(admin, admin.Get("/admin/products/new"), "name=Acme Maps", "slug=acme-maps", "key_prefix=map", "woocommerce=501")
	product = submit(admin, admin.Get(link(t, product, "Add a plan")), "plan_slug=more", "term=addon", "seats=4", "woocommerce=502")
	product = submit(admin, admin.Get(link(t, product, "Standard")), "term=m", "term_count=18", "seats=2")
	submit(admin, product, "name=Acme Atlas").Has("Acme Atlas", "Standard 2 18 months WooCommerce 501 More +4 Add-on")
	submit(admin, admin.Get("/admin/products"), "woocommerce=600").Has("WooCommerce 26, 600")

	s.Send(testkit.Order(1, testkit.Start(), 501, 502, 600))
	equal(t, "the prefix", []string{s.ExpectOne("standard active 2028-01-01 6 seats").Key[:4]}, "MAP-")
	s.ExpectAlerts()
}

func TestARefusedFormSaysWhyInItsOwnWords(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin, before := s.SignInAdmin(), catalogOf(s)
	const product, plan = "/admin/products/1", "/admin/products/1/plans/1"
	for _, bad := range []struct{ route, field, says string }{
		{"/admin/products/new", "slug=acme-seo", "Acme SEO already has the slug acme-seo."},
		{"/admin/products/new", "slug=Acme Maps", `The slug is "Acme Maps"`},
		{product, "key_prefix=a-b", "The key prefix is"},
		{product, "trial_days=9999", "from 0 to 3650."},
		{product, "trial_days=two", "must be a whole number"},
		{product, "staging_hosts=dev*.example.com", "A staging host is"},
		{product, "includes=acme-seo", "bundles cannot nest"},
		{product + "/plans/new", "plan_slug=standard", "already has a plan"},
		{plan, "woocommerce=13, 015", "already sells the plan Personal of Acme SEO"},
		{plan, "woocommerce=shirt", "A WooCommerce id is a number"},
		{plan, "woocommerce=-1", "A WooCommerce id is"},
		{plan, "seats=", "how many sites"},
		{plan, "term_count=101", "at most 100 years"},
		{plan, "term=addon", "The term must be"},
		{plan, "renew_url=javascript:alert(1)", "The renewal link is not a web address"},
		{product + "/plans/2", "seats=unlimited", "An add-on cannot have unlimited seats"},
	} {
		submit(admin, admin.Get(bad.route), "name=Typed", "plan_name=Typed", bad.field).Want(http.StatusBadRequest).
			Has(bad.says, `value="Typed"`).Lacks("line 1", "quotes", "this file")
	}
	admin.Post("/admin/products/ignore", "woocommerce=13").Has("already sells the plan Standard")
	admin.Get("/admin/products/99").Want(http.StatusNotFound)
	admin.Get("/admin/products/2/plans/1").Want(http.StatusNotFound)
	equal(t, "the catalog", []string{catalogOf(s)}, before)
}

func TestADiscountIsForAPlanThatRenews(t *testing.T) {
	t.Parallel()
	admin := testkit.New(t).SignInAdmin()
	plan := admin.Get(link(t, admin.Get("/admin/products"), "Personal"))
	submit(admin, plan, "renewal_discount=100").Want(http.StatusBadRequest).Has("The renewal discount", "0 to 99")
	submit(admin, plan, "renewal_discount=a lot").Want(http.StatusBadRequest).Has("The renewal discount", "0 to 99")
	submit(admin, plan, "renewal_discount=20", "term=lifetime").Want(http.StatusBadRequest).Has("a plan that can be renewed")
}

func TestTheShopPluginIsOfferedToAdmins(t *testing.T) {
	t.Parallel()
	admin := testkit.New(t).SignInAdmin()
	file := admin.Get(link(t, admin.Get("/admin/products"), "Download the zip")).Want(http.StatusOK)
	equal(t, "the file", []string{file.Header.Get("Content-Disposition"), string(file.Body[:2])}, `attachment; filename="keybridge-shop.zip"`, "PK")
}
