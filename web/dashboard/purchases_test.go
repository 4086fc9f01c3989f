package dashboard_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"keybridge/test/testkit"
)

func TestAnAdminMovesAGuessedRenewal(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		const hostile = "<script>alert(1)</script>"
		day, forms := testkit.Day, testkit.ItemForms
		s.Send(testkit.Order(1, day(0), forms), testkit.Order(2, day(20), forms))
		first, second := s.License(1), s.License(2)
		s.Activate(first.Key, "one.example").Want(http.StatusCreated)
		s.Activate(second.Key, "two.example").Want(http.StatusCreated)
		renewal := testkit.Order(3, day(360), forms).Body(t)
		renewal["number"] = "ACME" + hostile
		s.Deliver("order.updated", renewal)
		other := s.Issue("acme-forms-pro", "standard", object{"name": hostile})
		admin := s.SignInAdmin()

		alerts := admin.Get("/admin/alerts")
		admin.Get(link(t, alerts, "Open the license")).
			Has("WooCommerce order ACME"+hostile+" · Standard", "This license of the buyer's was due.", "/admin/purchases/3/move")
		pick := admin.Get(link(t, alerts, "Move the payment")).Has("Now on "+first.Entitlement, "two.example", "A key of its own").Lacks(other.Entitlement, second.Key)
		found := admin.Post("/admin/purchases/3/search", "q=owner@").Has(other.Entitlement).Lacks(second.Entitlement)
		for _, route := range []string{"", "?license=0", "?license=x"} {
			admin.Get("/admin/purchases/3/preview" + route).Has("Pick a license.")
		}
		admin.Post("/admin/purchases/3/move", "license=99").Has("The license must be a license of")
		admin.Get("/admin/purchases/99/move").Want(http.StatusNotFound)
		admin.Get("/admin/purchases/3/preview?license=own").Has("It goes to a new key", "Jun 26, 2028")

		preview := admin.Get(link(t, pick, "Preview")).Has("It leaves "+first.Entitlement, "Expires Jul 1, 2028, 12:00 UTC Jul 1, 2027, 12:00 UTC",
			"It goes to "+second.Entitlement, "Expires Jul 21, 2027, 12:00 UTC Jul 21, 2028, 12:00 UTC")
		for _, page := range []testkit.Page{alerts, pick, found, preview, admin.Get(routeOf(first))} {
			equal(t, "scripts in "+page.Path, all(page, `(<script>)`))
		}
		s.Expect("standard active 2028-07-01 3 seats", "standard active 2027-07-21 3 seats", "standard active 2027-07-01 3 seats")
		admin.Post("/admin/purchases/3/move", "license=2").Has("is now on this license.", second.Key, "An admin moved it here.")
		s.Expect("standard active 2027-07-01 3 seats", "standard active 2028-07-21 3 seats", "standard active 2027-07-01 3 seats")
		s.ExpectAlerts()
	})
}

func TestARefundedPurchaseCannotBeMoved(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	order := testkit.Order(1, testkit.Start(), testkit.ItemForms)
	s.Send(order)
	s.Activate(s.License(1).Key, "one.example").Want(http.StatusCreated)
	s.Send(order.Then("refunded", testkit.Day(1)))
	admin := s.SignInAdmin()
	admin.Get("/admin/licenses/1").Has("Standard refunded", "released by a refund or chargeback").Lacks("/admin/purchases/")
	admin.Post("/admin/purchases/1/move", "license=own").Has("nothing to move").Lacks("Preview")
}

func TestAnEditedPlanOffersARecalculation(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	s.Send(testkit.Order(1, testkit.Day(-60), testkit.ItemForms))
	admin := s.SignInAdmin()
	edit := func(field string) testkit.Page { return submit(admin, admin.Get("/admin/products/1/plans/1"), field) }

	admin.Get(link(t, edit("seats=4").Has("reaches 1 sold license at once"), "Recalculate")).Has("No license would change.")
	edit("term=m").Has("1 of them will have expired")
	edit("term=y").Lacks("would change")
	preview := edit("term_count=2").Has("The plan is saved.", "1 sold license would change with: keybridge recalculate --product acme-forms-pro",
		s.License(1).Entitlement, "May 2, 2027, 12:00 UTC May 2, 2028, 12:00 UTC")
	s.Expect("standard active 2027-05-02 4 seats")
	submit(admin, preview).Has("1 license changed.")
	s.Expect("standard active 2028-05-02 4 seats")
}

func TestThePreviewOfALargeRecalculationLeadsToAllOfIt(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	var orders []testkit.WooRecord
	for i := range 51 {
		orders = append(orders, testkit.Order(i+1, testkit.Day(-60), testkit.ItemForms).By(0, fmt.Sprintf("%d@example.com", i)))
	}
	s.Send(orders...)
	admin := s.SignInAdmin()
	first := submit(admin, admin.Get("/admin/products/1/plans/1"), "term_count=2").Has("51 licenses would change")
	second := admin.Get(link(t, first, "Next")).Has("51 licenses would change").Lacks("Next")
	const shown = `href="(/admin/licenses/\d+)"`
	if licenses := slices.Sorted(slices.Values(append(all(first, shown), all(second, shown)...))); len(licenses) != 51 || len(slices.Compact(licenses)) != 51 {
		t.Errorf("the pages show %v", licenses)
	}
}
