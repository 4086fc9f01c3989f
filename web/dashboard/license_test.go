package dashboard_test

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestAnAdminFindsALicense(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	wanted := s.Issue("acme-forms-pro", "standard", object{"email": "ann@example.com", "name": "Ann Archer", "organization": "Archer & Co"})
	s.Activate(wanted.Key, "archer.example").Want(http.StatusCreated)
	for range 51 {
		s.Issue("acme-seo", "agency", object{"trial": true})
	}

	for _, search := range []string{"q=ann@", "q=archer & c", "q=https://www.archer.example/", "q=" + wanted.Entitlement, "status=active", "product=acme-forms-pro"} {
		admin.Post("/admin/licenses/search", search).
			Has(wanted.Entitlement+" Acme Forms Pro Standard Archer & Co · Ann Archer ann@example.com active 1 of 3 Jul 1, 2027").
			Lacks(wanted.Key, "owner@example.com")
	}
	if found := admin.Post("/admin/licenses/search", "q= "+strings.ToLower(wanted.Key)); found.Path != routeOf(wanted) {
		t.Errorf("a whole key led to %s", found.Path)
	}
	admin.Get("/admin/licenses?q=nobody").Has("No license matches.")

	older := admin.Get(link(t, admin.Get("/admin/licenses?product=acme-seo"), "Older")).Lacks("Older", wanted.Entitlement)
	equal(t, "the second page", all(older, `href="/admin/licenses/(\d+)"`), "2")
	admin.Get(link(t, older, "Newest")).Has("0 of unlimited", "Older")

	for route, status := range map[string]int{"?status=paid": 400, "?before=x": 400, "?q=%ff%00": 200, "/999": 404, "/x": 404, "/1?history=-1": 400} {
		admin.Get("/admin/licenses" + route).Want(status)
	}
}

func TestALicensePageLinksItsPaymentsAndSaysWhyItChanged(t *testing.T) {
	t.Parallel()
	s := testkit.New(t, "TIMEZONE=America/New_York")
	s.Send(testkit.Order(29, testkit.Start(), testkit.ItemForms))
	l := s.License(1)
	s.Activate(l.Key, "one.example").Want(http.StatusCreated)
	admin := s.SignInAdmin()

	page := admin.Get(routeOf(l)).Has(l.Key, "data-copy", "one.example Last seen Jul 1, 2026, 08:00 EDT",
		"Expiry Jul 1, 2027, 08:00 EDT. Cause: WooCommerce order 29, delivery 1", "Cause: a request from the site").Lacks("Past sites")
	equal(t, "the order's link", []string{link(t, page, "WooCommerce order 29")}, "https://shop.example.com/wp-admin/post.php?post=29&action=edit")

	question := admin.Post(routeOf(l)+"/deactivate", "activation="+all(page, `name="activation" value="([^"]*)"`)[0]).Has("Release one.example?")
	agree(admin, question).
		Has("one.example is released", "No site is active.", "Past sites one.example", "released by an admin", "site released", "Cause: admin command line")
	s.ExpectVerdict(l.Key, "one.example", "domain_not_activated")
}

func TestStripePaymentsLinkToStripe(t *testing.T) {
	t.Parallel()
	s := testkit.NewStripeShop(t, testdb.SQLite(t), testkit.NewShape, "STRIPE_API_KEY=")
	subscription := testkit.StripeCustomer{ID: "cus_ann", Email: "ann@example.com"}.Subscribes("sub_1", testkit.Start(), "price_backup_yearly")
	s.Emit(subscription.Is("active", testkit.Start()), subscription.Bills("in_1", testkit.Start()).Paid())
	s.SignInAdmin().Get("/admin/licenses/1").Has(`href="https://dashboard.stripe.com/invoices/in_1"`, "Renews by itself", "keeps charging")
}

func TestAnAgencysSitesArePagedAndSearched(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		l := s.Issue("acme-seo", "agency")
		for i := range 22 {
			s.Activate(l.Key, fmt.Sprintf("client%d.example", i)).Want(http.StatusCreated)
		}
		admin := s.SignInAdmin()
		sites := func(route string) []string {
			return all(admin.Get(route).Want(http.StatusOK), `aria-label="Release ([^"]*)"`)
		}
		equal(t, "older sites", sites(link(t, admin.Get(routeOf(l)), "Older")), "client1.example", "client0.example")
		equal(t, "found sites", sites(routeOf(l)+"?site=ENT2"), "client21.example", "client20.example", "client2.example")
		equal(t, "a site found by its address", sites(routeOf(l)+"?site=https://www.client7.example/"), "client7.example")
		equal(t, "found by nonsense", sites(routeOf(l)+"?site=%25%ff"))
	})
}

func TestOnlyLegalActionsAreOfferedOrTaken(t *testing.T) {
	t.Parallel()
	s := testkit.New(t, withMail...)
	admin := s.SignInAdmin()
	every := strings.Fields("extend seats plan owner hand-over resend promote suspend reinstate replace-key cancel erase")
	for status, want := range map[string]string{
		"trial":     "extend seats plan owner hand-over resend promote block suspend replace-key cancel erase",
		"active":    "extend seats plan owner hand-over resend block suspend replace-key cancel erase",
		"expired":   "extend seats plan owner hand-over resend block replace-key cancel erase",
		"suspended": "extend seats plan owner hand-over resend block reinstate replace-key cancel erase",
		"cancelled": "owner erase",
	} {
		l := s.Issue("acme-seo", "personal", object{"trial": status == "trial"})
		s.Edit(l.ID, object{"status": status}).Want(http.StatusOK)
		offered := all(admin.Get(routeOf(l)), `action="`+routeOf(l)+`/([a-z-]+)"`)
		equal(t, status, offered, strings.Fields(want)...)

		before := s.EventTypes(l.ID)
		for _, action := range every {
			if !slices.Contains(offered, action) {
				admin.Post(routeOf(l)+"/"+action, "confirm=yes", "never=yes", "seats=9", "plan=agency").Has("That cannot be done")
			}
		}
		equal(t, "the history of a license that is "+status, s.EventTypes(l.ID), before...)
	}

	silent := testkit.New(t)
	silent.SignInAdmin().Get(routeOf(silent.Issue("acme-forms-pro", "standard"))).Lacks("Resend the key", "Change plan")
}

func TestAnAdminLooksAfterALicense(t *testing.T) {
	t.Parallel()
	s := testkit.New(t, append(withMail, "TIMEZONE=America/New_York")...)
	admin := s.SignInAdmin()
	l := s.Issue("acme-seo", "personal", object{"trial": true, "name": "Ann Archer"})
	for _, step := range []struct{ action, field, says, then string }{
		{"promote", "", "now a full license", "personal active 2027-07-01 1 seats"},
		{"extend", "expires=2027-07-01", "stays as it was", "personal active 2027-07-01 1 seats"},
		{"extend", "never=yes", "The expiry is now never.", "personal active lifetime 1 seats"},
		{"extend", "expires=2026-06-30", "keep working until Jul 3, 2026, 23:59 EDT", "personal expired 2026-07-01 1 seats"},
		{"extend", "expires=2028-01-31", "Expires Jan 31, 2028, 23:59 EST", "personal active 2028-02-01 1 seats"},
		{"seats", "seats=Unlimited", "Set by an admin", "personal active 2028-02-01 unlimited seats"},
		{"plan", "plan=business", "The plan is now Business.", "business active 2028-02-01 unlimited seats"},
		{"seats", "seats=", "allowed is now 5.", ""},
		{"extend", "expires=", "Pick the last day", ""},
		{"extend", "expires=2028-02-30", "The expiry must be a date", ""},
		{"extend", "expires=9999-01-01", "The expiry must be in the years", ""},
		{"seats", "seats=0", "is not a number of seats", ""},
		{"plan", "plan=gold", `The plan "gold" is not a plan`, ""},
		{"owner", "email=ann", "The owner's address must be an e-mail address", ""},
		{"cancel", "", "Nothing was changed.", ""},
		{"erase", "", "Ann Archer", ""},
		{"replace-key", "", l.Key, ""},
		{"suspend", "", "On hold by an admin", "business suspended 2028-02-01 5 seats"},
		{"reinstate", "", "The suspension is lifted.", ""},
		{"owner", "email=Archer@Example.com", "Customer Ann Archer archer@example.com", ""},
		{"hand-over", "email=ann", "The owner's address must be an e-mail address", ""},
		{"hand-over", "email=archer@example.com", "belongs to archer@example.com already", ""},
		{"hand-over", "email=Ann@Example.com", "From Ann Archer (archer@example.com) to ann@example.com.", ""},
		{"resend", "", "on its way to ann@example.com", ""},
		{"replace-key", "confirm=yes", "has a new key", ""},
		{"erase", "confirm=yes", "Customer No personal data", ""},
		{"cancel", "confirm=yes", "is cancelled, which is final", "business cancelled"},
	} {
		admin.Post(routeOf(l)+"/"+step.action, step.field).Want(http.StatusOK).Has(step.says)
		s.Expect(cmp.Or(step.then, "business active 2028-02-01 5 seats"))
	}
	admin.Get(routeOf(l)).Has("key resent").Lacks(l.Key, "ann@example.com")
}

func TestAnAdminSuspendsALicenseThatTheStoreHolds(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	order := testkit.Order(1, testkit.Start(), testkit.ItemForms)
	s.Send(order, order.Then("on-hold", testkit.Day(1)))
	admin := s.SignInAdmin()
	admin.Get("/admin/licenses/1").Has("On hold by the shop,", "Hold by the shop.", "Suspend the license")
	admin.Post("/admin/licenses/1/suspend").Has("On hold by the shop and an admin").Lacks("Suspend the license")
}

func TestAnAdminIssuesALicenseByHand(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	blank := admin.Get("/admin/licenses/new").Lacks("Extra Sites")
	submit(admin, blank, "email=ann@example.com").Want(http.StatusBadRequest).Has("Pick a plan.")

	refused := submit(admin, blank, "plan=acme-backup/yearly", "email=ann@example.com", "organization=Archer & Co", "seats=7").
		Want(http.StatusBadRequest).Has("The expiry is required")
	s.Expect()
	issued := submit(admin, refused, "expires=2027-03-01").Has("The license is issued.", "Archer & Co", "no payment from the shop or Stripe")
	issued.Has(s.ExpectOne("yearly active 2027-03-01 7 seats").Key)

	submit(admin, blank, "plan=acme-forms-pro/standard", "email=bob@example.com", "trial=yes")
	s.Expect("yearly active 2027-03-01 7 seats", "standard trial 2026-07-15 3 seats")
}

func TestALicensesPageShowsWhatItsSitesRun(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	l := s.Issue("acme-seo", "agency")
	for _, site := range []testkit.Object{
		{"domain": "https://a.com/<b>", "installedVersion": "1.2.0", "clientVersion": "1.1.0", "wpVersion": "6.8", "phpVersion": "8.3.1"},
		{"domain": "https://b.com", "phpVersion": "7.4.33"},
	} {
		s.Request(http.MethodPost, "/v1/licenses/"+l.Key+"/domains", site).Want(http.StatusCreated)
	}
	page := s.SignInAdmin().Get(routeOf(l)).Want(http.StatusOK)
	equal(t, "versions", all(page, `<small>([^<]*PHP[^<]*)`), "PHP 7.4.33", "Version 1.2.0 · WordPress 6.8 · PHP 8.3.1 · license client 1.1.0")
	equal(t, "folders", all(page, `from the folder ([^<]*)`), "/<b>")
}
