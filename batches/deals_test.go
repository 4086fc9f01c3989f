package batches_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"keybridge/billing/rules"
	"keybridge/lifecycle/catalog"
	"keybridge/test/testkit"
)

// renewalOf is an order through the link that a license's plugin is given.
func (s shop) renewalOf(id int64, o testkit.WooOrder) testkit.WooOrder {
	s.T.Helper()
	link, _ := s.Validate(s.License(id).Key, "example.com")["renewUrl"].(string)
	parsed, err := url.Parse(link)
	s.Must(err)
	o.Lines[0].Meta = object{"_keybridge_license": parsed.Query().Get(catalog.ReferenceParameter)}
	return o
}

func TestEditingAndPayingForDealKeys(t *testing.T) {
	testkit.ScenariosIn(t, map[string]func(shop){
		"sending back no expiry leaves the term waiting": func(s shop) {
			s.run(s.deal("Sumo", 2))
			s.support(nil).Want(http.StatusOK)
			s.Edit(1, object{"expires_at": nil}).Want(http.StatusOK)
			s.ExpectEvents(1, "license.changed", 0)
			s.Activate(s.License(1).Key, "example.com")
			s.Edit(2, object{"expires_at": nil, "email": "ann@example.com"}).Want(http.StatusOK)
			s.Expect("business active 2027-07-01 5 seats", "business active 2027-07-01 5 seats")
		},
		"support gives no less than the term, and only an admin gives lifetime": func(s shop) {
			s.run(s.deal("Sumo", 1))
			s.support(day(364)).Want(http.StatusBadRequest)
			s.support(day(366)).Want(http.StatusOK)
			s.support(nil).Want(http.StatusBadRequest)
			s.Expect("business active 2027-07-02 5 seats")
			s.Edit(1, object{"expires_at": nil}).Want(http.StatusOK)
			s.Activate(s.License(1).Key, "example.com")
			s.Expect("business active lifetime 5 seats")
			s.ExpectEvents(1, "license.changed", 2)
		},
		"an unchanged date overrules payments only if an admin sends it": func(s shop) {
			s.SetClock(day(340))
			renewal, another := order(2, day(340), testkit.ItemForms), order(3, day(341), testkit.ItemForms)
			s.Send(order(1, day(0), testkit.ItemForms), renewal)
			s.support(s.License(1).ExpiresAt).Want(http.StatusOK)
			s.Send(renewal.Then("refunded", day(340).Add(time.Second)))
			s.Expect("standard active 2027-07-01 3 seats")

			s.Send(another)
			s.Edit(1, object{"expires_at": s.License(1).ExpiresAt}).Want(http.StatusOK)
			s.Send(another.Then("refunded", day(341).Add(time.Second)))
			s.Expect("standard active 2028-07-01 3 seats")
		},
		"a payment is moved to a key only once its term has begun": func(s shop) {
			s.run(s.deal("Sumo", 1))
			s.Send(order(1, day(0), testkit.ItemSEOBusiness))
			s.Admin(http.MethodPost, "/purchases/1/move", object{"license_id": 1}).Want(http.StatusConflict)
			s.Admin(http.MethodPost, "/licenses/1/hand-over", object{"email": "buyer@example.com"}).Want(http.StatusOK)
			s.Admin(http.MethodPost, "/purchases/1/move", object{"license_id": 1}).Want(http.StatusOK)
			s.Expect("business active 2028-07-01 5 seats", "business expired 2026-07-01 5 seats")
		},
		"a payment for an unclaimed key raises an alert, until its buyer has the license": func(s shop) {
			s.run(s.deal("Sumo", 1))
			s.Activate(s.License(1).Key, "example.com")
			s.Send(s.renewalOf(1, order(1, day(0), testkit.ItemSEOBusiness)))
			s.Expect("business active 2028-07-01 5 seats")
			s.ExpectAlerts(rules.AlertUnclaimedKeyPaid)
			s.expectCount("unclaimed=true", 1)
			s.Admin(http.MethodPost, "/licenses/1/hand-over", object{"email": "buyer@example.com"}).Want(http.StatusOK)
			s.ExpectAlerts()
		},
	}, open)
}
