package api_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"keybridge/api"
)

func TestAnAdminIssuesAndFindsALicense(t *testing.T) {
	onEach(t, func(s *server) {
		s.at("2026-07-06T14:47:47Z")
		issued := s.admin("POST /licenses", `{"product": "acme-forms-pro", "plan": "standard", "email": "Alice@Example.com", "name": "Alice Archer", "organization": "Bowyers"}`).
			isExactly(201, `{"id": 1, "key": "~FORMS-", "entitlement": "PLG-2026070001", "product": "acme-forms-pro", "plan": "standard",
				"status": "active", "issued_at": "2026-07-06T14:47:47Z", "expires_at": "2027-07-06T14:47:47Z", "auto_renews": false,
				"paid": true, "holds": [], "quantity": 1, "seats": 3, "seats_used": 0, "seat_override": false,
				"customer": {"id": 1, "email": "alice@example.com", "name": "Alice Archer", "organization": "Bowyers"}}`)
		s.admin("GET /licenses/1", "").isExactly(200, issued.body)
		l := ownedKey{ID: "1", Key: issued.field("key")}
		s.activate(l, "archery.com").is(201, `{}`)
		s.issue("acme-seo", "agency", `"trial": true`)

		tail := l.Key[len(l.Key)-4:]
		for _, query := range []string{"status=active", "product=acme-forms-pro", "q=" + l.Key, "q=" + tail, "q=PLG-2026070001", "q=alice@", "q=bow", "q=archery"} {
			s.admin("GET /licenses?"+query, "").is(200, `{"data": [{"id": 1, "key": "FORMS-****-****-****-`+tail+`", "seats_used": 1}], "next_cursor": null}`)
		}
		s.admin("GET /licenses?status=trial", "").is(200, `{"data": [{"id": 2, "seats": null}]}`)
		for _, query := range []string{"q=%25", "q=%ff", "q=" + url.QueryEscape("' OR 1=1 --"), "product=nothing"} {
			s.admin("GET /licenses?"+query, "").isExactly(200, `{"data": [], "next_cursor": null}`)
		}
	})
}

func TestAnAdminChangesALicense(t *testing.T) {
	onEach(t, func(s *server) {
		s.at("2026-07-06T00:00:00Z")
		l := s.issue("acme-seo", "personal")
		for _, step := range []struct {
			edit   string
			status int
			want   string
		}{
			{`{"seats": 7}`, 200, `{"seats": 7, "seat_override": true, "expires_at": "2027-07-06T00:00:00Z"}`},
			{`{"plan": "business"}`, 200, `{"plan": "business", "seats": 7}`},
			{`{"seats": null}`, 200, `{"seats": null}`},
			{`{"seats": "plan"}`, 200, `{"seats": 5, "seat_override": false}`},
			{`{"expires_at": null}`, 200, `{"expires_at": null}`},
			{`{"expires_at": "2028-01-31T23:00:00.9-05:00"}`, 200, `{"expires_at": "2028-02-01T04:00:00Z"}`},
			{`{"email": "bob@example.com"}`, 200, `{"customer": {"email": "bob@example.com"}}`},
			{`{"status": "suspended"}`, 200, `{"status": "suspended", "holds": ["admin"]}`},
			{`{"status": "active"}`, 200, `{"status": "active", "holds": []}`},
			{`{"status": "expired"}`, 200, `{"status": "expired", "expires_at": "2026-07-06T00:00:00Z"}`},
			{`{"status": "active"}`, 400, `{"error": {"code": "invalid_request", "message": "~expires_at"}}`},
			{`{"status": "active", "expires_at": "2027-01-01T00:00:00Z"}`, 200, `{"status": "active"}`},
			{`{"status": "cancelled"}`, 200, `{"status": "cancelled"}`},
			{`{"status": "active"}`, 409, `{"error": {"code": "wplf_invalid_transition"}}`},
		} {
			s.admin(l.fill("PATCH /licenses/{id}"), step.edit).is(step.status, step.want)
		}
		s.admin(l.fill("GET /licenses/{id}/events?limit=1"), "").is(200, `{"data": [{"type": "license.status_changed", "at": "2026-07-06T00:00:00Z",
			"cause": "admin", "detail": "~cancelled", "old_status": "active", "new_status": "cancelled"}]}`)
	})
}

func TestAnAdminReleasesASiteAndReplacesALeakedKey(t *testing.T) {
	onEach(t, func(s *server) {
		s.at("2026-07-06T00:00:00Z")
		l := s.issue("acme-forms-pro", "standard")
		s.activate(l, "thief.com").is(201, `{}`)
		id := s.send("POST /v1/licenses/activate", l.fill("license_key={key}&domain=http://www.old.com"), "User-Agent: WordPress/6.9").field("activation_id")

		s.at("2026-07-07T00:00:00Z")
		s.admin("DELETE /activations/"+id, "").isExactly(200, l.fill(`{"id": "`+id+`", "license_id": {id}, "domain": "old.com", "origin": "http://old.com",
			"product": "acme-forms-pro", "status": "deactivated", "free_staging": false, "ip": "192.0.2.1", "user_agent": "WordPress/6.9",
			"server_fingerprint": null, "activated_at": "2026-07-06T00:00:00Z", "last_seen_at": "2026-07-06T00:00:00Z",
			"deactivated_at": "2026-07-07T00:00:00Z", "released_by": "admin", "folder": "/",
			"product_version": null, "client_version": null, "wp_version": "6.9", "php_version": null}`))
		s.validate(l, "old.com").is(200, `{"valid": false, "releasedBy": "admin"}`)
		s.admin(l.fill("GET /licenses/{id}/activations"), "").is(200, `{"data": [{"domain": "old.com"}, {"status": "active", "deactivated_at": null}]}`)

		replaced := s.admin(l.fill("POST /licenses/{id}/replace-key"), "").is(200, `{"seats_used": 0}`)
		s.validate(l, "thief.com").is(200, `{"status": "invalid"}`)
		s.activate(ownedKey{Key: replaced.field("key")}, "owner.com").is(201, `{}`)
	})
}

func TestAListIsReadPageByPage(t *testing.T) {
	onEach(t, func(s *server) {
		for range 51 {
			s.issue("acme-seo", "personal")
		}
		first := s.admin("GET /licenses?limit=2", "").is(200, `{"data": [{"id": 51}, {"id": 50}]}`)
		s.admin("GET /licenses?limit=1&cursor="+first.field("next_cursor"), "").is(200, `{"data": [{"id": 49}]}`)
		fifty := s.admin("GET /licenses", "")
		s.admin("GET /licenses?cursor="+fifty.field("next_cursor"), "").is(200, `{"data": [{"id": 1}], "next_cursor": null}`)
		s.admin("GET /licenses?limit=500", "").is(200, `{"next_cursor": null}`)
	})
}

func TestAnAdminSeesAndDismissesASiteOnTwoLicenses(t *testing.T) {
	onEach(t, func(s *server) {
		s.activate(s.issue("acme-seo", "personal"), "example.com").is(201, `{}`)
		s.activate(s.issue("acme-seo", "personal"), "example.com").is(201, `{}`)
		s.admin("GET /alerts", "").is(200, `{"data": [{"id": 1, "kind": "site_conflict", "message": "~example.com", "license_id": 2}]}`)
		s.admin("POST /alerts/1/place", `{"license_id": 1}`).refuses(404, "not_found", "add-on")
		for range 2 {
			s.admin("DELETE /alerts/1", "").isExactly(200, `{"id": 1, "dismissed": true}`)
		}
		s.admin("GET /alerts", "").isExactly(200, `{"data": [], "next_cursor": null}`)
	})
}

func TestAnAdminFollowsAnOrderFromItsDeliveryToItsLicense(t *testing.T) {
	onEach(t, func(s *server) {
		s.deliverOrder("/webhooks/woocommerce/", 501, formsItem)
		s.admin("GET /deliveries?status=done", "").is(200, `{"data": [{"id": 1, "provider": "woocommerce", "topic": "order.updated", "attempts": 1}]}`)
		s.admin("GET /deliveries?status=failed", "").is(200, `{"data": []}`)
		s.admin("POST /deliveries/1/retry", "").is(200, `{"id": 1, "status": "pending"}`)
		s.admin("GET /licenses?q=501", "").is(200, `{"data": [{"id": 1}]}`)
		s.admin("GET /licenses/1/payments", "").is(200, `{"data": [{"number": "501", "paid_at": "2026-07-01T11:00:00Z"}]}`)
	})
}

func TestAnAdminPlacesAnAddonThatFoundNoLicense(t *testing.T) {
	onEach(t, func(s *server) {
		s.deliverOrder("/webhooks/woocommerce", 502, extraSitesItem)
		s.admin("GET /alerts", "").is(200, `{"data": [{"id": 1, "kind": "unplaced_addon"}]}`)
		seo, forms := s.issue("acme-seo", "personal"), s.issue("acme-forms-pro", "standard")
		s.admin("POST /alerts/1/place", seo.fill(`{"license_id": {id}}`)).refuses(400, "invalid_request", "license_id")
		s.admin("POST /alerts/1/place", forms.fill(`{"license_id": {id}}`)).is(200, forms.fill(`{"id": {id}, "seats": 5}`))
		s.admin("GET /alerts", "").is(200, `{"data": []}`)
	})
}

func TestTheCatalogThatIsShownCanBeAppliedAgain(t *testing.T) {
	onEach(t, func(s *server) {
		shown := s.admin("GET /catalog", "")
		s.admin("PUT /catalog", shown.body).isExactly(200, shown.body)

		const maps = "products:\n  - slug: maps\n    plans:\n      - { slug: solo, seats: %s, term: 1y }\n"
		s.admin("PUT /catalog", fmt.Sprintf(maps, "many")).refuses(400, "invalid_request", "line 4")
		s.admin("GET /catalog", "").isExactly(200, shown.body)
		s.admin("PUT /catalog", fmt.Sprintf(maps, "4")).is(200, `{}`)
		s.validate(s.issue("maps", "solo"), "example.com").is(200, `{"seatLimit": 4}`)
	})
}

func TestBadAdminInputIsNamedAndChangesNothing(t *testing.T) {
	onEach(t, func(s *server) {
		s.at("2026-07-06T00:00:00Z")
		s.issue("acme-seo", "personal")
		before := s.admin("GET /licenses", "")
		const seo = `{"product": "acme-seo", "plan": "personal", "email": "a@example.com"`
		for _, c := range []struct{ route, body, names string }{
			{"POST /licenses", ``, "JSON object"},
			{"POST /licenses", `null`, "JSON object"},
			{"POST /licenses", seo + `} {}`, "JSON object"},
			{"POST /licenses", `{"plan": "personal", "email": "a@example.com"}`, "product is required"},
			{"POST /licenses", `{"product": "acme-seo", "plan": "gold", "email": "a@example.com"}`, `plan "gold"`},
			{"POST /licenses", `{"product": "acme-seo", "plan": "personal", "email": "nobody"}`, "email must"},
			{"POST /licenses", `{"product": "acme-cache", "plan": "monthly", "email": "a@example.com"}`, "expires_at is required"},
			{"POST /licenses", seo + `, "expires": null}`, `unknown field "expires"`},
			{"POST /licenses", seo + `, "trial": "yes"}`, "trial must be true or false"},
			{"POST /licenses", seo + `, "name": 5}`, "name must be a string"},
			{"PATCH /licenses/1", `{"seats": 9, "status": "paused"}`, "status must"},
			{"PATCH /licenses/1", `{"status": ""}`, "status must"},
			{"PATCH /licenses/1", `{"seats": 9, "plan": ""}`, "plan"},
			{"PATCH /licenses/1", `{"email": ""}`, "email"},
			{"PATCH /licenses/1", `{"seat": 9}`, `unknown field "seat"`},
			{"PATCH /licenses/1", `{"seats": 0}`, "seats must"},
			{"PATCH /licenses/1", `{"seats": 1.5}`, "seats must"},
			{"PATCH /licenses/1", `{"seats": "3"}`, "seats must"},
			{"PATCH /licenses/1", `{"seats": 2147483647}`, "seats must"},
			{"PATCH /licenses/1", `{"expires_at": "tomorrow"}`, "expires_at must"},
			{"PATCH /licenses/1", `{"expires_at": 1800000000}`, "expires_at must"},
			{"PATCH /licenses/1", `{"expires_at": "9999-12-31T23:59:59Z"}`, "expires_at must"},
			{"GET /licenses?limit=0", ``, "limit must"},
			{"GET /licenses?limit=501", ``, "limit must"},
			{"GET /alerts?limit=ten", ``, "limit must"},
			{"GET /licenses/1/events?cursor=-1", ``, "cursor must"},
			{"GET /licenses?status=revoked", ``, "status must"},
			{"GET /licenses?status=active%", ``, "query"},
			{"GET /licenses?q=a;b", ``, "query"},
			{"GET /deliveries?status=lost", ``, "status must"},
			{"POST /alerts/1/place", `{}`, "license_id is required"},
			{"POST /alerts/1/place", `{"license_id": "1"}`, "license_id must be a whole number"},
			{"PUT /catalog", ``, "empty"},
			{"PUT /clock", `{}`, "now is required"},
			{"PUT /clock", `{"now": "2030-01-01"}`, "now must"},
			{"PUT /clock", `{"now": "9999-01-01T00:00:00Z"}`, "now must"},
		} {
			s.admin(c.route, c.body).refuses(400, "invalid_request", c.names)
		}
		for _, route := range []string{
			"GET /licenses/ID", "PATCH /licenses/ID", "POST /licenses/ID/replace-key", "GET /licenses/ID/activations", "GET /licenses/ID/events",
			"GET /licenses/ID/payments", "DELETE /activations/ID", "POST /deliveries/ID/retry", "DELETE /alerts/ID",
		} {
			for _, id := range []string{"999", "0", "-1", "1x", "%ff", "99999999999999999999"} {
				s.admin(strings.Replace(route, "ID", id, 1), `{}`).refuses(404, "not_found", "There is no")
			}
		}
		s.admin("GET /licenses", "").isExactly(200, before.body)
	})
}

func TestEveryAdminRouteNeedsTheToken(t *testing.T) {
	on := onSQLite(t)
	off := on.rewired(func(deps *api.Deps) { deps.Settings.AdminToken = "" })
	for _, route := range on.routes() {
		if !strings.Contains(route, "/admin/") {
			continue
		}
		route = strings.Replace(route, ":id", "1", 1)
		for _, header := range []string{"Authorization: ", "Authorization: Bearer", bearer + "x", strings.Replace(bearer, "Bearer", "Basic", 1)} {
			on.send(route, `{}`, header).refuses(401, "unauthorized", "Bearer")
			off.send(route, `{}`, header).refuses(401, "unauthorized", "is off")
		}
	}
	on.send("GET /admin/v1/licenses", "", strings.Replace(bearer, "Bearer", "bearer", 1)).is(200, `{}`)
}

func TestTheClockCannotBeSetOnARealServer(t *testing.T) {
	s := onSQLite(t).rewired(func(deps *api.Deps) { deps.SetClock = nil })
	s.admin("PUT /clock", `{"now": "2030-01-01T00:00:00Z"}`).refuses(404, "not_found", "--test-clock")
}

func TestTheOverviewSumsUpTheShop(t *testing.T) {
	s := onSQLite(t, "TIMEZONE=Pacific/Auckland") // where it is already July 2
	s.admin("GET /overview", "").is(200, `{"expiring": [], "last_heard": {"woocommerce": null, "stripe": null}}`)
	s.issue("acme-seo", "personal", `"expires_at": "2026-07-20T00:00:00Z"`)
	s.deliverOrder("/webhooks/woocommerce", 501, 777)
	s.admin("GET /overview", "").is(200, `{"licenses": {"trial": 0, "active": 1, "expired": 0, "suspended": 0, "cancelled": 0},
		"expiring_count": 1, "expiring": [{"id": 1, "key": "~****"}], "open_alerts": 1,
		"days": [`+strings.Repeat(`{"new": 0}, `, 29)+`{"date": "2026-07-02", "new": 1, "renewed": 0}],
		"last_heard": {"woocommerce": "2026-07-01T12:00:00Z", "stripe": null}}`)
}

func TestAnAlertNamesTheItemToMap(t *testing.T) {
	s := onSQLite(t)
	s.deliverOrder("/webhooks/woocommerce", 501, 777)
	s.admin("GET /alerts", "").is(200, `{"data": [{"kind": "unmapped_item", "item": {"store": "woocommerce", "ids": ["777"]}}]}`)
}

func TestAnAdminResendsAKeyAndErasesItsOwner(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-seo", "personal", `"name": "Olive Owner"`)
	s.activate(l, "example.com").is(201, `{}`)
	s.admin("POST /licenses/1/resend-key", "").isExactly(200, `{"id": 1, "queued": true}`)
	s.admin("POST /licenses/1/erase-customer", "").is(200, `{"status": "active", "customer": {"email": "", "name": ""}}`)
	s.validate(l, "example.com").is(200, `{"valid": true}`)
	s.admin("POST /licenses/1/resend-key", "").refuses(409, "conflict", "no e-mail address")
	for _, action := range []string{"resend-key", "erase-customer"} {
		s.admin("POST /licenses/2/"+action, "").refuses(404, "not_found", "license")
	}
}
