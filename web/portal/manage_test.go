package portal_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"keybridge/billing"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestManagingAStripeSubscription(t *testing.T) {
	const manage = "/portal/licenses/1/manage"
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		s := testkit.NewStripeShop(t, env, testkit.NewShape, "STRIPE_API_KEY="+testkit.StripeKey)
		subscription := testkit.StripeCustomer{ID: "cus_1", Email: buyer}.Subscribes("sub_1", day(0), testkit.PriceBackup)
		s.Emit(subscription.Bills("in_1", day(0)).Paid(), subscription.Is("active", day(0)))
		owner := s.SignInCustomer(buyer)
		owner.Get("/portal").Has(`href="` + manage + `">Manage subscription`)

		s.API.Fail("billing_portal", http.StatusForbidden)
		owner.Get(manage).Want(http.StatusBadGateway).Has("cannot be opened right now")
		s.ExpectAlerts(billing.AlertPortalFailed)

		s.API.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
			isSession := r.Method == http.MethodPost && r.URL.Path == "/v1/billing_portal/sessions" && strings.HasSuffix(r.PostFormValue("return_url"), "/portal")
			if isSession {
				_, _ = fmt.Fprintf(w, `{"url":"https://billing.stripe.com/p/session/of_%s"}`, r.PostFormValue("customer"))
			}
			return isSession
		})
		if link := owner.Get(manage).Want(http.StatusFound).Header.Get("Location"); link != "https://billing.stripe.com/p/session/of_cus_1" {
			t.Errorf("it leads to %q", link)
		}
		s.SignInCustomer("stranger@example.com").Get(manage).Want(http.StatusNotFound)

		s.Admin(http.MethodPost, "/licenses/1/hand-over", testkit.Object{"email": "client@example.org"}).Want(http.StatusOK)
		client := s.SignInCustomer("client@example.org")
		client.Get("/portal").Has(s.License(1).Key).Lacks(manage)
		client.Get(manage).Want(http.StatusNotFound)
	})
}
