package api_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestAPackEdgePluginActivatesValidatesAndDeactivates(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-seo", "personal", `"expires_at": "2027-06-04T00:00:00Z"`)
		keyAlone := l.fill(`{"license_key": "{key}"}`)
		s.send("POST /v1/licenses/validate", keyAlone).is(200, `{"valid": true, "license": {"activatedCount": 0}}`)
		s.packEdge("validate", l, "https://example.com").is(200, `{"valid": false, "license": {"status": "active"}}`)

		first := s.packEdge("activate", l, "https://example.com").isExactly(200, `{"success": true, "activation_id": "~act_"}`)
		s.packEdge("activate", l, "https://example.com").isExactly(200, first.body)
		s.packEdge("activate", l, "https://other.com").
			isExactly(409, `{"success": false, "error": {"code": "seat_limit_exceeded", "message": "~seat"}}`)

		typed := strings.ToLower(l.Key)
		s.send("POST /v1/licenses/validate", `{"license_key": "`+typed+`", "product_slug": "acme-seo", "domain": "example.com"}`).
			isExactly(200, `{"valid": true, "product": {"id": 2, "name": "Acme SEO", "slug": "acme-seo"},
				"license": {"key": "`+typed+`", "status": "active", "seats": 1, "activatedCount": 1, "expiresAt": "2027-06-04T00:00:00Z"}}`)

		s.packEdge("deactivate", l, "https://example.com").isExactly(200, `{"success": true}`)
		s.admin(l.fill("GET /licenses/{id}/activations"), "").
			is(200, `{"data": [{"id": "`+first.field("activation_id")+`", "status": "deactivated", "ip": "192.0.2.1"}]}`)
	})
}

func TestABundlesActivationKeepsItsID(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-bundle", "lifetime")
		first := s.packEdge("activate", l, "example.com").is(200, `{"success": true}`)
		s.packEdge("activate", l, "example.com").isExactly(200, first.body)
	})
}

func TestALicenceForgePluginActivatesValidatesAndDeactivates(t *testing.T) {
	onEach(t, func(s *server) {
		s.admin("PUT /catalog", `{"products": [{"slug": "maps", "fingerprint": true,
			"plans": [{"slug": "solo", "name": "Solo", "seats": 1, "term": "1y", "features": ["tiles"]}]}]}`).is(200, `{}`)
		for _, prefix := range []string{"/wplf/v1", "/wp-json/wplf/v1"} {
			s.at("2026-06-04T10:00:00Z")
			l := s.issue("maps", "solo")
			post := func(verb, site string) answer {
				body := l.fill(`{"license_key": "{key}", "site_url": "` + site + `", "product_slug": "maps", "server_fingerprint": "f00d"}`)
				return s.send("POST "+prefix+"/licenses/"+verb, body, "User-Agent: WordPress/6.9")
			}
			list := func() answer {
				return s.send(l.fill("GET "+prefix+"/admin/licenses/{id}/activations"), "", bearer)
			}
			list().isExactly(200, `[]`)
			post("validate", "https://example.com").is(200, `{"valid": false, "status": "active", "message": "~not activated"}`)

			for _, site := range []string{"https://example.com/", "https://www.example.com", "https://Example.COM:443/", "https://www.example.com/wp/"} {
				post("activate", site).isExactly(200, `{"activated": true, "status": "active", "activation_count": 1, "activation_limit": 1}`)
			}
			post("activate", "https://other.com").isExactly(403, `{"code": "wplf_activation_limit_reached", "message": "~seat", "data": {"status": 403}}`)

			s.at("2026-06-05T10:00:00Z")
			post("validate", "https://example.com").isExactly(200, `{"valid": true, "status": "active", "expires": "2027-06-04T10:00:00Z",
				"activation_count": 1, "activation_limit": 1, "tier": {"label": "Solo", "features": ["tiles"]},
				"grace_period": false, "grace_expires_at": null, "message": "License is valid."}`)

			s.at("2026-06-06T10:00:00Z")
			post("deactivate", "https://example.com").isExactly(200, `{"deactivated": true}`)
			post("activate", "http://other.com").is(200, `{"activated": true}`)
			list().is(200, l.fill(`[{"site_origin": "http://other.com", "deactivated_at": null},
				{"id": "~act_", "license_id": {id}, "site_origin": "https://example.com", "user_agent": "WordPress/6.9", "server_fingerprint": "f00d",
				"activated_at": "2026-06-04T10:00:00Z", "last_seen_at": "2026-06-05T10:00:00Z", "deactivated_at": "2026-06-06T10:00:00Z"}]`))

			s.send(l.fill("GET "+prefix+"/admin/licenses/{id}/activations"), "").refuses(401, "unauthorized", "")
			s.send("GET "+prefix+"/admin/licenses/999/activations", "", bearer).refuses(404, "not_found", "")
		}
	})
}

func TestLicenceForgeListsMoreActivationsThanAPageHolds(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-bundle", "lifetime", `"seats": null`)
	for i := range 251 {
		s.activate(l, fmt.Sprintf("site%d.com", i)).is(201, `{}`)
	}
	list := s.send(l.fill("GET /wplf/v1/admin/licenses/{id}/activations"), "", bearer)
	if rows := strings.Count(list.body, `"act_`); rows != 502 {
		t.Errorf("listed %d activations, want 502: two products on each of 251 sites", rows)
	}
}

func TestASiteActivatedInOneProtocolIsActiveInAll(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-forms-pro", "standard")
		s.activate(l, "one.com").is(201, `{}`)
		s.packEdge("activate", l, "two.com").is(200, `{}`)
		s.licenceForge("activate", l, "three.com").is(200, `{"activation_count": 3}`)
		for _, site := range []string{"one.com", "two.com", "three.com"} {
			s.validate(l, site).is(200, `{"valid": true}`)
			s.packEdge("validate", l, site).is(200, `{"valid": true}`)
			s.licenceForge("validate", l, site).is(200, `{"valid": true}`)
		}
	})
}
