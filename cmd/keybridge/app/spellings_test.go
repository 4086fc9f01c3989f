package app_test

import (
	"net/http"
	"net/url"
	"testing"

	"gorm.io/gorm"

	"keybridge/models"
	"keybridge/test/testkit"
)

func TestAnInternationalAddressIsOneInEitherSpelling(t *testing.T) {
	const letters, ascii = "anna@bücher.example", "anna@xn--bcher-kva.example"
	stories := map[string]func(*testkit.Server){}
	for first, second := range map[string]string{letters: ascii, ascii: letters} {
		stories["a renewal after "+first] = func(s *testkit.Server) {
			s.Send(testkit.Order(1, testkit.Day(-350), testkit.ItemForms).By(0, first), testkit.Order(2, testkit.Day(0), testkit.ItemForms).By(0, second))
			l := s.ExpectOne("standard active 2027-07-16 3 seats")
			s.SignInCustomer(second).Get("/portal").Has(l.Key)
			for _, words := range []string{second, second[:len(second)-4]} {
				if found := testkit.List[testkit.License](s, "/licenses?q="+url.QueryEscape(words)); len(found) != 1 {
					s.T.Errorf("%s finds %v", words, found)
				}
			}
			s.Edit(l.ID, testkit.Object{"email": second}).Want(http.StatusOK)
			s.ExpectEvents(l.ID, "license.changed", 0)
		}
		stories["a second trial after "+first] = func(s *testkit.Server) {
			for _, email := range []string{first, second} {
				s.Request(http.MethodPost, "/v1/trials", testkit.Object{"product": "acme-forms-pro", "email": email}).Want(http.StatusAccepted)
			}
			s.Expect("standard trial 2026-07-15 3 seats")
		}
		stories["erasing "+first+", who is stored as two guests"] = func(s *testkit.Server) {
			s.Issue("acme-seo", "personal", testkit.Object{"email": first})
			s.Issue("acme-seo", "personal")
			s.Must(s.DB.Write(s.T.Context(), func(db *gorm.DB) error {
				return db.Model(&models.Customer{ID: 2}).Updates(models.Customer{Email: second, GuestEmail: &second}).Error
			}))
			s.Admin(http.MethodPost, "/licenses/1/erase-customer", nil).Want(http.StatusOK)
			if left := s.License(2).Customer.Email; left != "" {
				s.T.Errorf("%s is left", left)
			}
		}
	}
	testkit.Scenarios(t, stories)
}
