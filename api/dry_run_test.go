package api_test

import (
	"fmt"
	"slices"
	"testing"

	"keybridge/test/testkit"
)

const harmless = `{"dry_run": true, "sites_locked_out": 0, "locked_out_at": null, "warning": null}`

func locksOut(sites int) string {
	return fmt.Sprintf(`{"dry_run": true, "sites_locked_out": %d, "locked_out_at": null}`, sites)
}

func TestADryRunSaysWhoWouldBeLockedOutAndChangesNothing(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-bundle", "lifetime")
		s.activate(l, "a.com").is(201, `{}`)
		s.post(l.fill("/v1/licenses/{key}/domains"), map[string]string{"domain": "b.com", "product": "acme-seo"}).is(201, `{}`)
		activation := testkit.List[struct{ ID string }](s.Server, "/licenses/1/activations")[0].ID
		events := s.EventTypes(1)
		const bundle = "products: [{slug: acme-bundle, includes: [%s], plans: [{slug: lifetime, seats: 2, term: lifetime}]}]"
		const issue = `{"product": "acme-seo", "plan": "personal", "email": "new@example.com", "dry_run": true`

		for _, c := range []struct{ route, body, want string }{
			{"PATCH /licenses/1", `{"dry_run": true, "expires_at": "2026-01-01T00:00:00Z"}`, `{"sites_locked_out": 2, "warning": "This locks out 2 sites."}`},
			{"PATCH /licenses/1?dry_run=true", `{"status": "expired"}`, `{"sites_locked_out": 2, "locked_out_at": "2026-07-04T12:00:00Z"}`},
			{"PATCH /licenses/1?dry_run=1", `{"status": "suspended"}`, locksOut(2)},
			{"PATCH /licenses/1?dry_run=false", `{"status": "cancelled", "dry_run": true}`, locksOut(2)},
			{"PATCH /licenses/1", `{"dry_run": true, "seats": 1, "expires_at": "2026-07-02T00:00:00Z", "email": "b@example.com"}`, harmless},
			{"POST /licenses/1/replace-key?dry_run=true", "", locksOut(2)},
			{"POST /licenses/1/replace-key", `{"dry_run": true}`, locksOut(2)},
			{"DELETE /activations/" + activation + "?dry_run=true", "", locksOut(1)},
			{"POST /licenses/1/blocks", `{"domain": "www.a.com", "dry_run": true}`, locksOut(1)},
			{"POST /licenses/1/blocks", `{"domain": "c.com", "dry_run": true}`, harmless},
			{"PUT /catalog?dry_run=true", fmt.Sprintf(bundle, "acme-forms-pro, acme-gallery"), locksOut(2)},
			{"PUT /catalog?dry_run=true", fmt.Sprintf(bundle, "acme-seo, acme-gallery"), locksOut(1)},
			{"PUT /catalog?dry_run=true", fmt.Sprintf(bundle, "acme-forms-pro, acme-seo, acme-gallery"), harmless},
			{"DELETE /products/acme-gallery?dry_run=true", "", harmless},
			{"POST /licenses", issue + `}`, harmless},
			{"POST /licenses", issue + `, "expires_at": "2026-01-01T00:00:00Z"}`, `{"warning": "The expiry is in the past, so no site could be activated with this license."}`},
		} {
			s.admin(c.route, c.body).is(200, c.want)
		}
		s.admin("PATCH /licenses/1?dry_run=perhaps", `{"status": "cancelled"}`).refuses(400, "invalid_request", "dry_run")
		s.admin("PATCH /licenses/1", `{"dry_run": true, "status": "trial"}`).refuses(409, "wplf_invalid_transition", "trial")

		s.Expect("lifetime active lifetime 2 seats")
		s.validate(l, "a.com").is(200, `{"valid": true}`)
		s.validate(l, "b.com").is(200, `{"valid": true}`)
		s.Issue("acme-gallery", "standard")
		if after := s.EventTypes(1); !slices.Equal(after, events) {
			s.t.Errorf("the history went from %v to %v", events, after)
		}

		s.edit(l, `{"status": "suspended"}`)
		s.admin("PATCH /licenses/1", `{"dry_run": true, "status": "cancelled"}`).isExactly(200, harmless)
	})
}

func TestTheDryRunsOfBillingCountSites(t *testing.T) {
	onEach(t, func(s *server) {
		s.Send(testkit.Order(1, testkit.Day(-60), testkit.ItemForms))
		l := ownedKey{ID: "1", Key: s.License(1).Key}
		s.activate(l, "a.com").is(201, `{}`)
		s.activate(l, "b.com").is(201, `{}`)
		s.admin("POST /purchases/1/move", `{"license_id": null, "dry_run": true}`).is(200, `{"sites_locked_out": 2}`)
		const plan = "products: [{slug: acme-forms-pro, plans: [{slug: standard, seats: 3, term: %s, woocommerce: [13]}]}]"
		s.ApplyCatalog(fmt.Sprintf(plan, "6m"))
		s.admin("POST /recalculate", `{"dry_run": true}`).is(200, harmless)
		s.ApplyCatalog(fmt.Sprintf(plan, "1m"))
		s.admin("POST /recalculate?dry_run=true", `{}`).is(200, locksOut(2))
		s.validate(l, "a.com").is(200, `{"valid": true}`)
	})
}

func TestNoChangeIsMadeForACallerWhoOnlyAsks(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-seo", "agency")
	for _, route := range []string{"POST /licenses/1/erase-customer", "POST /customers/1/erase", "POST /licenses/1/resend-key", "POST /batches/1/start"} {
		s.admin(route+"?dry_run=true", "").refuses(400, "invalid_request", "no dry run")
		s.admin(route, `{"dry_run": true}`).refuses(400, "invalid_request", "no dry run")
	}
	s.admin("GET /licenses/"+l.ID+"/events", "").is(200, `{"data": [{"type": "license.created"}]}`)
	s.admin("POST /licenses/1/erase-customer?dry_run=false", `{"dry_run": false}`).is(200, `{"customer": {"email": ""}}`)
}
