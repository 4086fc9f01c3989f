package portal_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const buyer = "buyer@example.com"

var day = testkit.Day

func TestACustomerManagesTheirSites(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		s.Send(testkit.Order(1, day(0), testkit.ItemSEOPersonal))
		s.Advance(0) // the first delivery has made the shop known
		key := s.License(1).Key
		v := s.SignInCustomer(buyer)
		v.Get("/portal").Has(key, "Acme SEO", "0 of 1", "https://shop.example.com/?add-to-cart=15")

		const activate, release = "/portal/licenses/1/activate", "/portal/licenses/1/release"
		v.Post(activate, "site=https://www.example.com/").Has("example.com is now active", "1 of 1")
		s.ExpectVerdict(key, "example.com", "valid")
		v.Post(activate, "site=EXAMPLE.com").Has("already active")
		v.Post(activate, "site=example.org").Has("only seat")
		v.Post(activate, "site=<script>").Has("must be a host name").Lacks("<script>")

		v.Post(release, "site=example.com").Has("is released", "0 of 1")
		if by := s.Validate(key, "example.com")["releasedBy"]; by != "customer" {
			t.Errorf("releasedBy is %v", by)
		}
		v.Post(release, "site=\xff").Has("not active")
	})
}

func TestThePortalSaysHowEachLicenseStands(t *testing.T) {
	s := testkit.New(t, "TIMEZONE=America/Bogota", "WOO_URL=https://shop.example.com")
	s.Send(testkit.Order(1, day(0).Add(-8*time.Hour), testkit.ItemForms))
	v := s.SignInCustomer(buyer)
	// The expiry is at 04:00 UTC on July 1, and the shop is five hours behind.
	v.Get("/portal").Has("Expires Jun 30, 2027 (UTC-05)", "gives you a second key")

	s.SetClock(day(365))
	v.Get("/portal").Has("keep working until Jul 3, 2027, 23:00 UTC-05", "Renew").Lacks("Add a site", "second key")
	v.Post("/portal/licenses/1/activate", "site=example.com").Has("has expired. Renew it")

	key := s.License(1).Key
	s.Edit(1, testkit.Object{"status": "cancelled"}).Want(http.StatusOK)
	s.Send(testkit.Order(10, day(365), testkit.ItemBackup).Subscribe())
	v.Get("/portal").Has("has been cancelled", "Renews", "/my-account/view-subscription/11/").Lacks(key, "add-to-cart")
}

func TestOneCustomerReachesNothingOfAnothers(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		theirs := s.Issue("acme-seo", "business")
		s.Activate(theirs.Key, "theirs.example.com").Want(http.StatusCreated)
		s.Send(testkit.Order(1, day(0), testkit.ItemForms), testkit.Order(2, day(0), testkit.ItemForms).By(0, "-"))

		v := s.SignInCustomer(buyer)
		v.Get("/portal").Has(s.License(2).Key).Lacks(theirs.Key, "theirs.example.com", s.License(3).Key)
		for _, id := range []int{1, 3, 99} {
			v.Post(fmt.Sprintf("/portal/licenses/%d/activate", id), "site=mine.example.com").Want(http.StatusNotFound)
			v.Post(fmt.Sprintf("/portal/licenses/%d/release", id), "site=theirs.example.com").Want(http.StatusNotFound)
		}
		s.ExpectVerdict(theirs.Key, "theirs.example.com", "valid")
		if page := s.Visitor().Post("/portal/licenses/1/release", "site=theirs.example.com"); page.Path != "/portal/login" {
			t.Errorf("a stranger got to %s", page.Path)
		}

		s.Edit(2, testkit.Object{"email": "new@example.com"}).Want(http.StatusOK)
		v.Get("/portal").Lacks(s.License(2).Key)
	})
}
