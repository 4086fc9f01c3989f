package dashboard_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"keybridge/test/testkit"
)

func TestAnAdminSeesDeliveriesAndRetriesOne(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	s.Send(testkit.Order(29, testkit.Start(), testkit.ItemForms))
	s.Deliver("coupon.created", object{"id": 1})
	admin := s.SignInAdmin()
	admin.Get("/admin/deliveries").Has("done Recorded WooCommerce order 29.", "coupon.created")
	admin.Get("/admin/deliveries?status=ignored").Has("coupon.created").Lacks("order.updated")
	admin.Get("/admin/deliveries?status=lost").Want(http.StatusBadRequest)

	admin.Post("/admin/deliveries/1/retry", "status=done").Has("Delivery 1 is being read again.", "No delivery is done.")
	admin.Post("/admin/deliveries/9/retry").Want(http.StatusNotFound)
	s.Settle()
	s.Expect("standard active 2027-07-01 3 seats")

	s.SetClock(testkit.Day(91))
	s.SignInAdmin().Post("/admin/deliveries/1/retry").Has("cannot be read again", "Body erased").Lacks("Retry")
}

func TestAnAdminAddsChangesAndRemovesAnEndpoint(t *testing.T) {
	t.Parallel()
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer receiver.Close()
	s := testkit.New(t)
	admin := s.SignInAdmin()
	refused := submit(admin, admin.Get("/admin/webhooks"), "url=nowhere", "types=license.created").
		Want(http.StatusBadRequest).Has("The address must be a web address")
	added := submit(admin, refused, "url="+receiver.URL).Has("The endpoint is added.", "whsec_", `value="license.created" checked`)

	s.Issue("acme-seo", "personal")
	s.Must(s.Outgoing.Queue(t.Context()))
	admin.Get("/admin/webhooks").Has(receiver.URL+" license.created", "1 waiting").Lacks("whsec_")
	s.Must(s.Outgoing.Send(t.Context()))
	admin.Get(added.Path).Has(`class="badge sent"`)

	admin.Post(added.Path, "url=", "enabled=yes").Want(http.StatusBadRequest)
	admin.Post(added.Path, "url="+receiver.URL+"/moved").Has("The endpoint is saved.")
	admin.Get("/admin/webhooks").Has(receiver.URL+"/moved Every change", `class="badge">off`)

	admin.Post(added.Path + "/remove").Has("Nothing was changed.")
	admin.Post(added.Path+"/remove", "confirm=yes").Has("The endpoint is removed.").Lacks(receiver.URL)
	admin.Get(added.Path).Want(http.StatusNotFound)
}
