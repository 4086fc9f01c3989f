package api_test

import (
	"crypto/sha256"
	"io"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"gorm.io/gorm"
)

func TestOneSiteSpelledManyWaysTakesOneSeat(t *testing.T) {
	onEach(t, func(s *server) {
		for activated, spellings := range map[string][]string{
			"http://example.com": {"https://www.example.com/", "https://example.com/nl_nl/?lang=en"},
			"https://müller.de":  {"xn--mller-kva.de", "MÜLLER.de."},
		} {
			l := s.issue("acme-seo", "personal")
			s.activate(l, activated).is(201, `{}`)
			for _, site := range spellings {
				s.validate(l, site).is(200, `{"valid": true, "seatsUsed": 1}`)
			}
		}
	})
}

func TestAStagingSiteIsFreeButALookalikeIsNot(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-cache", "monthly", `"expires_at": null`)
		s.activate(l, "example.com").is(201, `{}`)
		s.activate(l, "example.wpenginepowered.com").is(201, `{}`)
		s.activate(l, "stagingsupplies.com").refuses(409, "seat_limit_exceeded", "")
		s.validate(l, "example.wpenginepowered.com").is(200, `{"valid": true, "seatsUsed": 1}`)
	})
}

func TestAPastedKeyIsFoundInABodyAndInAPath(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.issue("acme-seo", "personal")
		for _, pasted := range []string{" " + strings.ToLower(l.Key) + "\n", "\u00a0" + strings.ReplaceAll(l.Key, "-", "\u2013\u200b")} {
			s.activate(ownedKey{Key: pasted}, "example.com").is(201, `{}`)
			s.validate(ownedKey{Key: pasted}, "example.com").is(200, `{"valid": true}`)
		}
	})
}

func TestAPathHoldsAnImportedKeyAndAWholeURL(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-seo", "personal")
	hash := sha256.Sum256([]byte("AB+C/D%41=="))
	err := s.DB.Write(t.Context(), func(tx *gorm.DB) error {
		return tx.Exec("UPDATE kb_licenses SET key_hash = ? WHERE id = ?", hash[:], l.ID).Error
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range []string{"ab+c%2Fd%2541==", "ab%2Bc%2fd%2541%3D%3D"} {
		for _, domain := range []string{"example.com", url.QueryEscape("https://www.example.com/a/?b=c"), "https://example.com/"} {
			s.send("POST /v1/licenses/"+key+"/domains", "domain=example.com").is(201, `{}`)
			s.send("DELETE /v1/licenses/"+key+"/domains/"+domain, "").is(200, `{"domain": "example.com"}`)
			s.admin(l.fill("GET /licenses/{id}"), "").is(200, `{"seats_used": 0}`)
		}
	}
}

func TestABodyIsReadWhateverItsContentTypeClaims(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-seo", "personal")
	s.activate(l, "example.com").is(201, `{}`)
	const multipart = "--cut\r\nContent-Disposition: form-data; name=\"licenseKey\"\r\n\r\n{key}\r\n" +
		"--cut\r\nContent-Disposition: form-data; name=\"domain\"\r\n\r\nexample.com\r\n--cut--\r\n"
	for name, body := range map[string]string{
		"JSON":                     `{"licenseKey": "{key}", "domain": "example.com"}`,
		"JSON as PHP escapes it":   `{"licenseKey": "{key}", "domain": "https:\/\/\u0065xample.com\/"}`,
		"JSON with false and null": `{"licenseKey": "{key}", "domain": "example.com", "product": false, "serverFingerprint": null}`,
		"JSON with unknown fields": `{"licenseKey": "{key}", "domain": "example.com", "site_url": {"a": [1]}, "php": 8.3}`,
		"form":                     "licenseKey={key}&domain=https%3A%2F%2Fexample.com",
		"form with false":          "licenseKey={key}&domain=example.com&product=0",
		"form with unknown fields": "licenseKey={key}&domain=example.com&agent=WordPress;6.9&a[b]=c",
		"multipart":                multipart,
	} {
		s.run(name, func(s *server) {
			for _, contentType := range []string{"", "application/json", "application/x-www-form-urlencoded", "multipart/form-data; boundary=cut"} {
				for _, lead := range []string{"", "\uFEFF", "\r\n"} {
					s.send("POST /v1/licenses/validate", lead+l.fill(body)+"\n", "Content-Type: "+contentType).is(200, `{"valid": true}`)
				}
			}
		})
	}
	s.send("POST /v1/licenses/validate", "A preamble.\r\n"+l.fill(multipart), "Content-Type: multipart/form-data; boundary=cut").is(200, `{"valid": true}`)
	s.send("POST /v1/licenses/validate", `{"licenseKey": 12345, "domain": "example.com"}`).is(200, `{"status": "invalid"}`)
}

func TestBadClientInputIsNamedAndChangesNothing(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	for _, c := range []struct{ route, body, names string }{
		{"POST /v1/licenses/validate", ``, "licenseKey is required"},
		{"POST /v1/licenses/validate", `{"licenseKey": false, "domain": "a.com"}`, "licenseKey is required"},
		{"POST /v1/licenses/validate", `{"licenseKey": "{key}"}`, "domain is required"},
		{"POST /v1/licenses/validate", `{"licenseKey": ["{key}"], "domain": "a.com"}`, "licenseKey must be a string"},
		{"POST /v1/licenses/validate", `{"licenseKey": "{key}", "domain": "a.com", "product": true}`, "product must be a string"},
		{"POST /v1/licenses/validate", `{"licenseKey": "{key}", "domain": "a.com"`, "JSON"},
		{"POST /v1/licenses/validate", `[]`, "JSON object"},
		{"POST /v1/licenses/validate", `licenseKey={key}&domain=a.com&product=%zz`, "form"},
		{"POST /v1/licenses/validate", "--cut\r\nbroken", "form"},
		{"POST /v1/licenses/validate", `{"license_key": ""}`, "license_key is required"},
		{"POST /v1/licenses/validate", `{"license_key": "{key}", "domain": " "}`, "domain must"},
		{"POST /v1/licenses/{key}/domains", `{}`, "domain is required"},
		{"POST /v1/licenses/{key}/domains", `{"domain": "example.notatld"}`, "domain must end in a real top-level domain"},
		{"POST /v1/licenses/{key}/domains", `{"domain": "<script>.com"}`, "domain must"},
		{"POST /v1/licenses/{key}/domains", `domain=%ff%00.com`, "domain must"},
		{"DELETE /v1/licenses/{key}/domains/", ``, "domain is required"},
		{"DELETE /v1/licenses/{key}/domains/no%20site", ``, "domain must"},
		{"DELETE /v1/licenses/{key}/domains/a.com?product=%zz", ``, "query"},
		{"POST /v1/licenses/activate", `{"licenseKey": "{key}", "domain": "a.com"}`, "license_key is required"},
		{"POST /v1/licenses/deactivate", `{"license_key": "{key}"}`, "domain is required"},
		{"POST /wplf/v1/licenses/activate", `{"license_key": "{key}", "domain": "a.com"}`, "site_url is required"},
		{"POST /wplf/v1/licenses/validate", `{"license_key": "{key}", "site_url": "ftp://a.com"}`, "site_url must"},
		{"POST /v1/trials", `{"email": "tina@example.com"}`, "product is required"},
		{"POST /v1/trials", `{"product": "acme-forms-pro", "email": "tina@example.com\r\nBcc: x@example.com"}`, "email must"},
	} {
		s.send(l.fill(c.route), l.fill(c.body)).refuses(400, "invalid_request", c.names)
	}
	s.send("POST /v1/licenses/validate", `{"license_key": "cut short`).is(400, `{"success": false}`)
	s.admin("GET /licenses", "").is(200, `{"data": [{"seats_used": 0}]}`)
}

func TestABodyMayBeAsLargeAsItsLimitAndNoLarger(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	const client = `{"license_key": "{key}", "domain": "a.com", "site_url": "a.com"}`
	for _, c := range []struct {
		route, body   string
		limit, status int
		named         string
	}{
		{"POST /v1/licenses/{key}/domains", client, 64 << 10, 201, "64 KiB"},
		{"POST /v1/licenses/validate", client, 64 << 10, 200, "64 KiB"},
		{"POST /v1/licenses/activate", client, 64 << 10, 200, "64 KiB"},
		{"POST /wplf/v1/licenses/activate", client, 64 << 10, 200, "64 KiB"},
		{"PATCH /admin/v1/licenses/{id}", `{}`, 64 << 10, 200, "64 KiB"},
		{"PUT /admin/v1/catalog", `{"products": []}`, 4 << 20, 200, "4 MiB"},
	} {
		route, body := l.fill(c.route), l.fill(c.body)
		body += strings.Repeat(" ", c.limit-len(body))
		s.send(route, body, bearer).is(c.status, `{}`)
		s.send(route, body+" ", bearer).refuses(413, "too_large", c.named)

		method, path, _ := strings.Cut(route, " ")
		ofUnknownLength := httptest.NewRequest(method, path, io.MultiReader(strings.NewReader(body+" ")))
		s.serve(ofUnknownLength, bearer).refuses(413, "too_large", c.named)
	}
}
