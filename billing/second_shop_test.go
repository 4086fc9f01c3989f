package billing_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// secondShop is a server with the catalog of the second recorded shop, and a mailbox.
type secondShop struct {
	*server
	box      *testkit.Mailbox
	scenario string
}

func openSecondShop(t *testing.T, env map[string]string, scenario string) secondShop {
	box := testkit.NewMailbox(t)
	return secondShop{testkit.Selling(t, env, secondCatalog(t), box.Settings()...), box, scenario}
}

func secondCatalog(t testing.TB) string {
	return string(testkit.ReadFile(t, "woocommerce", "second-shop", "catalog.yaml"))
}

// replay sends each delivery at its time, and gives the mail that went out.
func (s secondShop) replay() []testkit.Mail {
	r := recording{set: "second-shop", name: s.scenario}
	s.Must(json.Unmarshal(r.read(s.T, "scenario.json"), &r))
	r.replay(s.T.(*testing.T), s.server)
	s.Advance(5 * time.Minute)
	return s.box.Take()
}

func (s secondShop) says(text any, parts ...string) {
	s.T.Helper()
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(text), part) {
			s.T.Errorf("%q is missing from: %v", part, text)
		}
	}
}

func (s secondShop) get(path string) string {
	return string(s.Admin(http.MethodGet, path, nil).Want(http.StatusOK).Body)
}

func mailWith(mails []testkit.Mail, part string) (recipients []string) {
	for _, mail := range mails {
		if strings.Contains(mail.Subject+mail.Text, part) {
			recipients = append(recipients, mail.To)
		}
	}
	return recipients
}

func TestSecondShop(t *testing.T) {
	rightResults := map[string]func(secondShop){
		"custom-order-number": func(s secondShop) {
			s.replay()
			s.says(s.get(fmt.Sprintf("/licenses/%d/events", s.ExpectOne("1-site active 2028-01-18 1 seats").ID)), "order ACME-7065")
		},
		"instant-delivery-no-route": func(s secondShop) {
			s.replay()
			s.ExpectAlerts("store_error")
			s.says(s.get("/alerts"), "rest_no_route", "woocommerce_webhook_deliver_async")
		},
		"manual-order-subscription-product": func(s secondShop) {
			s.replay()
			s.Expect()
			s.ExpectAlerts("missing_subscription")
			s.says(s.get("/alerts"), "ACME-7067", "Add a subscription")
		},
		"next-payment-date-edited": func(s secondShop) {
			mails := s.replay()
			s.Expect("1-site active 2028-03-01 1 seats renews")
			if told := mailWith(mails, "renewed"); told != nil {
				s.T.Errorf("%v was told of a renewal", told)
			}
		},
		"privacy-erased": func(s secondShop) {
			s.replay()
			s.Expect("1-site active 2027-12-24 1 seats", "1-site active 2027-12-24 1 seats")
			s.ExpectAlerts("buyer_anonymized", "buyer_anonymized")
		},
		"renew-revives-lapsed-key": func(s secondShop) {
			s.replay()
			s.Expect("1-site expired 2026-08-11 1 seats", "1-site active 2028-01-23 1 seats")
		},
		"subscription-gifted": func(s secondShop) {
			mails := s.replay()
			license := s.ExpectOne("1-site active 2027-12-24 1 seats renews")
			if told := mailWith(mails, license.Key); !slices.Equal(told, []string{"giftee@example.com"}) {
				s.T.Errorf("the key went to %v", told)
			}
			s.SignInCustomer("giftee@example.com").Get("/portal").Has(license.Key)
		},
		"three-units-for-clients": func(s secondShop) {
			s.ApplyCatalog(strings.Replace(secondCatalog(s.T), "    type: plugin\n", "    type: plugin\n    quantity: keys\n", 1))
			s.replay()
			s.Expect(slices.Repeat([]string{"1-site active 2027-12-24 1 seats"}, 3)...)
		},
		"upgrade-mid-term": func(s secondShop) {
			mails := s.replay()
			s.Expect("5-sites active 2028-06-27 5 seats")
			if len(mailWith(mails, "upgraded")) != 1 || mailWith(mails, "has been renewed") != nil {
				s.T.Errorf("the mail does not tell of an upgrade: %v", mailWith(mails, ""))
			}
		},
	}
	folders, err := os.ReadDir(testkit.Path("woocommerce", "second-shop"))
	if err != nil {
		t.Fatal(err)
	}
	for _, folder := range slices.DeleteFunc(folders, func(entry os.DirEntry) bool { return !entry.IsDir() }) {
		t.Run(folder.Name(), func(t *testing.T) {
			t.Parallel()
			testdb.Each(t, func(t *testing.T, env map[string]string) {
				rightResults[folder.Name()](openSecondShop(t, env, folder.Name()))
			})
		})
	}
}
