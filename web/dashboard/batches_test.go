package dashboard_test

import (
	"net/http"
	"testing"

	"keybridge/test/testkit"
)

func TestActingOnAllThatAFilterFinds(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		l := s.Issue("acme-seo", "personal")
		s.Issue("acme-seo", "personal", object{"expires_at": nil})
		s.Issue("acme-forms-pro", "standard")
		s.Activate(l.Key, "example.com").Want(http.StatusCreated)
		admin := s.SignInAdmin()
		admin.Get(link(t, admin.Get("/admin/licenses?product=acme-seo"), "Act on all")).Has("Act on 2 licenses", `name="product" value="acme-seo"`)

		const draft = "/admin/batches/new"
		admin.Post(draft, "product=acme-seo", "action=add_days", "days=0").Want(http.StatusBadRequest).Has("The number of days must be", "Act on 2 licenses")
		preview := admin.Post(draft, "product=acme-seo", "action=add_days", "days=30").Has("Add 30 days to 1 license", "Skipped: never expires 1 license")
		admin.Get(link(t, preview, "1 license")).Has(l.Entitlement, "Only: waiting in batch 1")
		if running := submit(admin, preview).Has("0 of 1 done", "Stop"); running.Header.Get("Refresh") == "" {
			t.Error("the page of a running batch does not reload")
		}
		s.Advance(0)
		submit(admin, preview).Has("1 of 1 done").Lacks("Stop")
		s.Advance(0)
		admin.Get(routeOf(l)).Has("Jul 31, 2027", "A gift of 30 days", "admin command line, in batch 1")

		submit(admin, admin.Post(draft, "action=suspend").Has("Suspend 3 licenses", "locks out 1 site"))
		s.Advance(0)
		admin.Get("/admin/batches/2").Has("Take it back", `name="batch" value="2"`)
		submit(admin, admin.Post(draft, "action=reinstate", "batch=2").Has("Reinstate 3 licenses"))
		s.Advance(0)
		s.ExpectVerdict(l.Key, "example.com", "valid")
		admin.Post(draft, "action=reinstate").Has("No license would change")
		admin.Get("/admin/batches").Has("Add 30 days to 1 license", "Reinstate 3 licenses").Lacks("Reinstate 0")
	})
}

func TestIssuingTheKeysOfADeal(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	form := admin.Get(link(t, admin.Get("/admin/batches"), "Issue keys for a deal"))
	typed := []string{"name=<b>Sumo & Co", "plan=acme-backup/yearly", "count=2"}
	submit(admin, form, typed...).Want(http.StatusBadRequest).Has("The term must be")
	submit(admin, submit(admin, form, append(typed, "term=y", "term_count=2")...).Has("Issue 2 keys", "2 years"))
	s.Advance(0)

	done := admin.Get("/admin/batches/1")
	admin.Get(link(t, done, "Download the keys")).Has(s.License(1).Key + "\n" + s.License(2).Key)
	list := admin.Get(link(t, done, "Show the unclaimed")).Has("Unclaimed", "Not begun", "&lt;b&gt;Sumo &amp; Co\" selected")
	admin.Get(link(t, list, "Act on all")).Has("Act on 2 licenses")
	admin.Get("/admin/licenses/1").Has("Lasts 2y from the claim or first use", "Never expires")
	admin.Post("/admin/licenses/1/extend", "never=yes").Has("set a last day first", "Not begun")

	admin.Post("/admin/licenses/2/replace-key", "confirm=yes")
	admin.Get(link(t, done, "Download the keys")).Has(s.License(1).Key).Lacks(s.License(2).Key)
	admin.Post("/admin/licenses/1/cancel", "confirm=yes")
	admin.Get(link(t, done, "Download the keys")).Lacks(s.License(1).Key)
}
