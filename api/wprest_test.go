package api_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"gorm.io/gorm"

	"keybridge/api"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
	"keybridge/test/testkit"
)

const bothOn = "PROTOCOLS=lmfwc,dlm"

// restClient is a plugin on one site. Without a site it is a program other than WordPress.
type restClient struct {
	s         *server
	namespace string
	site      string
}

func (s *server) lmfwc(site string) restClient { return restClient{s, "lmfwc/v2", site} }
func (s *server) dlm(site string) restClient   { return restClient{s, "dlm/v1", site} }

func (c restClient) get(path string, headers ...string) answer {
	c.s.t.Helper()
	if c.site != "" {
		headers = append(headers, "User-Agent: WordPress/6.8; https://"+c.site)
	}
	return c.s.send("GET /wp-json/"+c.namespace+"/licenses/"+path, "", headers...)
}

// activate gives the new token.
func (c restClient) activate(l ownedKey) string {
	c.s.t.Helper()
	a := c.get("activate/" + l.Key)
	token, _ := dig(a.decode(a.body), map[string]string{"lmfwc/v2": "data.activationData.token", "dlm/v1": "data.token"}[c.namespace]).(string)
	if len(token) != 40 {
		a.fail("want a token")
	}
	return token
}

// dig follows a path such as "data.license.status", and gives "<absent>" where that leads nowhere.
func dig(value any, path string) any {
	for name := range strings.SplitSeq(path, ".") {
		object, _ := value.(map[string]any)
		inner, has := object[name]
		if !has {
			return "<absent>"
		}
		value = inner
	}
	return value
}

// gives wants a success whose data has at least the JSON.
func (a answer) gives(format string, args ...any) {
	a.t.Helper()
	a.is(200, `{"success": true, "data": `+fmt.Sprintf(format, args...)+`}`)
}

// declines wants a refusal in the form of LMFWC 3.0.
func (a answer) declines(code, words string) {
	a.t.Helper()
	a.gives(`{"errors": {%q: [%q]}, "error_data": {%[1]q: {"status": 404}}, "activationData": "<absent>"}`, code, "~"+words)
}

func (a answer) errs(status int, code, words string) {
	a.t.Helper()
	a.isExactly(status, fmt.Sprintf(`{"code": %q, "message": %q, "data": {"status": %d}}`, code, "~"+words, status))
}

func (a answer) isPlain(status int) {
	a.t.Helper()
	if a.status != status || !strings.HasPrefix(a.header.Get("Content-Type"), "text/plain") || strings.Contains(a.body, "{") {
		a.fail("want %d in plain text", status)
	}
}

const (
	dataError = "lmfwc_rest_data_error"
	live      = `{"deactivated_at": null}`
	ended     = `{"deactivated_at": "~2026-"}`
)

func TestLMFWCSellsActivatesAndDeactivates(t *testing.T) {
	testkit.Each(t, func(t *testing.T, kit *testkit.Server) {
		s := wrap(t, kit)
		s.Send(testkit.Order(501, testkit.Start(), 16).By(7, "al@example.com"))
		l, site := ownedKey{ID: "1", Key: s.License(1).Key}, s.lmfwc("a.com")
		site.get(l.Key).gives(`{"productId": 16, "orderId": 501, "userId": 7, "licenseKey": %q, "expiresAt": "2027-07-01 12:00:00",
			"status": 2, "timesActivated": null, "timesActivatedMax": 5, "activationData": []}`, l.Key)
		site.get("validate/" + l.Key).gives(`{"timesActivated": 0, "timesActivatedMax": 5, "remainingActivations": 5, "activationData": null}`)

		first := site.activate(l)
		second := site.activate(ownedKey{Key: strings.ReplaceAll(l.Key, "-", "")})
		site.get(l.Key).gives(`{"timesActivated": 1, "activationData": [{"token": %q}, {"token": %q}]}`, second, first)
		site.get("validate/"+l.Key+"?token="+first).gives(`{"remainingActivations": 4, "activationData": {"token": %q}}`, first)
		s.ExpectVerdict(l.Key, "a.com", "valid")

		site.get("deactivate/"+l.Key+"?token="+second).gives(`{"timesActivated": 0, "activationData": %s}`, ended)
		site.get("deactivate/"+l.Key+"?token="+second).declines(dataError, "already deactivated")
		s.ExpectVerdict(l.Key, "a.com", "domain_not_activated")

		s.lmfwc("b.com").get("activate/"+l.Key+"?token="+second).gives(`{"activationData": {"token": %q, "deactivated_at": null}}`, second)
		site.get("activate/"+l.Key+"?token="+second).declines(dataError, "already active")
		s.ExpectVerdict(l.Key, "a.com", "valid")
		s.ExpectVerdict(l.Key, "b.com", "domain_not_activated")

		site.get("deactivate/" + second).gives(`{"timesActivated": 0, "licenseKey": ""}`)
		site.activate(l)
		site.get("deactivate/" + l.Key + "?token=" + l.Key).gives(`{"timesActivated": 0}`)
	}, bothOn)
}

func TestDLMActivatesValidatesAndDeactivates(t *testing.T) {
	testkit.Each(t, func(t *testing.T, kit *testkit.Server) {
		s := wrap(t, kit)
		l, site := s.issue("acme-seo", "personal"), s.dlm("a.com")
		s.dlm("proxy.com").get("activate/" + l.Key + "?label=https://a.com&software=1&meta[server]=a;b").gives(`{"label": "a.com"}`)
		token := site.activate(l)
		s.dlm("").get("validate/"+token).gives(`{"token": %q, "deactivated_at": null, "license": {"license_key": %q, "product_id": 15,
			"expires_at": "2027-07-01 12:00:00", "is_expired": false, "status": 2, "times_activated": 1, "activations_limit": 1}}`, token, l.Key)
		s.dlm("b.com").get("activate/"+l.Key).errs(404, "license_activation_limit_reached", "seat")

		site.get("deactivate/" + token).gives(ended)
		site.get("validate/" + token).gives(ended)
		site.get(l.Key).gives(`{"times_activated": 0, "activations": []}`)
		site.get("deactivate/"+token).errs(404, "data_error", "already")
		site.get("activate/" + l.Key + "?token=" + token).gives(live)
		site.get(l.Key).gives(`{"activations": [{"token": %q}]}`, token)
		site.get("validate/"+l.Key).errs(404, "data_error", "token")
		site.get(unknown.Key).errs(404, "data_error", "key")
	}, bothOn)
}

func TestATokenIsExactAndOpensOnlyItsOwnSeat(t *testing.T) {
	testkit.Each(t, func(t *testing.T, kit *testkit.Server) {
		s := wrap(t, kit)
		l, other := s.issue("acme-forms-pro", "standard"), s.issue("acme-forms-pro", "standard")
		token := s.dlm("a.com").activate(l)
		for _, near := range []string{strings.ToUpper(token), token + "%20", token[:39], token[:39] + "%25", "0e1"} {
			s.dlm("a.com").get("validate/"+near).errs(404, "data_error", "not be found")
			s.lmfwc("a.com").get("deactivate/"+l.Key+"?token="+near).declines(dataError, "not be found")
		}
		s.lmfwc("a.com").get("deactivate/"+other.Key+"?token="+token).declines(dataError, "not be found")
		s.lmfwc("a.com").get("validate/" + other.Key + "?token=" + token).gives(`{"activationData": null}`)
		s.dlm("a.com").get("deactivate/" + token).gives(ended)
		s.lmfwc("a.com").get("activate/"+other.Key+"?token="+token).declines(dataError, "not be found")
		s.dlm("a.com").get("activate/"+other.Key+"?token="+token).errs(404, "data_error", "not be found")
		s.dlm("a.com").get("validate/" + token).gives(ended)
	}, bothOn)
}

func TestNoSiteSeesOrFreesAnothersToken(t *testing.T) {
	s := onSQLite(t, bothOn)
	l := s.issue("acme-seo", "agency")
	sites := []string{"a.com", "a.com/staging", "b.com", ""}
	tokens := map[string]string{}
	for _, site := range sites {
		tokens[site] = s.lmfwc(site).activate(l)
	}
	for _, asker := range append(sites, "c.com") {
		shown := s.lmfwc(asker).get(l.Key).body + s.lmfwc(asker).get("validate/"+l.Key).body + s.dlm(asker).get(l.Key).body
		for site, token := range tokens {
			if isOwn := site == asker && site != ""; strings.Contains(shown, token) != isOwn {
				t.Errorf("the token of %q: %q is shown %s", site, asker, shown)
			}
		}
	}

	s.activate(l, "tokenless.com").is(201, `{}`)
	newerDevice := s.lmfwc("").activate(l)
	s.lmfwc("c.com").get("deactivate/"+l.Key).declines(dataError, "not active")
	s.lmfwc("tokenless.com").get("deactivate/" + l.Key).gives(`{"timesActivated": 4}`)
	s.lmfwc("").get("deactivate/"+l.Key).gives(`{"timesActivated": 3, "activationData": [{"token": %q}]}`, newerDevice)
	s.lmfwc("a.com").get("deactivate/"+l.Key).gives(`{"timesActivated": 3, "activationData": [%s]}`, ended)
	s.lmfwc("a.com").get("deactivate/"+l.Key).declines(dataError, "not active")
	for _, site := range sites[1:] {
		s.dlm("").get("validate/" + tokens[site]).gives(live)
	}
}

func TestSitesThatWereOnlyCountedBlockNoSeat(t *testing.T) {
	s := onSQLite(t, "PROTOCOLS=lmfwc-2.2")
	l := s.issue("acme-forms-pro", "standard")
	s.Must(s.DB.Write(t.Context(), func(db *gorm.DB) error {
		return db.Create(&models.Move{LicenseID: 1, Plugin: config.LMFWC, RowID: 70, ItemID: 101, UnnamedSites: 3}).Error
	}))
	s.lmfwc("a.com").get(l.Key).gives(`{"id": 70, "productId": 101, "timesActivated": 2}`)
	s.lmfwc("a.com").get("deactivate/" + l.Key).gives(`{"timesActivated": 2}`)
	for i, want := range []int{2, 2, 3} {
		s.lmfwc(fmt.Sprintf("site%d.com", i)).get("activate/"+l.Key).gives(`{"timesActivated": %d}`, want)
	}
}

func TestLMFWCRefusesInBothForms(t *testing.T) {
	s := onSQLite(t, bothOn)
	old := wrap(t, testkit.On(t, s.Env, "PROTOCOLS=lmfwc-2.2")).lmfwc("b.com")
	full, expired := s.issue("acme-seo", "personal"), s.issue("acme-seo", "personal", `"expires_at": "2026-01-01T00:00:00Z"`)
	s.lmfwc("a.com").activate(full)
	site := s.lmfwc("b.com")
	for _, path := range []string{"activate/" + full.Key, "deactivate/" + full.Key, "activate/" + unknown.Key, "deactivate/" + unknown.Key} {
		site.get(path).declines(dataError, "")
		old.get(path).errs(404, dataError, "")
	}
	site.get("activate/"+expired.Key).declines("lmfwc_rest_license_expired", "expired")
	old.get("activate/"+expired.Key).errs(405, "lmfwc_rest_license_expired", "expired")
	old.get("deactivate/"+expired.Key).errs(405, "lmfwc_rest_license_expired", "expired")
	site.get(unknown.Key).errs(404, dataError, "key")
	site.get("validate/"+unknown.Key).is(200, `{"success": false}`)
	old.get("validate/"+unknown.Key).errs(404, dataError, "key")
}

func TestEachFieldThatAClientReadsLocksABarredSite(t *testing.T) {
	for name, change := range map[string]struct{ bar, body, lift, liftBody string }{
		"suspended": {"PATCH /licenses/1", `{"status": "suspended"}`, "PATCH /licenses/1", `{"status": "active"}`},
		"cancelled": {bar: "PATCH /licenses/1", body: `{"status": "cancelled"}`},
		"blocked":   {"POST /licenses/1/blocks", `{"domain": "a.com"}`, "DELETE /licenses/1/blocks/a.com", ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := onSQLite(t, bothOn)
			l, lmfwc, dlm := s.issue("acme-gallery", "standard"), s.lmfwc("a.com"), s.dlm("a.com")
			token := dlm.activate(l)
			s.admin(change.bar, change.body)
			lmfwc.get(l.Key).gives(`{"expiresAt": "2026-06-30 00:00:00", "status": 4}`)
			lmfwc.get("validate/"+l.Key).is(200, `{"success": false, "message": "~`+name+`"}`)
			lmfwc.get("activate/"+l.Key).declines(dataError, name)
			dlm.get(l.Key).gives(`{"expires_at": "2026-06-30 00:00:00", "status": 5, "activations": []}`)
			s.dlm("").get("validate/" + token).gives(`{"deactivated_at": "2026-07-01 12:00:00", "license": {"expires_at": "2026-06-30 00:00:00", "status": 5}}`)
			for _, path := range []string{"activate/" + l.Key, "activate/" + l.Key + "?token=" + token, "deactivate/" + token} {
				dlm.get(path).errs(405, "license_disabled", name)
			}
			if change.lift == "" {
				return
			}

			s.admin(change.lift, change.liftBody).is(200, `{}`)
			lmfwc.get(l.Key).gives(`{"expiresAt": null, "status": 2}`)
			lmfwc.get("validate/" + l.Key).gives(`{}`)
			if name == "blocked" { // unblocking gives no seat
				dlm.get("activate/" + l.Key + "?token=" + token).gives(live)
			}
			dlm.get("validate/" + token).gives(`{"deactivated_at": null, "license": {"expires_at": null, "status": 2}}`)
		})
	}
}

func TestGraceShowsInTheExpiryAndALateRenewalUnlocks(t *testing.T) {
	s := onSQLite(t, bothOn)
	l := s.issue("acme-forms-pro", "standard", `"expires_at": "2026-07-10T00:00:00Z"`)
	token, crowdedOut := s.dlm("a.com").activate(l), s.dlm("b.com").activate(l)
	for _, step := range []struct {
		now, expiry string
		isExpired   bool
	}{
		{"2026-07-08T23:59:59Z", "2026-07-10 00:00:00", false},
		{"2026-07-09T00:00:00Z", "2026-07-13 00:00:00", false},
		{"2026-07-10T00:00:00Z", "2026-07-13 00:00:00", false},
		{"2026-07-20T00:00:00Z", "2026-07-10 00:00:00", true},
	} {
		s.at(step.now)
		s.lmfwc("a.com").get(l.Key).gives(`{"expiresAt": %q, "status": 2}`, step.expiry)
		s.dlm("a.com").get("validate/"+token).gives(`{"deactivated_at": null, "license": {"expires_at": %q, "is_expired": %t}}`, step.expiry, step.isExpired)
	}
	s.dlm("a.com").get("activate/"+l.Key).errs(405, "license_expired", "expired")

	s.edit(l, `{"expires_at": "2027-07-10T00:00:00Z", "seats": 1}`)
	s.ExpectVerdict(l.Key, "a.com", "domain_not_activated")
	s.dlm("a.com").get("validate/" + token).gives(`{"deactivated_at": null, "license": {"is_expired": false, "times_activated": 1}}`)
	s.ExpectVerdict(l.Key, "a.com", "valid")
	s.dlm("b.com").get("validate/" + crowdedOut).gives(ended)
}

func TestATokenOfAReplacedKeyNeverReachesTheNewOne(t *testing.T) {
	s := onSQLite(t, bothOn)
	old, dlm, lmfwc := s.issue("acme-forms-pro", "standard"), s.dlm("a.com"), s.lmfwc("a.com")
	token := dlm.activate(old)
	l := ownedKey{ID: old.ID, Key: s.admin("POST /licenses/1/replace-key", "").field("key")}
	fresh := dlm.activate(l)

	dlm.get("validate/" + token).gives(`{"deactivated_at": "~2026-", "license": {"license_key": "", "status": 5}}`)
	dlm.get("deactivate/"+token).errs(404, "data_error", "already deactivated")
	dlm.get("activate/"+l.Key+"?token="+token).errs(404, "data_error", "token")
	dlm.get("activate/"+old.Key+"?token="+token).errs(404, "data_error", "key")
	lmfwc.get("deactivate/"+token).declines(dataError, "already deactivated")
	lmfwc.get("validate/"+old.Key).is(200, `{"success": false}`)
	lmfwc.get(l.Key).gives(`{"activationData": [{"token": %q, "deactivated_at": null}]}`, fresh)
}

func TestAnImportTurnsAProtocolOnWithItsCredentials(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	for _, method := range []string{"GET", "POST"} {
		for _, namespace := range []string{"lmfwc/v2", "dlm/v1"} {
			a := s.send(method+" /wp-json/"+namespace+"/licenses/activate/"+l.Key, "")
			if a.errs(404, "not_found", "no such route"); a.header.Get("Allow") != "" {
				a.fail("want no Allow")
			}
		}
	}

	credential := func(name, routes string) models.Credential {
		return models.Credential{KeyHash: license.HashConsumerKey("ck_" + name), SecretHash: license.HashConsumerSecret("cs_" + name), Routes: routes}
	}
	s.Must(s.Licenses.AdmitClients(t.Context(), lifecycle.Clients{
		Protocol: config.DLM, Credentials: []models.Credential{credential("plugin", "retrieve activate"), credential("checker", "validate")},
	}))
	site, plugin := s.dlm("a.com"), basic("ck_plugin", "cs_plugin")
	site.get(l.Key, plugin).gives(`{}`)
	site.get(l.Key+"?consumer_key=ck_plugin&consumer_secret=cs_plugin", basic("proxy", "password")).gives(`{}`)
	site.get(l.Key).errs(401, "authentication_error", "")
	site.get(l.Key, basic("ck_plugin", "cs_checker")).errs(401, "authentication_error", "")
	site.get(l.Key, basic("ck_checker", "cs_checker")).errs(403, "dlm_rest_route_disabled_error", "")
	s.lmfwc("a.com").get(l.Key, plugin).errs(404, "not_found", "no such route")
	s.send("GET /wp-json/dlm/v1/licenses", "", plugin).errs(404, "rest_no_route", "")
	s.send("GET /admin/v1/licenses", "", plugin).refuses(401, "unauthorized", "")
}

func TestWordPressAddressesAndWrongRoutes(t *testing.T) {
	s := onSQLite(t, bothOn)
	l := s.issue("acme-forms-pro", "standard")
	for _, namespace := range []string{"lmfwc/v2", "dlm/v1"} {
		fill := strings.NewReplacer("{api}", "wp-json/"+namespace, "{key}", l.Key).Replace
		for _, path := range []string{"/{api}/licenses/{key}/", "/index.php/{api}/licenses/{key}", "//{api}/licenses/{key}", "/shop/{api}/licenses/activate/{key}/"} {
			if a := s.Request(http.MethodGet, fill(path), nil).Want(200); !strings.Contains(string(a.Body), l.Key) {
				t.Errorf("%s answered %s", path, a.Body)
			}
		}
		for _, route := range []string{"POST /{api}/licenses/activate/{key}", "DELETE /{api}/licenses/{key}", "GET /{api}", "GET /{api}/software/1", "GET /{api}/licenses/{key}/x"} {
			s.send(fill(route), "").errs(404, "rest_no_route", "")
		}
	}
	s.send("POST /wp-json/dlm/v1/licenses/validate/abc", "").isPlain(404)
	s.dlm("a.com").get("validate/abc/d").isPlain(404)
}

// expectNoVerdict wants every route of both protocols to answer in the form that leaves a client unlocked.
func (s *server) expectNoVerdict(key, token string) {
	s.t.Helper()
	for _, path := range []string{key, "activate/" + key, "deactivate/" + key, "validate/" + key} {
		s.lmfwc("a.com").get(path).isExactly(503, `{"code": "unavailable", "message": "~Try again", "data": {"status": 500}}`)
	}
	for _, path := range []string{key, "activate/" + key, "deactivate/" + token, "validate/" + token} {
		s.dlm("a.com").get(path).isPlain(503)
	}
}

func TestAnOutageLeavesWordPressClientsUnlocked(t *testing.T) {
	s := onSQLite(t, bothOn)
	l := s.issue("acme-forms-pro", "standard")
	token := s.dlm("a.com").activate(l)
	logged := captureLog(t, slog.LevelDebug)
	s.rewired(func(deps *api.Deps) { deps.Query = nil }).expectNoVerdict(l.Key, token) // which panics
	s.Must(s.DB.Close())
	s.expectNoVerdict(l.Key, token)
	if text := logged.String(); strings.Contains(text, l.Key) || strings.Contains(text, token) || !strings.Contains(text, "panic") {
		t.Errorf("the log is:\n%s", text)
	}
}

func TestARateLimitLeavesWordPressClientsUnlocked(t *testing.T) {
	s := onSQLite(t, bothOn)
	l := s.issue("acme-forms-pro", "standard")
	token := s.dlm("a.com").activate(l)
	// The limits refill by the real clock, so each route is asked until it refuses.
	for _, names := range [][2]string{{unknown.Key, "0"}, {l.Key, token}} {
		s.lmfwc("a.com").untilLimited(names[0]).isExactly(429, `{"code": "rate_limited", "message": "~Try again", "data": {"status": 500}}`)
		a := s.dlm("a.com").untilLimited("validate/" + names[1])
		if a.isPlain(429); a.header.Get("Retry-After") == "" {
			a.fail("want Retry-After")
		}
		s.dlm("b.com").get("validate/" + token).gives(live)
	}
}

func (c restClient) untilLimited(path string) (a answer) {
	for i := 0; i < 1000 && a.status != http.StatusTooManyRequests; i++ {
		a = c.get(path)
	}
	return a
}
