package api_test

import (
	"net/url"
	"strings"
	"testing"
)

// speaker activates and deactivates in one protocol, and wants an answer that its clients take for success.
type speaker struct{ activate, deactivate func(l ownedKey, site string) }

func (s *server) speakers() map[string]speaker {
	v1 := func(l ownedKey, site string) { s.activate(l, site).is(201, `{"activated": true}`) }
	remove := func(l ownedKey, rest string) {
		s.send("DELETE /v1/licenses/"+url.PathEscape(l.Key)+"/domains/"+rest, "").is(200, `{"deactivated": true}`)
	}
	return map[string]speaker{
		"v1": {v1, func(l ownedKey, site string) { remove(l, url.PathEscape(site)) }},
		"v1 with folder": {v1, func(l ownedKey, site string) {
			host, folder, _ := strings.Cut(strings.TrimPrefix(site, "https://"), "/")
			remove(l, host+"?folder="+url.QueryEscape("/"+folder))
		}},
		"PackEdge": {
			func(l ownedKey, site string) { s.packEdge("activate", l, site).is(200, `{"success": true}`) },
			func(l ownedKey, site string) { s.packEdge("deactivate", l, site).is(200, `{"success": true}`) },
		},
		"LicenceForge": {
			func(l ownedKey, site string) { s.licenceForge("activate", l, site).is(200, `{"activated": true}`) },
			func(l ownedKey, site string) { s.licenceForge("deactivate", l, site).is(200, `{"deactivated": true}`) },
		},
		"EDD": {
			func(l ownedKey, site string) {
				s.eddActivate(l, "url="+url.QueryEscape(site)).is(200, `{"license": "valid"}`)
			},
			func(l ownedKey, site string) {
				s.edd("deactivate_license", l, "url="+url.QueryEscape(site)).is(200, `{"success": true, "license": "deactivated"}`)
			},
		},
	}
}

func TestAFolderFreesOnlyTheSeatThatItTook(t *testing.T) {
	const kept, freed = "valid", "domain_not_activated"
	long := "https://a.com/" + strings.Repeat("ü", 400)
	onEach(t, func(s *server) {
		for name, speaks := range s.speakers() {
			l := s.issue("acme-seo", "personal")
			for _, c := range []struct{ took, leaves, want string }{
				{"https://a.com", "https://a.com/staging", kept},
				{"https://a.com/de/", "https://a.com/dev/", kept},
				{"https://a.com/blog", "https://a.com/blog/staging/de", kept},
				{long + "1", long + "2", kept},
				{long, long, freed},
				{"https://a.com/Caf%C3%A9/", "https://a.com/café?lang=fr", freed},
				{"https://a.com/blog/fr", "https://a.com/blog/pt-br/", freed},
				{"https://a.com", "https://a.com/zh-hans/", freed},
				{"https://a.com/staging", "https://a.com", freed},
				{"https://a.com/blog", "a.com", freed},
				{"a.com", "https://a.com/staging", freed},
			} {
				speaks.activate(l, c.took)
				speaks.activate(l, c.leaves) // as a copy does when it is first opened
				speaks.deactivate(l, c.leaves)
				if got := s.validate(l, "a.com").field("status"); got != c.want {
					s.t.Errorf("%s: taken by %s and left by %s, the site is %s", name, c.took, c.leaves, got)
				}
				if c.want == kept {
					speaks.deactivate(l, c.took)
					s.validate(l, "a.com").is(200, `{"status": "`+freed+`"}`)
				}
			}
		}
	})
}

func TestEDDKnowsTheFolderAlsoOnAPortAndFromTheUserAgent(t *testing.T) {
	s := eddShop(t)
	l := s.issue("maps", "duo")
	s.edd("activate_license", l, "", "User-Agent: WordPress/6.8; https://a.com/blog").is(200, `{"license": "valid"}`)
	s.edd("deactivate_license", l, "", "User-Agent: WordPress/6.8; https://a.com/copy").is(200, `{"license": "deactivated"}`)
	s.edd("deactivate_license", l, "url=https%253A%252F%252Fa.com%253A8443%252Fcopy").is(200, `{"license": "deactivated"}`)
	s.eddCheck(l, "url=a.com", "valid")
	s.edd("deactivate_license", l, "url=https://a.com:8443/blog/").is(200, `{"license": "deactivated"}`)
	s.eddCheck(l, "url=a.com", "inactive")
}

func TestASiteThatOnlyEDDTakesWorksInEveryProtocol(t *testing.T) {
	s := eddShop(t)
	s.Publish("maps", "2.0.0")
	l := s.issue("maps", "duo")
	const site, refused = "http://shop.acme", `{"error": {"code": "invalid_request", "message": "~top-level domain"}}`
	s.activate(l, site).is(400, refused)
	s.eddActivate(l, "url="+site).is(200, `{"license": "valid"}`)
	s.eddCheck(l, "url="+site, "valid")
	if status, _ := s.eddPackage(s.edd("get_version", l, "url="+site).field("package")); status != 200 {
		t.Errorf("the package answered %d", status)
	}
	s.validate(l, site).is(200, `{"status": "valid"}`)
	s.validate(unknown, site).is(400, refused)
	s.send(l.fill("GET /v1/licenses/{key}/download?product=maps&domain=shop.acme"), "").is(200, `{}`)
	s.admin("GET /licenses?q="+site, "").is(200, l.fill(`{"data": [{"id": {id}}]}`))
	for _, speaks := range s.speakers() {
		speaks.deactivate(l, "shop.acme")
		s.eddCheck(l, "url="+site, "inactive")
		speaks.activate(l, site)
	}
}

func TestARetypedKeyWorksInEveryProtocol(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	retyped := ownedKey{Key: strings.NewReplacer("O", "0", "0", "o", "1", "l", "-", " - ").Replace(l.Key)}
	for _, speaks := range s.speakers() {
		speaks.activate(retyped, "a.com")
		s.validate(l, "a.com").is(200, `{"status": "valid"}`)
		speaks.deactivate(retyped, "a.com")
		s.validate(retyped, "a.com").is(200, `{"status": "domain_not_activated"}`)
	}
	s.admin("GET /licenses?q="+url.QueryEscape(retyped.Key), "").is(200, l.fill(`{"data": [{"id": {id}}]}`))
}

func TestEveryProtocolTellsWhatASiteRuns(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-seo", "personal")
		runs := func(want string) {
			s.t.Helper()
			s.Must(s.Licenses.FlushSightings(s.t.Context()))
			s.admin(l.fill("GET /licenses/{id}/activations"), "").is(200, `{"data": [`+want+`]}`)
		}
		s.send(l.fill("POST /v1/licenses/{key}/domains"), `{"domain": "a.com", "installedVersion": "1.0.0", "phpVersion": "8.1.2-1ubuntu2"}`).is(201, `{}`)
		runs(`{"product_version": "1.0.0", "client_version": null, "wp_version": null, "php_version": "8.1.2", "folder": null}`)
		s.send("POST /v1/licenses/validate", l.fill("licenseKey={key}&domain=a.com&clientVersion=1.1.0&wpVersion=6.5&installedVersion=<b>")).is(200, `{"valid": true}`)
		runs(`{"product_version": "1.0.0", "client_version": "1.1.0", "wp_version": "6.5", "php_version": "8.1.2"}`)
		s.send("POST /v1/licenses/validate", l.fill("license_key={key}&domain=a.com"), "User-Agent: WordPress/6.6; https://a.com").is(200, `{"valid": true}`)
		runs(`{"wp_version": "6.6"}`)
		s.send("POST /wplf/v1/licenses/validate", l.fill("license_key={key}&site_url=a.com"), "User-Agent: WordPress/6.7").is(200, `{"valid": true}`)
		runs(`{"wp_version": "6.7"}`)
		s.edd("get_version", l, "url=a.com&version=1.2.0&php_version=8.3.0&wp_version=6.8").is(200, `{}`)
		runs(`{"product_version": "1.2.0", "client_version": "1.1.0", "wp_version": "6.8", "php_version": "8.3.0"}`)
	})
}
