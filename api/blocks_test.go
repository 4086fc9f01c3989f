package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/test/testkit"
)

func (s *server) block(l ownedKey, site string) answer {
	s.t.Helper()
	return s.admin(l.fill("POST /licenses/{id}/blocks"), fmt.Sprintf(`{"domain": %q}`, site))
}

func TestEveryProtocolRefusesABlockedSite(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.customer()
		s.activate(l, "honest.com").is(201, `{}`)
		var named, unnamed struct{ Package string }
		s.Request(http.MethodGet, l.fill(formsCheck[len("GET "):]), nil).Decode(&named)
		const checkWithoutSite, wordPress = "/v1/wp/update-check?slug=acme-forms-pro&license_key={key}", "User-Agent: WordPress/6.8; https://example.com"
		s.Request(http.MethodGet, l.fill(checkWithoutSite), nil).Decode(&unnamed)

		s.block(l, "https://WWW.Example.com/shop").isExactly(201, `{"domain": "example.com"}`)
		for _, site := range []string{"example.com", "https://www.example.com/blog", "example.com:8443"} {
			s.validate(l, site).is(200, `{"valid": false, "status": "domain_not_activated", "releasedBy": "admin", "blocked": true, "seatsUsed": 1}`)
			s.post(l.fill("/v1/licenses/{key}/domains"), map[string]string{"domain": site, "returning": "1"}).refuses(403, "license_invalid", "blocked")
			s.packEdge("activate", l, site).refuses(403, "license_invalid", "blocked")
			s.packEdge("validate", l, site).is(200, `{"valid": false}`)
			s.licenceForge("activate", l, site).is(403, `{"code": "wplf_license_invalid"}`)
			s.licenceForge("validate", l, site).is(200, `{"valid": false, "message": "This site is blocked from the license."}`)
			s.eddActivate(l, "url="+site).eddRefuses("disabled")
			s.eddCheck(l, "url="+site, "site_inactive")
		}
		s.send(l.fill(formsDownload), "").refuses(403, "license_invalid", "blocked")
		s.send(l.fill(formsUpdates), "").refuses(403, "license_invalid", "blocked")
		s.send(l.fill(formsCheck), "").is(200, `{"package": ""}`)
		s.get(l.fill(checkWithoutSite), wordPress).is(200, `{"package": ""}`)
		s.get(named.Package).refuses(403, "license_invalid", "blocked")
		s.get(unnamed.Package, wordPress).refuses(403, "license_invalid", "blocked")
		s.get(composerDist, basic("example.com", l.Key)).refuses(403, "license_invalid", "blocked")
		s.SignInCustomer("owner@example.com").Post(l.fill("/portal/licenses/{id}/activate"), "site=www.example.com").Has("is blocked from this license")

		s.validate(l, "honest.com").is(200, `{"valid": true}`)
		s.activate(l, "shop.example.com").is(201, `{}`)
		s.activate(s.issue("acme-seo", "personal"), "example.com").is(201, `{}`)

		s.admin(l.fill("DELETE /licenses/{id}/blocks/www.example.com"), "").isExactly(200, `{"domain": "example.com"}`)
		s.admin(l.fill("DELETE /licenses/{id}/blocks/example.com"), "").refuses(404, "not_found", "example.com")
		s.validate(l, "example.com").is(200, `{"valid": false}`)
		s.activate(l, "example.com").is(201, `{}`)
		s.ExpectEvents(1, "site.blocked", 1)
		s.ExpectEvents(1, "site.unblocked", 1)
	})
}

func TestBlockedSitesAreCheckedAndPaged(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-seo", "personal")
	for _, site := range []string{"a.com", "müller.de", "www.a.com", "[::1]:8080", "odd.ending-of-edd"} {
		s.block(l, site).is(201, `{}`)
	}
	s.admin("GET /licenses/1/blocks?limit=3", "").
		isExactly(200, `{"data": [{"domain": "odd.ending-of-edd"}, {"domain": "[::1]:8080"}, {"domain": "xn--mller-kva.de"}], "next_cursor": "2"}`)
	s.admin("GET /licenses/1/blocks?cursor=2", "").isExactly(200, `{"data": [{"domain": "a.com"}], "next_cursor": null}`)
	for _, bad := range []string{"", "a b.com", "*.a.com", "ann@a.com"} {
		s.block(l, bad).refuses(400, "invalid_request", "domain")
	}
	s.block(ownedKey{ID: "9"}, "a.com").refuses(404, "not_found", "license")
	s.admin("GET /licenses/9/blocks", "").refuses(404, "not_found", "license")
	s.edit(l, `{"status": "cancelled"}`)
	s.block(l, "b.com").refuses(409, "wplf_invalid_transition", "final")
}

func TestAFloodOfRefusalsIsBoundedAndSparesHonestSites(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-seo", "business")
		s.block(l, "pirate.com").is(201, `{}`)
		events := len(s.EventTypes(1))
		for port := 1001; port <= 1700; port++ {
			s.Activate(l.Key, fmt.Sprint("pirate.com:", port)).Want(http.StatusForbidden)
			if port%350 == 0 {
				s.Must(s.Licenses.ReviewAbuse(s.t.Context()))
			}
		}
		s.Advance(time.Minute)
		s.admin("GET /suspects", "").is(200, `{"data": [{"license": {"id": 1}, "reasons": ["refused"], "refused_sites": 100, "refusals": 100}]}`)
		if now := len(s.EventTypes(1)); now != events {
			s.t.Errorf("the history grew from %d to %d events", events, now)
		}
		s.activate(l, "honest.com").is(201, `{}`)
		s.SetClock(testkit.Day(31))
		s.admin("GET /suspects", "").isExactly(200, `{"data": [], "next_cursor": null}`)
	})
}

// withTrouble sets up what the routes for blocks, abuse, returns and deletions need, and fills in their paths.
func (s *server) withTrouble(l ownedKey, activation, route string) string {
	s.t.Helper()
	switch {
	case strings.Contains(route, "/blocks"):
		s.block(l, "pirate.com").is(201, `{}`)
	case strings.HasSuffix(route, "/bring-back"):
		s.admin("DELETE /activations/"+activation, "").is(200, `{}`)
	case strings.HasSuffix(route, "/suspects"):
		for n := range 20 {
			s.Activate(l.Key, fmt.Sprintf("pirate%d.com", n))
		}
		s.Must(s.Licenses.ReviewAbuse(s.t.Context()))
	case strings.HasSuffix(route, "/products/acme-forms-pro"):
		return strings.Replace(route, "acme-forms-pro", "acme-gallery", 1)
	}
	return strings.NewReplacer("{host}", "pirate.com", "acme-forms-pro/plans/{plan}", "acme-seo/plans/personal").Replace(route)
}
