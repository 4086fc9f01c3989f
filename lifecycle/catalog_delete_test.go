package lifecycle_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

func (s shop) cannotDelete(path, why string) {
	s.T.Helper()
	if body := s.Admin(http.MethodDelete, "/products/"+path, nil).Want(http.StatusConflict).Body; !strings.Contains(string(body), why) {
		s.T.Errorf("%s: got %s, want %q", path, body, why)
	}
}

func TestWhatIsUsedCannotBeDeleted(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(_ *testing.T, server *testkit.Server) {
		s := shop{server}
		s.cannotDelete("acme-seo", "used by: the bundle Acme Bundle.")
		s.cannotDelete("acme-forms-pro/plans/standard", "the only plan")
		s.Publish("acme-migrate", "1.0.0")
		s.cannotDelete("acme-migrate", "used by: 1 release.")
		s.PostWoo("order.updated", testkit.Order(1, day(0), 15).Body(s.T)).Want(http.StatusOK) // and is still unread
		s.cannotDelete("acme-seo/plans/personal", "used by: 1 license, 1 purchase.")

		s.Edit(1, object{"plan": "business"}).Want(http.StatusOK)
		s.cannotDelete("acme-seo/plans/personal", "used by: 1 purchase.")
		s.Send(testkit.Order(2, day(1), 17))
		s.cannotDelete("acme-seo/plans/business", "license")

		s.ApplyCatalog("products: [{slug: acme-bundle, includes: [acme-gallery, acme-seo], plans: [{slug: lifetime, seats: 2, term: lifetime}]}]")
		s.issue("acme-bundle", "lifetime").activate("a.com")
		s.ApplyCatalog("products: [{slug: acme-bundle, includes: [acme-forms-pro, acme-seo], plans: [{slug: lifetime, seats: 2, term: lifetime}]}]")
		s.cannotDelete("acme-gallery", "used by: 1 activation.")

		for _, path := range []string{"nothing", "acme-seo/plans/nothing", "%ff"} {
			s.Admin(http.MethodDelete, "/products/"+path, nil).Want(http.StatusNotFound)
		}
	})
}

func TestADeletedProductIsGoneEverywhereAndLosesNoPayment(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, server *testkit.Server) {
		s, other := shop{server}, testkit.On(t, server.Env)
		old := s.Licenses.KnownCatalog().Product("acme-gallery")
		s.Admin(http.MethodDelete, "/products/acme-forms-pro/plans/extra-sites", nil).Want(http.StatusOK)
		if left := string(s.Admin(http.MethodDelete, "/products/acme-gallery", nil).Want(http.StatusOK).Body); strings.Contains(left, "gallery") || strings.Contains(left, "extra-sites") {
			t.Errorf("the catalog is still %s", left)
		}
		other.Admin(http.MethodPost, "/licenses", object{"product": "acme-gallery", "plan": "standard", "email": "a@example.com"}).Want(http.StatusBadRequest)
		s.refused(s.Licenses.Write(t.Context(), "import", func(tx *lifecycle.Tx) error {
			_, err := tx.Import([]lifecycle.Imported{{Key: "OLD-KEY", Plan: old.Plans[0], Status: license.Active}}, nil)
			return err
		}), license.CodeConflict)

		other.Send(testkit.Order(1, day(0), testkit.ItemGallery))
		s.ExpectAlerts("unmapped_item")
		s.ApplyCatalog("products: [{slug: acme-gallery, plans: [{slug: standard, seats: 1, term: lifetime, woocommerce: [25]}]}]")
		s.Advance(time.Minute)
		s.Expect("standard active lifetime 1 seats")
		if again := s.Licenses.KnownCatalog().Product("acme-gallery"); again.ID <= old.ID || again.Plans[0].ID <= old.Plans[0].ID {
			t.Errorf("product %d and plan %d came back as %d and %d", old.ID, old.Plans[0].ID, again.ID, again.Plans[0].ID)
		}
	})
}

func TestAPaymentAndADeletionAtOnceHaveOneWinner(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		s.PostWoo("order.updated", testkit.Order(1, day(0), testkit.ItemGallery).Body(t)).Want(http.StatusOK)
		var refusal error
		var deleting sync.WaitGroup
		deleting.Go(func() { refusal = s.Licenses.Delete(t.Context(), lifecycle.Deletion{Product: "acme-gallery"}) })
		s.Settle()
		deleting.Wait()
		if refusal == nil {
			s.Expect()
			s.ExpectAlerts("unmapped_item")
			return
		}
		shop{s}.refused(refusal, license.CodeConflict)
		s.Expect("standard active lifetime 1 seats")
	})
}
