package dashboard_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"keybridge/test/testkit"
)

// agree answers the question of a page with yes, by sending its hidden fields.
func agree(v *testkit.Visitor, p testkit.Page) testkit.Page {
	var fields []string
	values := all(p, `type="hidden" name="[^"]*" value="([^"]*)"`)
	for i, name := range all(p, `type="hidden" name="([^"]*)"`) {
		fields = append(fields, name+"="+values[i])
	}
	return v.Post(p.Path, fields...)
}

func withSites(s *testkit.Server, product, plan string, sites ...string) testkit.License {
	l := s.Issue(product, plan)
	for _, site := range sites {
		s.Activate(l.Key, site).Want(http.StatusCreated)
	}
	return l
}

func TestAChangeThatLocksSitesOutAsksFirst(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	l := withSites(s, "acme-bundle", "lifetime", "a.com", "b.com")
	equal(t, "warnings beside Replace and Cancel", all(admin.Get(routeOf(l)), `(This locks out \d+ sites)`), "This locks out 2 sites", "This locks out 2 sites")

	admin.Post(routeOf(l)+"/extend", "expires=2026-06-30").Has("This locks out 2 sites when grace ends, on Jul 3, 2026, 23:59 UTC.")
	admin.Post(routeOf(l)+"/extend", "expires=2025-06-30").Has("Set an expiry in the past?", "This locks out 2 sites.")
	admin.Post("/admin/products/3", "name=All", "type=plugin", "key_prefix=ALL", "repeat_purchase=extend", "quantity=seats", "includes=acme-seo", "includes=acme-gallery").
		Has("This locks out 2 sites.")
	suspend := admin.Post(routeOf(l)+"/suspend").Has("Suspend this license?", "This locks out 2 sites.")
	s.Expect("lifetime active lifetime 2 seats")
	admin.Post(routeOf(l)+"/seats", "seats=1").Has("allowed is now 1")
	admin.Post(routeOf(l)+"/extend", "expires=2026-07-02").Has("The expiry is now Jul 2, 2026")
	agree(admin, suspend).Has("The license is suspended.")
	admin.Post(routeOf(l)+"/extend", "expires=2025-06-30").Has("The expiry is now Jun 30, 2025")

	expired := admin.Post("/admin/licenses/new", "plan=acme-seo/personal", "email=ann@example.com", `name="><b>`, "expires=2026-01-31").
		Has("no site could be activated").Lacks("<b>")
	s.Expect("lifetime suspended 2025-06-30 1 seats")
	agree(admin, expired).Has("The license is issued.", `"><b>`)
}

func TestPreviewsOfBillingCountTheSitesThatTheyLockOut(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	s.Send(testkit.Order(1, testkit.Day(-60), testkit.ItemForms))
	s.Activate(s.License(1).Key, "a.com").Want(http.StatusCreated)
	admin := s.SignInAdmin()
	admin.Get("/admin/purchases/1/preview?license=own").Has("This locks out 1 site")
	submit(admin, admin.Get("/admin/products/1/plans/1"), "term=m").Has("1 of them will have expired. This locks out 1 site.")
}

func TestAnAdminBlocksSitesAndBringsThemBack(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	l := withSites(s, "acme-seo", "business", "a.com", "b.com", "c.com")
	route := routeOf(l)

	admin.Post(route+"/block", "site=<b>").Has("The site must be a host name")
	admin.Post(route+"/block", "site=stranger.com").Has("stranger.com is blocked from this license.", "site blocked stranger.com.")
	question := admin.Post(route+"/block", "site=https://www.a.com/").Has("Block a.com?", "This locks out 1 site.")
	s.ExpectVerdict(l.Key, "a.com", "valid")
	agree(admin, question).Has("Blocked sites a.com Unblock stranger.com", "Past sites a.com blocked").Lacks("Bring back")
	unblocked := admin.Post(route+"/unblock", "site=a.com").Has("a.com is no longer blocked.")
	admin.Post(route+"/bring-back", "activation="+all(unblocked, `value="([^"]*)" aria-label="Bring back`)[0]).Has("Brought back: 1 site. Each is licensed again")

	agree(admin, admin.Post(route+"/extend", "expires=2025-07-01"))
	s.Advance(time.Minute)
	admin.Get(route).Has("Extend the license, and you can bring these back.").Lacks("/bring-back")
	admin.Post(route+"/seats", "seats=2")
	admin.Post(route+"/extend", "expires=2027-07-01").Has("3 sites were released on Jul 1, 2026, 12:01 UTC.")
	admin.Post(route+"/bring-back").Has("Brought back: 2 sites.", "a.com stays out, as every seat is taken.")
	s.ExpectVerdict(l.Key, "b.com", "valid")
}

func TestTheLicensesPageLeadsToThoseThatLookAbused(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	route := link(t, admin.Get("/admin/licenses"), "Possible abuse")
	admin.Get(route).Has("No license looks abused.")
	l := withSites(s, "acme-seo", "personal", "own.com")
	for n := range 10 {
		s.Activate(l.Key, fmt.Sprintf("pirate%d.com", n)).Want(http.StatusConflict)
	}
	s.Advance(time.Minute)
	admin.Get(route).Has(l.Entitlement, "Often refused: 10 attempts by 10 sites.", "1 of 1").Lacks(l.Key)
}

func TestAnAdminDeletesWhatNothingUses(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	preview := func(route string) testkit.Page { return admin.Get(link(t, admin.Get(route), "Delete")) }
	gallery := preview("/admin/products/8").Has("Nothing uses it or its plans.")
	s.Issue("acme-gallery", "standard")
	submit(admin, gallery).Has("cannot be deleted, because it is used by: 1 license.")
	preview("/admin/products/8").Has("used by: 1 license.").Lacks("Delete the product")

	submit(admin, preview("/admin/products/1/plans/2")).Has("You have deleted the plan Extra Sites.")
	submit(admin, preview("/admin/products/7")).Has("You have deleted Acme Migrate.").Lacks("acme-migrate")
	admin.Get("/admin/products/7").Want(http.StatusNotFound)
	admin.Post("/admin/products/1/plans/2/delete").Want(http.StatusNotFound)
}
