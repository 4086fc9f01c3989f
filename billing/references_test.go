package billing_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/billing/rules"
	"keybridge/test/testkit"
)

// referenceIn reads a license's reference from the link that a plugin is given.
func referenceIn(s *server, id int64, parameter string) string {
	s.T.Helper()
	link, _ := s.Validate(s.License(id).Key, "example.com")["renewUrl"].(string)
	parsed, err := url.Parse(link)
	s.Must(err)
	reference := parsed.Query().Get(parameter)
	if !regexp.MustCompile(`^[\w-]{32,200}$`).MatchString(reference) {
		s.T.Fatalf("%q has no reference", link)
	}
	return reference
}

func naming(o testkit.WooOrder, meta object) testkit.WooOrder {
	o.Lines = []line{{Item: o.Lines[0].Item, Meta: meta}}
	o.Fields = object{"order_key": "wc_order_payer"}
	return o
}

func TestReferencesInWooCommerce(t *testing.T) {
	const parameter = "keybridge_license"
	scenarios(t, map[string]func(*server){
		"a colleague renews the later of two keys, and is not shown it": func(s *server) {
			s.Send(order(1, day(0), forms), order(2, day(20), forms))
			s.SetClock(day(340))
			s.Send(naming(order(3, day(340), forms).By(7, "colleague@example.org"), object{"_keybridge_license": referenceIn(s, 2, parameter)}))
			s.Expect("standard active 2027-07-01 3 seats", "standard active 2028-07-21 3 seats")
			s.ExpectAlerts()
			expectOwner(s, 2, "buyer@example.com")
			s.Visitor().Get("/portal/order/3?key=wc_order_payer").Has("existing license").Lacks(s.License(2).Key)
		},
		"a prorated upgrade with a damaged reference waits, and can be moved in the dashboard": func(s *server) {
			s.Send(order(1, day(0), personal))
			s.Send(naming(order(2, day(1), business), object{"_keybridge_license": "<b>cut", "_keybridge_upgrade": "yes"}))
			s.Expect("personal active 2027-07-01 1 seats")
			s.ExpectAlerts(rules.AlertReferencePassedOver)
			admin := s.SignInAdmin()
			admin.Get("/admin/alerts").Has("/admin/purchases/2/move")
			admin.Get("/admin/purchases/2/move").Has("preview?license=1").Lacks("license=own")
			s.Admin(http.MethodPost, "/purchases/2/move", object{"license_id": nil}).Want(http.StatusBadRequest)
			s.Admin(http.MethodPost, "/purchases/2/move", object{"license_id": 1}).Want(http.StatusOK)
			s.Expect("business active 2027-07-01 5 seats")
			s.ExpectAlerts()
		},
		"a new key leaves the reference as it was": func(s *server) {
			s.Send(order(1, day(0), forms))
			_, err := s.Licenses.Catalog(s.T.Context()) // which carries the shop's address to the links
			s.Must(err)
			before := referenceIn(s, 1, parameter)
			s.Admin(http.MethodPost, "/licenses/1/replace-key", nil).Want(http.StatusOK)
			if after := referenceIn(s, 1, parameter); after != before {
				s.T.Fatalf("%s has become %s", before, after)
			}
		},
		"licenses from before references get theirs at the next start": func(s *server) {
			s.Send(order(1, day(0), forms), order(2, day(0), forms))
			want := []string{referenceIn(s, 1, parameter), referenceIn(s, 2, parameter)}
			s.Must(s.DB.Write(s.T.Context(), func(db *gorm.DB) error { return db.Exec("UPDATE kb_licenses SET reference = ''").Error }))
			restarted := testkit.On(s.T, s.Env)
			if first, second := referenceIn(restarted, 1, parameter), referenceIn(restarted, 2, parameter); first != want[0] || second != want[1] || first == second {
				s.T.Fatalf("the references are %s and %s, want %v", first, second, want)
			}
		},
	})
}

func TestReferencesInStripe(t *testing.T) {
	colleague := testkit.StripeCustomer{ID: "cus_bob", Email: "bob@example.org"}
	withLink := func(s *stripeShop, product, plan string) string {
		catalog := string(s.Admin(http.MethodGet, "/catalog", nil).Want(http.StatusOK).Body)
		s.ApplyCatalog(strings.Replace(catalog, `"slug":"`+plan+`"`, `"renew_url":"https://buy.stripe.com/x?client_reference_id={license}","slug":"`+plan+`"`, 1))
		return referenceIn(s.Server, s.Issue(product, plan, object{"expires_at": day(200)}).ID, "client_reference_id")
	}
	subscription := colleague.Subscribes("sub_1", day(0), testkit.PriceBackup)
	subscribes := func(sessionFirst bool, want ...string) func(*stripeShop) {
		return func(s *stripeShop) {
			session := testkit.StripeSession{ID: "cs_1", Customer: colleague, Created: day(0), Subscription: subscription.ID, Reference: withLink(s, "acme-backup", "yearly")}
			if sessionFirst {
				s.Emit(session.Completed())
			}
			s.Emit(subscription.Bills("in_1", day(0)).Paid(), subscription.Is("active", day(0)))
			s.Emit(session.Completed())
			key := s.Expect(want...)[0].Key
			s.ExpectAlerts()
			if link := s.Validate(key, "example.com")["renewUrl"]; link != nil {
				s.T.Errorf("%v would start a second subscription", link)
			}
			s.Visitor().Get("/portal/stripe?session_id=cs_1").Has("existing license").Lacks(key)
		}
	}
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"a Payment Link renews its license": func(s *stripeShop) {
			session := colleague.Buys("cs_1", day(0), testkit.PriceForms)
			session.Reference = withLink(s, "acme-forms-pro", "standard")
			s.Emit(session.Completed())
			s.Expect("standard active 2028-01-17 3 seats")
			s.ExpectAlerts()
		},
		"a seller's own client_reference_id is none": func(s *stripeShop) {
			session := colleague.Buys("cs_1", day(0), testkit.PriceForms)
			session.Reference = "user_42"
			s.Emit(session.Completed())
			s.Expect(boughtOnce)
			s.ExpectAlerts()
		},
		"a subscription begins on its license": subscribes(true, oneYearPaid),
		"also if its invoice comes first":      subscribes(false, oneYearPaid, "yearly cancelled"),
	})
}
