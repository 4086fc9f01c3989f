package api_test

import (
	"fmt"
	"strings"
	"testing"

	"keybridge/test/testkit"
)

func TestMovingAPurchase(t *testing.T) {
	onEach(t, func(s *server) {
		day, forms := testkit.Day, testkit.ItemForms
		renewal := testkit.Order(3, day(360), forms)
		s.Send(testkit.Order(1, day(0), forms), testkit.Order(2, day(20), forms), renewal, testkit.Order(4, day(0), testkit.ItemGallery))
		const gallery, guessed = "standard active lifetime 1 seats", "standard active 2028-07-01 3 seats"
		s.admin("GET /alerts", "").is(200, `{"data": [{"kind": "renewal_guessed", "license_id": 1, "purchase_id": 3}]}`)
		s.admin("GET /licenses/1/purchases?limit=1", "").isExactly(200, `{"next_cursor": "3", "data": [{
			"id": 3, "reason": "renewal", "reason_text": "~was due", "store": "woocommerce", "source": "woocommerce/order/3", "order_number": "3",
			"email": "buyer@example.com", "product": "acme-forms-pro", "plan": "standard", "addon": false, "quantity": 1,
			"standing": "stands", "paid_at": "2027-06-26T12:00:00Z", "paid_through": null}]}`)
		s.admin("GET /licenses/1/purchases?cursor=3", "").is(200, `{"next_cursor": null, "data": [{"id": 1, "reason": "new_key"}]}`)
		s.admin("GET /licenses/9/purchases", "").refuses(404, "not_found", "license 9")

		for _, body := range []string{`{}`, `{"dry_run": true}`, `{"license_id": 0}`, `{"license_id": "2"}`, `{"license_id": 2.5}`, `{"license_id": 3}`, `{"license_id": 9}`} {
			s.admin("POST /purchases/3/move", body).refuses(400, "invalid_request", "license_id")
		}
		s.admin("POST /purchases/9/move", `{"license_id": 2}`).refuses(404, "not_found", "purchase 9")
		s.admin("POST /purchases/3/move", `{"license_id": null, "dry_run": true}`).
			is(200, `{"to": {"license_id": null, "entitlement": null, "before": null, "after": {"expires_at": "2028-06-26T12:00:00Z"}}}`)

		for _, dryRun := range []bool{true, false} {
			s.Expect(guessed, "standard active 2027-07-21 3 seats", gallery)
			s.admin("POST /purchases/3/move", fmt.Sprintf(`{"license_id": 2, "dry_run": %v}`, dryRun)).is(200, fmt.Sprintf(`{"dry_run": %v,
				"from": {"license_id": 1, "before": {"expires_at": "2028-07-01T12:00:00Z"}, "after": {"expires_at": "2027-07-01T12:00:00Z"}},
				"to": {"license_id": 2, "before": {"expires_at": "2027-07-21T12:00:00Z"}, "after": {"seats": 3, "expires_at": "2028-07-21T12:00:00Z"}}}`, dryRun))
		}
		s.Expect("standard active 2027-07-01 3 seats", "standard active 2028-07-21 3 seats", gallery)
		s.ExpectAlerts()

		// The list goes by the time of payment, which is not the order of the ids here.
		s.Send(testkit.Order(5, day(-10), forms).By(0, "other@example.com"))
		s.admin("POST /purchases/5/move", `{"license_id": 2}`).is(200, `{}`)
		s.admin("GET /licenses/2/purchases?limit=2", "").is(200, `{"next_cursor": "2", "data": [{"id": 3, "reason": "moved"}, {"id": 2}]}`)
		s.admin("GET /licenses/2/purchases?cursor=2", "").is(200, `{"data": [{"id": 5}]}`)

		s.admin("POST /purchases/3/move", `{"license_id": null}`).is(200, `{"to": {"license_id": 5, "before": null}}`)
		s.Send(renewal.Then("refunded", day(361)))
		s.admin("POST /purchases/3/move", `{"license_id": 1}`).refuses(409, "conflict", "taken back")
	})
}

func TestRecalculating(t *testing.T) {
	onEach(t, func(s *server) {
		s.Send(testkit.Order(1, testkit.Start(), testkit.ItemGallery))
		s.ApplyCatalog("products: [{slug: acme-gallery, plans: [{slug: standard, seats: 1, term: 1y, woocommerce: [25]}]}]")
		s.admin("POST /recalculate", `{"product": "nothing"}`).refuses(400, "invalid_request", "product")
		for _, body := range []string{`{"dry_run": true}`, `{"product": "acme-gallery"}`} {
			s.admin("POST /recalculate", body).
				is(200, `{"count": 1, "licenses": [{"license_id": 1, "before": {"expires_at": null}, "after": {"expires_at": "2027-07-01T12:00:00Z"}}]}`)
		}
		s.admin("POST /recalculate", `{}`).isExactly(200, `{"dry_run": false, "count": 0, "licenses": []}`)
	})
}

func TestEveryProtocolRefusesASiteThatARefundReleased(t *testing.T) {
	s := onSQLite(t)
	order := testkit.Order(1, testkit.Start(), testkit.ItemForms)
	s.Send(order)
	l := ownedKey{ID: "1", Key: s.License(1).Key}
	s.activate(l, "example.com").is(201, `{}`)
	s.Send(order.Then("refunded", testkit.Day(1)))
	s.validate(l, "example.com").is(200, `{"status": "revoked", "state": "cancelled", "releasedBy": "refund"}`)
	s.admin("GET /licenses/1/activations", "").is(200, `{"data": [{"released_by": "refund"}]}`)
	s.send("POST /edd", l.fill(`{"edd_action": "check_license", "license": "{key}", "url": "example.com"}`)).is(200, `{"license": "disabled"}`)
	for _, a := range []answer{s.packEdge("validate", l, "example.com"), s.licenceForge("validate", l, "example.com")} {
		if a.status >= 500 || strings.Contains(a.body, `"valid":true`) {
			a.fail("want a refusal")
		}
	}
}
