package api_test

import (
	"fmt"
	"net/url"
	"os/exec"
	"strings"
	"testing"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/test/testdb"
)

const eddCatalog = `
products:
  - { slug: maps, name: "Café & Maps: Pro", edd_item_id: 11, free_staging: true, plans: [{ slug: duo, seats: 2, term: 1y }] }
  - { slug: polls, name: Polls, edd_item_id: 12, plans: [{ slug: agency, seats: unlimited, term: lifetime }] }
  - { slug: suite, edd_item_id: 13, includes: [maps, polls], plans: [{ slug: solo, seats: 1, term: 1y }] }
`

func eddShop(t *testing.T, settings ...string) *server {
	s := onSQLite(t, settings...)
	s.ApplyCatalog(eddCatalog)
	return s
}

// edd posts a form as EDD's sample plugin does. The fields are the rest of that form.
func (s *server) edd(action string, l ownedKey, fields string, headers ...string) answer {
	s.t.Helper()
	return s.send("POST /", "edd_action="+action+"&license="+url.QueryEscape(l.Key)+"&"+fields, headers...)
}

func (s *server) eddActivate(l ownedKey, fields string) answer {
	s.t.Helper()
	return s.edd("activate_license", l, fields)
}

func (s *server) eddCheck(l ownedKey, fields, want string) {
	s.t.Helper()
	s.edd("check_license", l, fields).is(200, fmt.Sprintf(`{"success": %t, "license": %q}`, want != "invalid", want))
}

func (a answer) eddRefuses(word string) answer {
	a.t.Helper()
	return a.is(200, fmt.Sprintf(`{"success": false, "license": "invalid", "error": %q}`, word))
}

// php runs code with the input on its standard input, and gives what it prints.
func php(t *testing.T, code, input string) string {
	t.Helper()
	if _, err := exec.LookPath("php"); err != nil {
		testdb.Missing(t, "php")
	}
	command := exec.CommandContext(t.Context(), "php", "-r", code)
	command.Stdin = strings.NewReader(input)
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("php: %v\n%s", err, output)
	}
	return string(output)
}

func TestAnEDDPluginActivatesChecksAndDeactivates(t *testing.T) {
	onEach(t, func(s *server) {
		s.ApplyCatalog(eddCatalog)
		l := s.issue("maps", "duo")
		const site = "item_id=11&url=https://www.example.com/blog"
		const known = `"item_id": 11, "item_name": "Café & Maps: Pro", "checksum": "~", "payment_id": 0, "price_id": false, "customer_name": "", "customer_email": ""`
		const valid = `{"success": true, "license": "valid", "expires": "2027-07-01 12:00:00", "license_limit": 2, "site_count": 1, "activations_left": 1, ` + known + `}`

		s.eddCheck(l, site, "inactive")
		s.eddActivate(l, site).isExactly(200, valid)
		s.eddActivate(l, "item_id=11&url=http://example.com/").isExactly(200, valid)
		s.edd("check_license", l, site).isExactly(200, valid)
		s.validate(l, "example.com").is(200, `{"valid": true}`)
		s.eddCheck(l, "item_id=11&url=other.com", "site_inactive")

		s.edd("deactivate_license", l, "item_id=12&url=example.com").is(200, `{"success": false, "license": "failed"}`)
		s.edd("deactivate_license", l, site).isExactly(200, `{"success": true, "license": "deactivated", "expires": 1814443200, `+known+`}`)
		s.edd("deactivate_license", l, site).is(200, `{"success": false, "license": "failed"}`)
		s.eddCheck(l, site, "inactive")
	})
}

func TestEDDRequestsComeInEveryFormAndNeedNoVendorKey(t *testing.T) {
	s := eddShop(t, "VENDOR_KEYS=vendor-key")
	l := s.issue("polls", "agency")
	const want = `{"license": "valid", "expires": "lifetime", "license_limit": 0, "activations_left": "unlimited", "site_count": 1}`
	all := l.fill("edd_action=activate_license&license={key}&item_id=12&url=example.com")
	for _, path := range []string{"/", "/edd", "/edd/"} {
		s.send("GET "+path+"?"+all+"&note=100%;sure", "").is(200, want)
		s.send("POST "+path, all).is(200, want)
		s.send("POST "+path+"?edd_action=check_license&url=other.com", l.fill("license={key}&url=example.com")).is(200, want)
		s.send("POST "+path, l.fill(`{"edd_action": "check_license", "license": " {key} ", "item_id": 12, "item_name": false, "url": "example.com"}`)).is(200, want)
	}
	s.edd("deactivate_license", l, "url=example.com").is(200, `{"license": "deactivated", "expires": "lifetime"}`)
}

func TestAnUnknownKeyLearnsNothingThroughEDD(t *testing.T) {
	s := eddShop(t)
	const echo = `{"success": false, "item_id": false, "item_name": "Polls", "checksum": "~", `
	for _, l := range []ownedKey{unknown, {}} {
		s.eddActivate(l, "item_name=Polls").isExactly(200, echo+`"license": "invalid", "error": "missing"}`)
		s.edd("check_license", l, "item_id=0&item_name=Polls&url=example.com").isExactly(200, echo+`"license": "invalid"}`)
		s.edd("deactivate_license", l, "item_name=Polls&url=example.com").isExactly(200, echo+`"license": "failed"}`)
	}
}

func TestEDDNamesTheFirstCauseOfARefusal(t *testing.T) {
	s := eddShop(t, "AUTO_DEACTIVATE=false")
	l := s.issue("maps", "duo")
	s.eddActivate(l, "item_id=12&url=a.com").eddRefuses("invalid_item_id")
	s.eddActivate(l, "item_name=Polls&url=a.com").eddRefuses("item_name_mismatch")
	s.eddActivate(l, "url=a.com").is(200, `{"success": true}`)
	s.eddActivate(l, "url=b.com").is(200, `{"success": true}`)
	s.eddActivate(l, "url=c.com").eddRefuses("no_activations_left").is(200, `{"max_sites": 2, "site_count": 2, "activations_left": 0}`)
	s.edit(l, `{"seats": 1}`)
	s.edd("check_license", l, "url=b.com").is(200, `{"license": "valid", "license_limit": 1, "site_count": 2, "activations_left": 0}`)

	s.edit(l, `{"status": "suspended"}`)
	s.eddActivate(l, "item_id=12").eddRefuses("missing_url")
	s.eddActivate(l, "item_id=12&url=c.com").eddRefuses("disabled")
	s.eddCheck(l, "url=a.com", "disabled")
	s.edd("deactivate_license", l, "url=b.com").is(200, `{"license": "deactivated"}`)
	s.at("2027-07-02T00:00:00Z")
	s.eddCheck(l, "url=a.com", "expired") // a hold leaves no grace

	lapsed := s.issue("maps", "duo", `"seats": 1`)
	s.eddActivate(lapsed, "url=d.com").is(200, `{"success": true}`)
	s.at("2029-01-01T00:00:00Z")
	s.eddActivate(lapsed, "url=e.com").eddRefuses("no_activations_left")
	s.eddActivate(lapsed, "item_id=12&url=d.com").eddRefuses("expired")
	s.eddCheck(lapsed, "item_id=12&url=d.com", "invalid_item_id")
	s.eddCheck(lapsed, "url=d.com", "expired")
	s.edd("deactivate_license", lapsed, "url=d.com").is(200, `{"license": "deactivated"}`)
}

func TestALicenseInGraceIsValidToEDDPlugins(t *testing.T) {
	s := eddShop(t, "TIMEZONE=Asia/Tokyo")
	l := s.issue("maps", "duo")
	s.eddActivate(l, "url=example.com").is(200, `{"expires": "2027-07-01 21:00:00"}`)
	s.at("2027-07-04T11:59:59Z")
	s.eddCheck(l, "url=example.com", "valid")
	s.eddActivate(l, "url=example.com").is(200, `{"license": "valid"}`)
	s.eddActivate(l, "url=new.com").eddRefuses("expired")
	s.at("2027-07-04T12:00:00Z")
	s.eddCheck(l, "url=example.com", "expired")
}

func TestEDDItemsAreKnownByIDAndElseByName(t *testing.T) {
	s := eddShop(t)
	l := s.issue("maps", "duo")
	s.activate(l, "example.com").is(201, `{}`)
	const name = "Café & Maps: Pro"
	for _, spelling := range []string{name, url.QueryEscape(name), url.PathEscape(name), "CAFE &amp; MAPS – PRO", "cafe-maps-pro", "maps"} {
		s.eddCheck(l, "url=example.com&item_id=0&item_name="+url.QueryEscape(spelling), "valid")
	}
	for fields, want := range map[string]string{
		"item_id=11&item_name=Polls": "valid",
		"item_id=12&item_name=maps":  "invalid_item_id",
		"item_id=99":                 "invalid_item_id",
		"item_name=Maps+Lite":        "item_name_mismatch",
		"item_name=%3F":              "item_name_mismatch",
	} {
		s.eddCheck(l, "url=example.com&"+fields, want)
	}
	s.ApplyCatalog("products: [{ slug: polls-2, name: Polls, plans: [{ slug: solo, seats: 1, term: 1y }] }]")
	s.eddActivate(s.issue("polls-2", "solo"), "url=example.com&item_name=Polls").is(200, `{"license": "valid"}`)
}

func TestWithoutAURLTheSiteIsTheOneInTheUserAgent(t *testing.T) {
	s := eddShop(t)
	l := s.issue("maps", "duo")
	const wordPress = "User-Agent: WordPress/6.8; https://www.example.com"
	s.edd("activate_license", l, "", "User-Agent: Mozilla/5.0 (X11; Linux x86_64)").eddRefuses("missing_url")
	s.edd("activate_license", l, "url=http://a..b", wordPress).eddRefuses("missing_url")
	s.edd("activate_license", l, "", wordPress).is(200, `{"license": "valid"}`)
	s.eddCheck(l, "url=https%253A%252F%252Fexample.com", "valid")
	s.eddCheck(l, "url=http://a..b", "site_inactive")
	s.edd("check_license", l, "url=other.com", wordPress).is(200, `{"license": "site_inactive"}`)
	s.edd("deactivate_license", l, "").is(200, `{"license": "failed"}`)
	s.edd("deactivate_license", l, "", wordPress).is(200, `{"license": "deactivated"}`)
}

func TestAStagingSiteIsFreeByItsNameAndNotByItsClaim(t *testing.T) {
	s := eddShop(t)
	l := s.issue("maps", "duo", `"seats": 1`)
	s.eddActivate(l, "url=example.com&environment=staging").is(200, `{"site_count": 1, "is_local": "<absent>"}`)
	s.eddActivate(l, "url=other.com&environment=local").eddRefuses("no_activations_left")
	s.eddActivate(l, "url=staging.example.com&environment=production").is(200, `{"license": "valid", "site_count": 1, "is_local": true}`)
}

func TestABundlesKeyActivatesEachOfItsEDDItems(t *testing.T) {
	s := eddShop(t)
	l := s.issue("suite", "solo")
	s.eddActivate(l, "item_id=11&url=a.com").is(200, `{"license": "valid"}`)
	s.eddCheck(l, "item_id=12&url=a.com", "inactive")
	s.eddActivate(l, "item_name=Polls&url=b.com").is(200, `{"license": "valid", "site_count": 1}`)
	s.eddActivate(l, "item_id=11&url=b.com").eddRefuses("no_activations_left")
	s.eddCheck(l, "item_id=13&url=b.com", "valid")
}

func TestImportedKeysAnswerHoweverThePluginEncodesThem(t *testing.T) {
	s := eddShop(t)
	catalog, err := s.Licenses.Catalog(t.Context())
	s.Must(err)
	for i, key := range []string{"0f3a9c1d5e7b42a68c0d1e2f3a4b5c6d", "a+b/c=", "50%25off", "50%off", "two words"} {
		host := fmt.Sprintf("site%d.com", i)
		_, err := s.Billing.Import(t.Context(), "test", []lifecycle.Imported{{
			Key: key, Plan: catalog.Product("maps").Plan(""), Status: license.Active, Owner: customer.Buyer{Email: "old@example.com"},
			Sites: []lifecycle.ImportedSite{{Site: license.Site{Host: host, Origin: "https://" + host}}},
		}})
		s.Must(err)
		s.eddCheck(ownedKey{Key: key}, "item_id=11&url="+host, "valid")
		if key != "50%off" { // 50%off, encoded twice, arrives as the other key
			s.eddCheck(ownedKey{Key: url.QueryEscape(key)}, "item_id=11&url="+host, "valid")
		}
	}
	s.send("GET /?edd_action=check_license&license=a+b/c=&url=site1.com", "").is(200, `{"license": "valid"}`)
}

func TestAnEDDSiteOnAPortUsesTheSeatOfItsBareHost(t *testing.T) {
	onEach(t, func(s *server) {
		s.ApplyCatalog(eddCatalog)
		l := s.issue("maps", "duo")
		s.eddActivate(l, "url=https://other.com:8080").is(200, `{"license": "valid"}`)
		s.eddCheck(l, "url=https://other.com", "site_inactive")
		s.eddActivate(l, "url=example.com").is(200, `{"site_count": 2}`)

		const site = "item_id=11&url=https://example.com:8443"
		s.eddCheck(l, site, "valid")
		s.eddActivate(l, site).is(200, `{"license": "valid", "site_count": 2}`)
		s.edd("deactivate_license", l, site).is(200, `{"license": "deactivated"}`)
		s.eddCheck(l, "url=example.com", "site_inactive")
	})
}

func TestPHPWorksOutTheSameEDDChecksum(t *testing.T) {
	s := eddShop(t)
	for action, values := range map[string]string{
		"activate_license":   `["Café <&> 🗺", "KEY-0", "https://example.com/a", false, "staging"]`,
		"check_license":      `[false, "Café <&> 🗺", "KEY-0", "https://example.com/a"]`,
		"deactivate_license": `[false, "Café <&> 🗺", "KEY-0", "https://example.com/a", "staging"]`,
	} {
		want := php(t, `$all = json_decode(fgets(STDIN)); usort($all, fn($a, $b) => strlen($b) <=> strlen($a)); echo md5(json_encode($all));`, values)
		s.edd(action, ownedKey{Key: "KEY-0"}, "environment=staging&url=https://example.com/a&item_name="+url.QueryEscape("Café <&> 🗺")).is(200, `{"checksum": "`+want+`"}`)
	}
}

func TestTroubleNeverLooksLikeAnEDDVerdict(t *testing.T) {
	s := eddShop(t)
	l := s.issue("maps", "duo")
	actions := []string{"activate_license", "check_license", "deactivate_license", "get_version"}
	for key, allowance := range map[ownedKey]int{l: 120, unknown: 60} {
		for _, action := range actions {
			start, passed := time.Now(), 0
			a := s.edd(action, key, "url=example.com")
			for ; a.status == 200 && passed < 10*allowance; passed++ {
				a = s.edd(action, key, "url=example.com")
			}
			a.isExactly(429, fmt.Sprintf(`{"code": "rate_limited", "message": "~limit is %d"}`, allowance))
			if a.header.Get("Retry-After") == "" || passed > allowance+1+int(2*time.Since(start).Seconds()) {
				a.fail("want Retry-After, and not %d requests to pass", passed)
			}
		}
	}
	uncached := s.issue("maps", "duo")
	s.Must(s.DB.Close())
	for _, action := range actions {
		s.edd(action, uncached, "item_id=11&url=other.com").isExactly(503, `{"code": "unavailable", "message": "~Try again"}`)
	}
	s.edd("get_version", ownedKey{}, "products[a][item_id]=11").isExactly(503, `{"code": "unavailable", "message": "~"}`)
}

func TestWhatIsNoEDDRequestIsRefused(t *testing.T) {
	s := eddShop(t)
	for _, body := range []string{"", "edd_action=add_to_cart", `{"edd_action": ["check_license"]}`, `[1]`, `{"edd_action"`} {
		s.send("POST /", body).isExactly(400, `{"code": "invalid_request", "message": "~"}`)
	}
	s.send("POST /", strings.Repeat("a", 65<<10)).is(413, `{"code": "too_large"}`)
	s.send("PUT /edd", "").is(405, `{"code": "method_not_allowed"}`)
}

func TestTheBareAddressLeadsToThePortalAndTheDashboard(t *testing.T) {
	a := onSQLite(t, "URL=https://licenses.example.com").send("GET /", "")
	for _, link := range []string{"/portal", "/admin"} {
		if a.status != 200 || !strings.Contains(a.body, `href="https://licenses.example.com`+link+`"`) {
			a.fail("want a link to %s", link)
		}
	}
}
