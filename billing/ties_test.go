package billing_test

import (
	"net/http"
	"slices"
	"testing"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
)

// imports brings in a key of a product's first plan, which expires on a day and is tied to refs.
func imports(s *server, key, product, email string, expires int, refs ...string) lifecycle.ImportOutcome {
	s.T.Helper()
	catalog, err := s.Licenses.Catalog(s.T.Context())
	s.Must(err)
	outcomes, err := s.Billing.Import(s.T.Context(), "import", []lifecycle.Imported{{
		Key: key, Plan: catalog.Product(product).Plan(""), Status: license.Active,
		Owner: customer.Buyer{Email: email}, ExpiresAt: new(day(expires)), Ties: refs,
	}})
	s.Must(err)
	return outcomes[0]
}

func TestImportedLicenses(t *testing.T) {
	const orderOne, formsPro = "woocommerce/order/1", "acme-forms-pro"
	scenarios(t, map[string]func(*server){
		"take their owner from their order, keep their expiry, renew, and fall with a refund": func(s *server) {
			imports(s, "old-key-1", formsPro, "", 30, orderOne)
			first, renewal := order(1, day(-100), forms), order(2, day(0), forms)
			s.Send(first)
			if l := s.ExpectOne("standard active 2026-07-31 3 seats"); l.Customer.Email != "buyer@example.com" || l.Key != "old-key-1" {
				s.T.Errorf("%+v", l.Customer)
			}
			s.Send(renewal)
			s.Expect("standard active 2027-07-31 3 seats")
			s.Send(renewal.Then("refunded", day(1)), first.Then("refunded", day(1)))
			s.Expect("standard cancelled")
		},
		"do not count the renewals that their expiry holds again": func(s *server) {
			imports(s, "old-key-1", formsPro, "buyer@example.com", 30, orderOne)
			s.Send(order(1, day(-700), forms), order(2, day(-340), forms))
			s.Expect("standard active 2026-07-31 3 seats")
		},
		"continue with the subscription that their order began": func(s *server) {
			imports(s, "old-key-1", "acme-backup", "", 400, orderOne)
			_, sub := subscribe(s, backup)
			s.Expect("yearly active 2027-08-05 2 seats renews")
			s.Send(sub.Renew(3))
			s.Expect(renewed)
		},
		"continue with their own subscription": func(s *server) {
			imports(s, "old-key-1", "acme-backup", "other@example.com", 365, "woocommerce/subscription/2")
			s.Send(order(1, day(0), backup).Subscribe().Renew(3))
			if s.ExpectOne(renewed).Customer.Email != "other@example.com" {
				s.T.Error("the owner changed")
			}
		},
		"may be one for each unit of a line": func(s *server) {
			for _, key := range []string{"old-key-1", "old-key-2", "old-key-3"} {
				imports(s, key, formsPro, "", 365, orderOne)
			}
			o := order(1, day(0), forms)
			o.Lines[0].Quantity = 3
			s.Send(o)
			if s.Expect(firstYear, firstYear, firstYear)[2].Customer.Email != "buyer@example.com" {
				s.T.Error("the last key has no owner")
			}
			s.Send(o.Then("refunded", day(1)))
			s.Expect(slices.Repeat([]string{"standard cancelled"}, 3)...)
		},
		"are not tied to an order that has its license": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o)
			if got := imports(s, "old-key-1", formsPro, "buyer@example.com", 365, orderOne); got != lifecycle.ImportUntied {
				s.T.Errorf("outcome %d", got)
			}
			s.Send(o.Then("refunded", day(1)))
			s.Expect("standard cancelled", firstYear)
		},
		"do not come back once their key has been replaced": func(s *server) {
			imports(s, "old-key-1", formsPro, "buyer@example.com", 365)
			s.Admin(http.MethodPost, "/licenses/1/replace-key", nil).Want(http.StatusOK)
			if got := imports(s, "OLD-KEY-1", formsPro, "buyer@example.com", 365); got != lifecycle.ImportKnown {
				s.T.Errorf("outcome %d", got)
			}
			s.ExpectVerdict("old-key-1", "example.com", "invalid")
		},
	})
}
