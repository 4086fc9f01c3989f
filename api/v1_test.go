package api_test

import (
	"net/url"
	"testing"
)

func TestASiteActivatesValidatesAndDeactivates(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-forms-pro", "standard", `"expires_at": "2027-06-04T00:00:00Z"`)
		const both = `[{"domain": "example.com", "activatedAt": "2026-06-04T10:21:00Z"},
			{"domain": "staging.example.com", "activatedAt": "2026-06-05T08:02:00Z"}]`
		s.validate(l, "example.com").is(200, `{"valid": false, "status": "domain_not_activated", "activations": [], "releasedBy": "<absent>"}`)

		s.at("2026-06-04T10:21:00Z")
		s.activate(l, "example.com").is(201, `{}`)
		s.at("2026-06-05T08:02:00Z")
		for range 2 {
			s.activate(l, "staging.example.com").isExactly(201, `{"activated": true, "domain": "staging.example.com", "activations": `+both+`, "seatLimit": 3}`)
		}
		s.send("POST /v1/licenses/validate", l.fill(`{"licenseKey": "{key}", "domain": "staging.example.com", "product": "acme-forms-pro"}`)).
			isExactly(200, `{"valid": true, "status": "valid", "product": "acme-forms-pro", "expiresAt": "2027-06-04T00:00:00Z",
				"activations": `+both+`, "seatLimit": 3, "state": "active", "plan": "standard", "features": ["conditional-logic"],
				"planName": "Standard", "autoRenews": false, "seatsUsed": 2, "gracePeriod": false, "graceExpiresAt": null, "renewUrl": null}`)

		s.activate(l, "third.com").is(201, `{}`)
		s.activate(l, "fourth.com").is(409, `{"error": {"code": "seat_limit_exceeded", "message": "~All 3 seats"}}`)
		for range 2 {
			s.send(l.fill("DELETE /v1/licenses/{key}/domains/staging.example.com"), "").isExactly(200, `{"deactivated": true, "domain": "staging.example.com"}`)
		}
		s.validate(l, "staging.example.com").is(200, `{"status": "domain_not_activated", "releasedBy": "site", "seatsUsed": 2}`)
		s.activate(l, "fourth.com").is(201, `{}`)

		s.edit(l, `{"seats": 5}`)
		s.validate(l, "example.com").is(200, `{"seatLimit": 5}`)
	})
}

func TestEveryProtocolWordsEveryVerdict(t *testing.T) {
	const endsOnMarch2 = `"expires_at": "2026-03-02T00:00:00Z"`
	cases := []struct {
		name, edit, now                  string
		v1, packEdge, licenceForge       string
		newSiteV1, newSiteInLicenceForge string // the codes that refuse another site
	}{{
		name: "running", now: "2026-03-01T23:59:59Z",
		v1:           `{"valid": true, "status": "valid", "state": "active", "gracePeriod": false}`,
		packEdge:     `{"valid": true, "license": {"status": "active"}}`,
		licenceForge: `{"valid": true, "status": "active", "grace_period": false}`,
	}, {
		name: "in grace", now: "2026-03-03T00:00:00Z",
		v1:       `{"valid": true, "status": "valid", "state": "expired", "gracePeriod": true, "graceExpiresAt": "2026-03-05T00:00:00Z"}`,
		packEdge: `{"valid": true, "license": {"status": "expired"}}`,
		licenceForge: `{"valid": true, "status": "expired", "grace_period": true, "grace_expires_at": "2026-03-05T00:00:00Z",
			"message": "License expired. Grace period ends in 2 days."}`,
		newSiteV1: "expired", newSiteInLicenceForge: "wplf_license_expired",
	}, {
		name: "in the last second of grace", now: "2026-03-04T23:59:59Z",
		v1: `{"valid": true}`, packEdge: `{"valid": true}`, licenceForge: `{"valid": true, "message": "~ends in 1 day."}`,
	}, {
		name: "past grace", now: "2026-03-05T00:00:00Z",
		v1:           `{"valid": false, "status": "expired", "expiresAt": "2026-03-02T00:00:00Z", "gracePeriod": false, "releasedBy": "expiry"}`,
		packEdge:     `{"valid": false, "license": {"status": "expired"}}`,
		licenceForge: `{"valid": false, "status": "expired", "grace_period": false, "expires": "2026-03-02T00:00:00Z"}`,
		newSiteV1:    "expired", newSiteInLicenceForge: "wplf_license_expired",
	}, {
		name: "suspended", edit: `{"status": "suspended"}`, now: "2026-03-01T00:00:00Z",
		v1:           `{"valid": false, "status": "revoked", "state": "suspended"}`,
		packEdge:     `{"valid": false, "license": {"status": "suspended"}}`,
		licenceForge: `{"valid": false, "status": "suspended", "message": "~suspended"}`,
		newSiteV1:    "license_invalid", newSiteInLicenceForge: "wplf_license_invalid",
	}, {
		name: "cancelled", edit: `{"status": "cancelled"}`, now: "2026-03-01T00:00:00Z",
		v1:           `{"valid": false, "status": "revoked", "state": "cancelled", "activations": []}`,
		packEdge:     `{"valid": false, "license": {"status": "cancelled", "activatedCount": 0}}`,
		licenceForge: `{"valid": false, "status": "cancelled", "message": "~cancelled"}`,
		newSiteV1:    "license_invalid", newSiteInLicenceForge: "wplf_license_invalid",
	}}
	onEach(t, func(s *server) {
		for _, c := range cases {
			s.run(c.name, func(s *server) {
				s.at("2026-02-01T00:00:00Z")
				l := s.issue("acme-forms-pro", "standard", endsOnMarch2)
				s.activate(l, "example.com").is(201, `{}`)
				if c.edit != "" {
					s.edit(l, c.edit)
				}
				s.at(c.now)
				s.validate(l, "example.com").is(200, c.v1)
				s.packEdge("validate", l, "example.com").is(200, c.packEdge)
				s.licenceForge("validate", l, "example.com").is(200, c.licenceForge)
				if c.newSiteV1 != "" {
					s.activate(l, "new.com").refuses(403, c.newSiteV1, "")
					s.packEdge("activate", l, "new.com").refuses(403, c.newSiteV1, "")
					s.licenceForge("activate", l, "new.com").refuses(403, c.newSiteInLicenceForge, "")
				}
				s.send(l.fill("DELETE /v1/licenses/{key}/domains/example.com"), "").is(200, `{"deactivated": true}`)
			})
		}
	})
}

func TestAWrongKeyLearnsNothing(t *testing.T) {
	onEach(t, func(s *server) {
		seo := s.issue("acme-seo", "personal")
		s.activate(seo, "example.com").is(201, `{}`)
		for name, l := range map[string]ownedKey{"unknown": unknown, "for another product": seo, "not text": {Key: "\xff\xfe"}} {
			s.run(name, func(s *server) {
				key := url.QueryEscape(l.Key)
				const rest = "&domain=example.com&site_url=example.com&product=acme-forms-pro&product_slug=acme-forms-pro"
				s.send("POST /v1/licenses/validate", "licenseKey="+key+rest).
					isExactly(200, `{"valid": false, "status": "invalid", "product": null, "expiresAt": null, "activations": [], "seatLimit": null}`)
				s.send("POST /v1/licenses/validate", "license_key="+key+rest).isExactly(200, `{"valid": false}`)
				s.send("POST /wplf/v1/licenses/validate", "license_key="+key+rest).
					isExactly(200, `{"valid": false, "status": "invalid", "expires": null, "activation_count": 0, "activation_limit": 0,
						"tier": null, "grace_period": false, "grace_expires_at": null, "message": "~not valid"}`)

				s.send("POST /v1/licenses/"+key+"/domains", rest).refuses(403, "license_invalid", "")
				s.send("DELETE /v1/licenses/"+key+"/domains/example.com?product=acme-forms-pro", "").refuses(403, "license_invalid", "")
				for _, verb := range []string{"activate", "deactivate"} {
					s.send("POST /v1/licenses/"+verb, "license_key="+key+rest).refuses(403, "license_invalid", "")
					s.send("POST /wplf/v1/licenses/"+verb, "license_key="+key+rest).refuses(403, "wplf_license_invalid", "")
				}
			})
		}
		s.validate(seo, "example.com").is(200, `{"valid": true}`)
	})
}

func TestAnAgencysClientsDoNotSeeEachOther(t *testing.T) {
	onEach(t, func(s *server) {
		for _, l := range []ownedKey{s.issue("acme-seo", "agency"), s.issue("acme-bundle", "lifetime", `"seats": null`)} {
			s.activate(l, "first.com").is(201, `{}`)
			s.activate(l, "second.com").is(201, `{"activations": [{"domain": "second.com"}], "seatLimit": null}`)
			s.validate(l, "first.com").is(200, `{"activations": [{"domain": "first.com"}], "seatLimit": null, "seatsUsed": 2, "features": []}`)
			s.validate(l, "stranger.com").is(200, `{"status": "domain_not_activated", "activations": []}`)
			s.packEdge("validate", l, "first.com").is(200, `{"license": {"seats": null}}`)
			s.licenceForge("validate", l, "first.com").is(200, `{"activation_limit": 0, "activation_count": 2}`)
		}
	})
}

func TestABundleAnswersForTheProductThatAsks(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-bundle", "lifetime")
		ask := func(domain, product string) answer {
			return s.send("POST /v1/licenses/validate", l.fill("licenseKey={key}&domain="+domain+"&product="+product))
		}
		s.send(l.fill("POST /v1/licenses/{key}/domains"), `{"domain": "seo.com", "product": "acme-seo"}`).is(201, `{}`)
		s.activate(l, "both.com").is(201, `{"activations": [{"domain": "seo.com"}, {"domain": "both.com"}]}`)

		ask("seo.com", "acme-seo").is(200, `{"valid": true, "product": "acme-seo", "seatsUsed": 2, "expiresAt": null}`)
		ask("seo.com", "acme-forms-pro").is(200, `{"valid": false, "product": "acme-forms-pro", "activations": [{"domain": "both.com"}]}`)
		ask("seo.com", "").is(200, `{"valid": true, "product": "acme-bundle"}`)

		s.send(l.fill("DELETE /v1/licenses/{key}/domains/both.com?product=acme-seo"), "").is(200, `{}`)
		ask("both.com", "acme-seo").is(200, `{"valid": false}`)
		ask("both.com", "acme-forms-pro").is(200, `{"valid": true}`)
	})
}

func TestAnExpiredSiteIsToldWhereToRenew(t *testing.T) {
	s := onSQLite(t)
	s.admin("PUT /catalog", `{"products": [{"slug": "maps", "plans": [{"slug": "one", "seats": 1, "term": "1y", "renew_url": "https://shop.example/renew"}]}]}`).is(200, `{}`)
	l := s.issue("maps", "one", `"expires_at": "2020-01-01T00:00:00Z"`)
	s.validate(l, "example.com").is(200, `{"status": "expired", "renewUrl": "https://shop.example/renew"}`)
}

func TestATrialRequestAnswersAlikeAndNeverWithTheKey(t *testing.T) {
	onEach(t, func(s *server) {
		for _, email := range []string{"tina@example.com", "Tina@Example.com"} {
			s.send("POST /v1/trials", `{"product": "acme-forms-pro", "name": "Tina", "email": "`+email+`"}`).isExactly(202, `{"requested": true}`)
		}
		s.send("POST /v1/trials", `{"product": "acme-seo", "email": "tina@example.com"}`).refuses(403, "trials_disabled", "")
		s.admin("GET /licenses", "").is(200, `{"data": [{"status": "trial", "paid": false, "customer": {"email": "tina@example.com", "name": "Tina"}}]}`)
	})
}

func TestVendorKeysGuardOnlyTheMainProtocol(t *testing.T) {
	s := onSQLite(t, "KEYBRIDGE_VENDOR_KEYS=old-vendor-key,new-vendor-key")
	l := s.issue("acme-forms-pro", "standard")
	const body = `{"licenseKey": "{key}", "domain": "example.com", "product": "acme-forms-pro", "email": "tina@example.com"}`
	for route, status := range map[string]int{
		"POST /v1/licenses/validate":                    200,
		"POST /v1/licenses/{key}/domains":               201,
		"DELETE /v1/licenses/{key}/domains/example.com": 200,
		"POST /v1/trials":                               202,
	} {
		s.send(l.fill(route), l.fill(body)).refuses(401, "missing_vendor_key", "X-CH-Vendor-Key")
		s.send(l.fill(route), l.fill(body), "X-CH-Vendor-Key: new-vendor").refuses(401, "invalid_vendor_key", "")
		s.send(l.fill(route), l.fill(body), "X-CH-Vendor-Key: old-vendor-key").is(status, `{}`)
		s.send(l.fill(route), l.fill(body), "X-CH-Vendor-Key: new-vendor-key").is(status, `{}`)
	}
	s.send("POST /v1/licenses/validate", l.fill(`{"licenseKey": "{key}", "domain": "example.com", "note": "license_key", "old": {"license_key": 1}}`)).
		refuses(401, "missing_vendor_key", "")
	s.packEdge("activate", l, "example.com").is(200, `{"success": true}`)
	s.packEdge("validate", l, "example.com").is(200, `{"valid": true}`)
	s.licenceForge("validate", l, "example.com").is(200, `{"valid": true}`)
	s.send("GET /admin/v1/licenses", "", "X-CH-Vendor-Key: new-vendor-key", "Authorization: Bearer new-vendor-key").refuses(401, "unauthorized", "")
}
