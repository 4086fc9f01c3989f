package api_test

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"keybridge/releases"
	"keybridge/test/testkit"
)

const (
	formsUpdates  = "GET /v1/licenses/{key}/updates?product=acme-forms-pro&installedVersion=1.0.0&domain=example.com"
	formsDownload = "GET /v1/licenses/{key}/download?product=acme-forms-pro&domain=example.com"
	formsCheck    = "GET /v1/wp/update-check?slug=acme-forms-pro&version=1.0.0&license_key={key}&site=https://www.example.com/"
)

// customer has a license of acme-forms-pro on example.com, and 1.1.0 is out.
func (s *server) customer(fields ...string) ownedKey {
	s.t.Helper()
	s.Publish("acme-forms-pro", "1.1.0")
	l := s.issue("acme-forms-pro", "standard", fields...)
	s.activate(l, "example.com").is(201, `{}`)
	return l
}

func (s *server) get(address string, headers ...string) answer {
	s.t.Helper()
	return s.send("GET "+address, "", headers...)
}

// install fetches a package URL as WordPress does, and wants the zip of the version.
func (s *server) install(address, version string) {
	s.t.Helper()
	redirect := s.get(address)
	if redirect.status != http.StatusFound {
		redirect.fail("want a redirect")
	}
	file := s.get(redirect.header.Get("Location"))
	if file.body != string(testkit.PluginZip("acme-forms-pro", version).Bytes()) || !strings.HasSuffix(file.request.URL.Path, "/acme-forms-pro-"+version+".zip") {
		file.fail("want the zip of %s, under its name", version)
	}
}

// withRelease publishes and downloads a release, and fills in what a route of openapi.yaml needs of it.
func (s *server) withRelease(l ownedKey, route string) string {
	s.t.Helper()
	s.Publish("acme-forms-pro", "1.1.0")
	method, path, _ := strings.Cut(route, " ")
	if path == "/v1/wp/images/{name}" {
		s.publish(testkit.PluginZip("acme-forms-pro", "1.2.0").With("acme-forms-pro/icon.svg", "<svg/>"), "")
		return "GET " + s.offer("").Icons["svg"]
	}
	whole := map[string]string{
		"/v1/files/{token}/{name}":      s.send(l.fill(formsDownload), "").field("url"),
		"/v1/wp/package/{token}/{name}": s.send(l.fill(formsCheck), "").field("package"),
	}
	for _, withQuery := range []string{formsUpdates, formsDownload, formsCheck} {
		if before, _, _ := strings.Cut(withQuery, "?"); before == route {
			return withQuery
		}
	}
	if address, isLink := whole[path]; isLink {
		return method + " " + address
	}
	return strings.NewReplacer("{slug}", "acme-forms-pro", "{version}", "1.1.0", "{file}", "1.1.0.zip").Replace(route)
}

func TestASiteLearnsWhatIsNewAndDownloadsIt(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.customer()
		for _, version := range []string{"1.10.0", "1.0.0", "2.0.0-RC1", "1.9.0"} {
			s.Publish("acme-forms-pro", version)
		}
		s.send(l.fill(formsUpdates), "").is(200, `{"product": "acme-forms-pro", "latestVersion": "1.10.0", "hasUpdate": true, "changelog": [
			{"version": "1.10.0", "date": "2026-07-01T12:00:00Z", "notes": "<ul>\n<li>Changes of 1.10.0.</li>\n</ul>"}, {"version": "1.9.0"}, {"version": "1.1.0"}]}`)
		current := strings.Replace(l.fill(formsUpdates), "=1.0.0", "=1.10.0", 1)
		s.send(current, "").is(200, `{"latestVersion": "1.10.0", "hasUpdate": false, "changelog": []}`)
		s.send(current+"&channel=beta", "").is(200, `{"latestVersion": "2.0.0-RC1", "hasUpdate": true}`)

		zip := testkit.PluginZip("acme-forms-pro", "1.10.0").Bytes()
		link := s.send(l.fill(formsDownload), "").is(200, fmt.Sprintf(`{"version": "1.10.0", "expiresAt": "2026-07-01T12:05:00Z", "sha256": "%x"}`, sha256.Sum256(zip))).field("url")
		if file := s.get(link); file.body != string(zip) || file.header.Get("Content-Disposition") != "attachment; filename=acme-forms-pro-1.10.0.zip" {
			file.fail("want the zip as an attachment")
		}
		if part := s.get(link, "Range: bytes=10-19"); part.status != http.StatusPartialContent || part.body != string(zip[10:20]) {
			part.fail("want ten bytes")
		}
		s.send(l.fill(formsDownload)+"&channel=beta", "").is(200, `{"version": "2.0.0-RC1"}`)
		s.from("2001:db8::7").send(l.fill(formsDownload)+"&version=1.09.0", "").is(200, `{"version": "1.9.0"}`)
		s.send(l.fill(formsDownload)+"&version=3.0", "").refuses(404, "not_found", `no version "3.0"`)
		s.send(l.fill(formsDownload)+"&version=%ff%00", "").refuses(404, "not_found", "no version")

		s.admin(l.fill("GET /licenses/{id}/downloads"), "").is(200, `{"data": [
			{"product": "acme-forms-pro", "version": "1.9.0", "domain": "example.com", "ip": "2001:db8::7", "at": "2026-07-01T12:00:00Z"},
			{"version": "2.0.0-RC1"}, {"version": "1.10.0", "ip": "192.0.2.1"}]}`)
		s.admin(l.fill("POST /licenses/{id}/erase-customer"), "").is(200, `{}`)
		s.admin(l.fill("GET /licenses/{id}/downloads"), "").is(200, `{"data": [{"ip": "", "domain": "example.com"}, {"ip": ""}, {"ip": ""}]}`)
		s.admin("GET /licenses/99/downloads", "").refuses(404, "not_found", "99")
	})
}

func TestWordPressChecksInTheMorningAndInstallsAtNight(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.customer()
		check := s.send(l.fill(formsCheck), "").is(200, `{"name": "Acme Forms Pro", "slug": "acme-forms-pro", "version": "1.1.0", "new_version": "1.1.0",
			"requires": "6.0", "requires_php": "7.4", "tested": "6.8", "author": "Acme", "upgrade_notice": "<absent>", "icons": {}, "banners": {},
			"sections": {"description": "<p>A <strong>sample</strong>.</p>", "changelog": "~<h4>1.1.0</h4>"}}`)
		address := check.field("package")
		token := strings.Split(address, "/")[6]
		claims, err := base64.RawURLEncoding.DecodeString(token[:strings.Index(token, ".")])
		if err != nil || strings.Contains(address+string(claims), l.Key[6:]) || check.field("download_url") != address {
			check.fail("want one URL, without the key: %v", err)
		}
		if page := s.get(check.field("details_url")); page.status != http.StatusOK || !strings.Contains(page.body, "<li>Changes of 1.1.0.</li>") {
			page.fail("want the changelog")
		}
		s.admin(l.fill("GET /licenses/{id}/downloads"), "").is(200, `{"data": []}`)

		s.Publish("acme-forms-pro", "1.2.0")
		s.Advance(12 * time.Hour)
		s.install(address, "1.1.0")
		s.admin(l.fill("GET /licenses/{id}/downloads"), "").is(200, `{"data": [{"version": "1.1.0", "domain": "example.com", "at": "2026-07-02T00:00:00Z"}]}`)
		s.at("2026-07-08T11:59:59Z")
		s.install(address, "1.1.0")
		s.Advance(time.Second)
		s.get(address).refuses(410, "gone", "run out")
	})
}

func TestOnlyALiveLicenseWithASeatGetsUpdates(t *testing.T) {
	for name, c := range map[string]struct {
		change      func(*server, ownedKey)
		code, words string
		status      int // of the package URL
	}{
		"in grace":   {func(s *server, _ ownedKey) { s.at("2026-07-02T00:00:00Z") }, "expired", "Renew it", 402},
		"past grace": {func(s *server, _ ownedKey) { s.at("2026-07-06T00:00:00Z") }, "expired", "Renew it", 402},
		"suspended":  {func(s *server, l ownedKey) { s.edit(l, `{"status": "suspended"}`) }, "license_invalid", "suspended", 403},
		"cancelled":  {func(s *server, l ownedKey) { s.edit(l, `{"status": "cancelled"}`) }, "license_invalid", "cancelled", 403},
		"released":   {func(s *server, l ownedKey) { s.packEdge("deactivate", l, "example.com") }, "domain_not_activated", "example.com", 403},
		"new key": {func(s *server, l ownedKey) {
			s.activate(ownedKey{Key: s.admin(l.fill("POST /licenses/{id}/replace-key"), "").field("key")}, "example.com").is(201, `{}`)
		}, "license_invalid", "key", 403},
	} {
		t.Run(name, func(t *testing.T) {
			s := onSQLite(t)
			l := s.customer(`"expires_at": "2026-07-02T00:00:00Z"`)
			address := s.send(l.fill(formsCheck), "").field("package")
			c.change(s, l)
			s.send(l.fill(formsUpdates), "").refuses(403, c.code, c.words)
			s.send(l.fill(formsDownload), "").refuses(403, c.code, c.words)
			s.send(l.fill(formsCheck), "").is(200, `{"new_version": "1.1.0", "package": "", "download_url": "", "upgrade_notice": "~`+c.words+`"}`)
			s.get(address).refuses(c.status, c.code, c.words)
			s.admin(l.fill("GET /licenses/{id}/downloads"), "").is(200, `{"data": []}`)
		})
	}
}

func TestTrialsAndBundlesGetTheProductsThatTheyCover(t *testing.T) {
	s := onSQLite(t)
	trial := s.customer(`"trial": true`)
	s.install(s.send(trial.fill(formsCheck), "").field("package"), "1.1.0")
	s.Publish("acme-seo", "4.0")
	forSEO := strings.NewReplacer("acme-forms-pro", "acme-seo").Replace
	s.send(trial.fill(forSEO(formsDownload)), "").refuses(403, "license_invalid", "not valid for this product")

	bundle := s.issue("acme-bundle", "lifetime")
	s.post("/v1/licenses/"+bundle.Key+"/domains", map[string]string{"domain": "example.com", "product": "acme-seo"}).is(201, `{}`)
	s.send(bundle.fill(forSEO(formsDownload)), "").is(200, `{"version": "4.0"}`)
	s.send(bundle.fill(formsDownload), "").refuses(403, "domain_not_activated", "example.com")
	for _, route := range []string{formsUpdates, formsDownload, formsCheck} {
		s.send(bundle.fill(strings.Replace(route, "acme-forms-pro", "acme-bundle", 1)), "").refuses(400, "invalid_request", "is a bundle")
	}
}

func TestAnUpdateCheckSaysWhatIsMissing(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	s.activate(l, "example.com")
	s.Publish("acme-forms-pro", "1.0.0-Beta")
	s.send(l.fill(formsCheck), "").refuses(404, "not_found", "no release")
	s.send(l.fill(formsDownload), "").refuses(404, "not_found", "no release")
	s.send(l.fill(formsUpdates), "").is(200, `{"latestVersion": null, "hasUpdate": false, "changelog": []}`)
	s.get("/v1/wp/changelog/acme-forms-pro").refuses(404, "not_found", "no release")
	beta := s.send(l.fill(formsCheck)+"&channel=beta", "")
	s.install(beta.field("package"), "1.0.0-Beta")
	if page := s.get(beta.field("url")); !strings.Contains(page.body, "Acme Forms Pro 1.0.0-Beta") {
		page.fail("want the beta's page")
	}

	s.Publish("acme-forms-pro", "1.1.0")
	const check = "/v1/wp/update-check?slug=acme-forms-pro"
	s.get(check).is(200, `{"version": "1.1.0", "package": "", "upgrade_notice": "~Enter a license key"}`)
	s.send(unknown.fill(formsCheck), "").is(200, `{"package": "", "upgrade_notice": "~not valid"}`)
	s.get(check+"&site=no..site&license_key="+l.Key).is(200, `{"package": "", "upgrade_notice": "~site must"}`)
	s.install(s.get(check+"&license_key="+url.QueryEscape(" "+strings.ToLower(l.Key))).field("package"), "1.1.0")
	s.get(check+"&channel=nightly").refuses(400, "invalid_request", "channel")
	s.get("/v1/wp/update-check").refuses(400, "invalid_request", "slug is required")
	s.get("/v1/wp/update-check?slug=other").refuses(404, "not_found", `no product "other"`)
	s.get(l.fill("/v1/licenses/{key}/download?product=acme-forms-pro")).refuses(400, "invalid_request", "domain is required")
	s.get(l.fill("/v1/licenses/{key}/updates?product=acme-forms-pro&domain=example.com")).refuses(400, "invalid_request", "installedVersion is required")

	s.Must(s.DB.Close())
	s.send(l.fill(formsCheck), "").refuses(503, "unavailable", "")
}

func TestAChangedOrLateLinkIsRefused(t *testing.T) {
	s := onSQLite(t)
	l := s.customer()
	file, stored := s.send(l.fill(formsDownload), "").field("url"), s.send(l.fill(formsCheck), "").field("package")
	for address, route := range map[string]string{file: "/v1/files/", stored: "/v1/wp/package/"} {
		for i := strings.Index(address, route) + len(route); i < len(address); i++ {
			other := "A"
			if address[i] == 'A' {
				other = "B"
			}
			if address[i] != '/' {
				s.get(address[:i]+other+address[i+1:]).refuses(403, "link_invalid", "not valid")
			}
		}
	}
	s.get(strings.Replace(stored, "/wp/package/", "/files/", 1)).refuses(403, "link_invalid", "not valid")
	s.at("2026-07-01T12:04:59Z")
	if a := s.get(file); a.status != http.StatusOK {
		a.fail("want the file")
	}
	s.Advance(time.Second)
	s.get(file).refuses(403, "link_invalid", "run out")
}

func TestAWithdrawnVersionIsNotServedUntilItIsPublishedAgain(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.customer()
		const route, version = " /products/acme-forms-pro/releases", "1.2.0+5"
		zip := testkit.PluginZip("acme-forms-pro", version)
		s.admin("POST"+route, string(zip.Bytes())).is(201, fmt.Sprintf(`{"version": %q, "sha256": "%x", "channel": "stable"}`, version, sha256.Sum256(zip.Bytes())))
		file, stored := s.send(l.fill(formsDownload), "").field("url"), s.send(l.fill(formsCheck), "").field("package")

		for range 2 {
			s.admin("DELETE"+route+"/"+version, "").is(200, `{"withdrawn_at": "2026-07-01T12:00:00Z"}`)
			s.Advance(time.Second)
		}
		s.admin("DELETE"+route+"/7", "").refuses(404, "not_found", "no version")
		s.get(file).refuses(410, "gone", "withdrawn")
		s.get(stored).refuses(410, "gone", "withdrawn")
		s.send(l.fill(formsDownload)+"&version="+url.QueryEscape(version), "").refuses(404, "not_found", "withdrawn")
		s.send(l.fill(formsCheck), "").is(200, `{"version": "1.1.0"}`)
		s.send(l.fill(formsUpdates), "").is(200, `{"changelog": [{"version": "1.1.0"}]}`)
		s.admin("POST"+route, string(zip.With("acme-forms-pro/fix.php", "").Bytes())).refuses(409, "conflict", "other content")

		s.admin("POST"+route, string(zip.Bytes())).is(201, `{"withdrawn_at": null, "published_at": "2026-07-01T12:00:00Z"}`)
		s.send(l.fill(formsCheck), "").is(200, `{"version": "1.2.0+5"}`)
		next := s.admin("GET"+route+"?limit=1", "").is(200, `{"data": [{"version": "1.2.0+5"}]}`).field("next_cursor")
		s.admin("GET"+route+"?cursor="+next, "").is(200, `{"data": [{"version": "1.1.0"}], "next_cursor": null}`)
	})
}

func TestABadUploadSaysWhy(t *testing.T) {
	s := onSQLite(t)
	const route = "/admin/v1/products/acme-seo/releases"
	s.send("POST "+route, "not a zip", bearer).refuses(400, "invalid_request", "no zip")
	s.send("POST "+route, "--x", bearer, "Content-Type: multipart/form-data; boundary=x").refuses(400, "invalid_request", "--data-binary")
	s.admin("POST /products/nothing/releases", "").refuses(404, "not_found", "no product")

	unread := httptest.NewRequest(http.MethodPost, route, iotest.ErrReader(iotest.ErrTimeout))
	s.serve(unread, bearer).refuses(400, "invalid_request", "did not arrive")
	unread.ContentLength = releases.MaxZipBytes + 1
	s.serve(unread, bearer).refuses(413, "too_large", "256 MiB")
	s.admin("GET /products/acme-seo/releases", "").is(200, `{"data": []}`)
}

func TestUpdatesKeepTheVendorKeyAndTheRateLimitOfTheirProtocols(t *testing.T) {
	s := onSQLite(t, "VENDOR_KEYS=ships-in-the-plugin")
	s.Publish("acme-forms-pro", "1.1.0")
	l := s.issue("acme-forms-pro", "standard")
	s.packEdge("activate", l, "example.com").is(200, `{}`)
	for _, route := range []string{formsUpdates, formsDownload} {
		s.send(l.fill(route), "").refuses(401, "missing_vendor_key", "")
		s.send(l.fill(route), "", "X-CH-Vendor-Key: ships-in-the-plugin").is(200, `{}`)
	}
	stored := s.send(l.fill(formsCheck), "").field("package")
	s.install(stored, "1.1.0")

	for _, route := range []string{"GET " + stored, l.fill(formsCheck), l.fill(formsDownload), l.fill(formsUpdates), unknown.fill(formsCheck)} {
		var a answer
		for sent := 0; a.status != http.StatusTooManyRequests && sent < 1000; sent++ {
			a = s.send(route, "", "X-CH-Vendor-Key: ships-in-the-plugin")
		}
		a.refuses(429, "rate_limited", "a minute")
	}
}
