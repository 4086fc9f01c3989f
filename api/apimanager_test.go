package api_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/api"
	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
	"keybridge/releases"
	"keybridge/test/testkit"
)

const (
	managerOn  = "PROTOCOLS=api-manager"
	announcing = "User-Agent: WordPress/6.8; https://announced.example.com"
)

// manage asks as the official client does. Unless the fields say otherwise, it is acme-forms-pro.
func (s *server) manage(action string, l ownedKey, instance, fields string, headers ...string) answer {
	s.t.Helper()
	a := s.send(fmt.Sprintf("POST /?wc-api=wc-am-api&wc_am_action=%s&api_key=%s&instance=%s&product_id=13&plugin_name=acme-forms-pro/main.php&version=1.0.0&%s",
		action, url.QueryEscape(l.Key), url.QueryEscape(instance), fields), "", headers...)
	if l.Key != "" && strings.Contains(a.body, l.Key) {
		a.fail("it shows the key")
	}
	return a
}

// seatInstance activates an instance at the site of its name.
func (s *server) seatInstance(l ownedKey, instance string, fields ...string) answer {
	s.t.Helper()
	return s.manage("activate", l, instance, "object="+instance+".example.com&"+strings.Join(fields, "&")).is(200, `{"success": true, "activated": true}`)
}

func (s *server) expectInstance(l ownedKey, instance string, isActive bool, fields ...string) {
	s.t.Helper()
	check := map[bool]string{true: "active", false: "inactive"}[isActive]
	s.manage("status", l, instance, strings.Join(fields, "&")).
		is(200, fmt.Sprintf(`{"success": true, "status_check": %q, "data": {"activated": %t}}`, check, isActive))
}

func (a answer) managerRefuses(words string) {
	a.t.Helper()
	a.isExactly(200, fmt.Sprintf(`{"success": false, "code": "100", "error": %q, "data": {"error_code": "100", "error": %[1]q}}`, "~"+words))
}

func (a answer) managerFails(status int, code string) {
	a.t.Helper()
	a.isExactly(status, fmt.Sprintf(`{"code": %q, "error": "~", "message": "~"}`, code))
}

// packageURL reads the answer to update.
func (a answer) packageURL() string {
	a.t.Helper()
	var body struct {
		Data struct{ Package map[string]string }
	}
	if err := json.Unmarshal([]byte(a.is(200, `{"success": true}`).body), &body); err != nil {
		a.fail("%v", err)
	}
	return body.Data.Package["package"]
}

// masterKey gives the owner of a license one, as an import does.
func (s *server) masterKey(l ownedKey) ownedKey {
	const key = "0123456789abcdef0123456789abcdef01234567"
	id, _ := strconv.ParseInt(l.ID, 10, 64)
	var owned struct{ Customer struct{ ID int64 } }
	s.Admin("GET", l.fill("/licenses/{id}"), nil).Want(200).Decode(&owned)
	s.Must(s.DB.Write(s.t.Context(), func(db *gorm.DB) error {
		return db.Create(&models.OtherKey{LicenseID: id, KeyHash: license.HashKey(key), CustomerID: owned.Customer.ID}).Error
	}))
	return ownedKey{Key: key}
}

func (s *server) expectSeatsUsed(l ownedKey, want int) {
	s.t.Helper()
	s.admin(l.fill("GET /licenses/{id}"), "").is(200, fmt.Sprintf(`{"seats_used": %d}`, want))
}

func TestAnAPIManagerPluginActivatesChecksAndDeactivates(t *testing.T) {
	testkit.Each(t, func(t *testing.T, kit *testkit.Server) {
		s := wrap(t, kit)
		l := s.issue("acme-forms-pro", "standard")
		const seats = `"unlimited_activations": false, "total_activations_purchased": 3, "total_activations": 1, "activations_remaining": 2`
		for _, site := range []string{"one.example.com/blog", "elsewhere.example.com"} {
			s.manage("activate", l, "one", "object="+site).
				isExactly(200, `{"success": true, "activated": true, "message": "2 out of 3 activations remaining", "data": {`+seats+`}}`)
		}
		s.validate(l, "one.example.com").is(200, `{"valid": true}`)
		s.manage("status", l, "one", "").isExactly(200, `{"success": true, "status_check": "active", "data": {`+seats+`, "activated": true,
			"api_key_expirations": {"wc_subs_resources": [], "wc_subs_resources_total": 0, "non_wc_subs_resources_total": 1, "non_wc_subs_resources": [{
				"friendly_api_key_expiration_date": "July 2, 2027", "number_of_expiring_activations": "3",
				"product_title": "Acme Forms Pro", "product_id": "13", "activations_purchased_total": "3"}]}}}`)
		for _, other := range []string{"ONE", "one ", "on", "%"} {
			s.expectInstance(l, other, false, "object=one.example.com")
			s.manage("deactivate", l, other, "object=one.example.com").managerRefuses("not activated")
		}
		s.expectInstance(s.issue("acme-forms-pro", "standard"), "one", false)

		s.manage("activate", l, "shop", "object=one.example.com/shop").is(200, `{"data": {"total_activations": 1}}`)
		s.manage("deactivate", l, "shop", "").is(200, `{"deactivated": true, "activations_remaining": "2 out of 3 activations remaining"}`)
		s.expectInstance(l, "shop", false)
		s.expectInstance(l, "one", true)
		s.manage("deactivate", l, "one", "").is(200, `{"success": true, "deactivated": true, "data": {"total_activations": 0}}`)
		s.expectInstance(l, "one", false)

		longest := strings.Repeat("é", license.MaxTokenLength)
		s.manage("activate", l, "announced", "", announcing).is(200, `{"activated": true}`)
		s.validate(l, "announced.example.com").is(200, `{"valid": true}`)
		s.manage("activate", l, longest, "").is(200, `{"data": {"total_activations": 2}}`)
		s.manage("activate", l, "device", "").is(200, `{"data": {"total_activations": 3}}`)
		s.expectInstance(l, longest, true)
		s.manage("activate", l, "fourth", "").managerRefuses("All 3 seats")
		s.manage("activate", l, longest+"e", "").managerRefuses("at most 190")
	}, managerOn, "TIMEZONE=Pacific/Auckland")
}

func TestAPIManagerAnswersInEachFormOnlyWhileItIsOn(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	fields := l.fill("request=activation&licence_key={key}&product_id=acme+forms+pro&instance=one&platform=one.example.com") //nolint:misspell // as 1.x spells it
	forms := []struct {
		route, body string
		whileOff    int
	}{
		{"GET /?wc-api=am-software-api&" + fields, "", 200},
		{"POST /?wc-api=WC-AM-API", fields, 400},
		{"POST /", "wc-api=wc-am-api&" + fields, 400},
		{"GET /index.php?wc-api=upgrade-api&" + fields, "", 404},
		{"POST /wc-api/wc-am-api/?" + fields, "", 404},
		{"POST /index.php/wc-api/am-software-api", fields, 404},
	}
	for _, form := range forms {
		method, path, _ := strings.Cut(form.route, " ")
		s.Request(method, path, form.body).Want(form.whileOff)
	}
	s.expectSeatsUsed(l, 0)

	s.Must(s.Licenses.AdmitClients(t.Context(), lifecycle.Clients{Protocol: config.APIManager}))
	for _, form := range forms {
		s.send(form.route, form.body).is(200, `{"activated": true}`)
	}
	s.validate(l, "one.example.com").is(200, `{"valid": true}`)
	s.eddCheck(l, "url=one.example.com", "valid")
	if home := s.Request("GET", "/?wc-api=paypal&"+fields, nil).Want(200); !strings.Contains(string(home.Body), "<h1>License server") {
		t.Errorf("the home page is %s", home.Body)
	}
	s.Request("POST", "/wc-api/paypal/", fields).Want(404)
	s.Request("GET", "/index.php", nil).Want(404)
	s.send("GET /wc-api/wc-am-api", "").managerRefuses("wc_am_action must be")
	s.send("GET /wc-api/wc-am-api?wc_am_action=status&product_id=13", "").managerRefuses("lacks api_key, instance.")
}

func TestAPIManagerFindsAProductByIDParentOrTitle(t *testing.T) {
	s := onSQLite(t)
	s.ApplyCatalog(`products: [{ slug: maps, name: "<Maps> & Co", plans: [{ slug: solo, seats: 1, term: 1y, woocommerce: [31] }] }]`)
	s.Must(s.Licenses.AdmitClients(t.Context(), lifecycle.Clients{
		Protocol: config.APIManager, ItemNames: []models.ItemName{{Name: "30", ItemID: 13}, {Name: "30", ItemID: 31}, {Name: "Old Maps", ItemID: 31}},
	}))
	l := s.issue("maps", "solo")
	for _, product := range []string{"31", "30", "old+maps", "%26lt;Maps%26gt;+%26amp;+Co", "13&product_parent_id=30"} {
		s.seatInstance(l, "one", "product_id="+product)
	}
	s.manage("status", l, "one", "").managerRefuses("not valid for this product")
	s.manage("status", l, "one", "product_id=99").managerRefuses("not valid for this product")
	s.manage("information", l, "one", "product_id=31").managerRefuses("&lt;Maps&gt; &amp; Co has no release")
	s.manage("update", l, "one", "product_id=99").managerRefuses("No product")
	s.manage("update", l, "one", "product_id=31").is(200, `{"data": {"package": {"new_version": "1.0.0", "package": ""}}}`)

	s.Publish("maps", "2.0.0")
	s.Publish("acme-forms-pro", "3.0.0")
	s.manage("information", l, "one", "product_id=30").is(200, `{"data": {"info": {"name": "&lt;Maps&gt; &amp; Co", "version": "2.0.0"}}}`)
	s.manage("update", ownedKey{}, "", "product_id=30&plugin_name=maps&slug=.").is(200, `{"data": {"package": {"slug": "maps", "new_version": "2.0.0"}}}`)
}

func TestAMasterKeyOpensAllThatItsCustomerBuys(t *testing.T) {
	s := onSQLite(t, managerOn)
	first := s.issue("acme-forms-pro", "standard", `"seats": 1`)
	master := s.masterKey(first)
	s.admin("POST /licenses", `{"product": "acme-forms-pro", "plan": "standard", "email": "stranger@example.com"}`).is(201, `{}`)
	s.seatInstance(master, "one")
	s.manage("activate", master, "two", "object=two.example.com").managerRefuses("only seat")
	s.manage("activate", master, "one", "product_id=15").managerRefuses("not valid for this product")

	second, seo := s.issue("acme-forms-pro", "standard"), s.issue("acme-seo", "agency")
	s.seatInstance(master, "two").is(200, `{"message": "2 out of 4 activations remaining"}`)
	s.manage("activate", master, "anew", "object=two.example.com").is(200, `{"message": "2 out of 4 activations remaining"}`)
	s.expectInstance(second, "two", true)
	s.expectInstance(second, "one", false)

	// Two plugins share their instance.
	s.expectInstance(master, "one", false, "product_id=15")
	s.seatInstance(master, "one", "product_id=15").is(200, `{"data": {"unlimited_activations": true, "activations_remaining": 99999}}`)
	s.manage("deactivate", master, "one", "product_id=15").is(200, `{"deactivated": true}`)
	s.expectSeatsUsed(seo, 0)
	s.expectInstance(master, "one", true)
	s.manage("product_list", master, "", "").is(200, `{"data": {"product_list": {"non_wc_subs_resources": [{"product_id": "13"}, {"product_id": "17"}]}}}`)

	s.block(first, "pirate.example.com")
	s.manage("activate", master, "pirate", "object=pirate.example.com").managerRefuses("")
	s.manage("deactivate", master, "one", "object=pirate.example.com").managerRefuses("")
	s.expectInstance(master, "one", false, "object=pirate.example.com")
	s.expectInstance(master, "one", true)
}

func TestSitesThatRaceForAMasterKeyFillEveryLicense(t *testing.T) {
	testkit.Each(t, func(t *testing.T, kit *testkit.Server) {
		s := wrap(t, kit)
		var licenses []ownedKey
		for range 6 {
			licenses = append(licenses, s.issue("acme-forms-pro", "standard", `"seats": 1`))
		}
		master := s.masterKey(licenses[0])
		var sites sync.WaitGroup
		for i := range licenses {
			sites.Go(func() {
				a := s.Request("POST", master.fill(fmt.Sprintf("/wc-api/wc-am-api?request=activate&api_key={key}&product_id=13&instance=i%d", i)), nil)
				if !strings.Contains(string(a.Body), `"activated":true`) {
					t.Errorf("site %d got %s", i, a.Body)
				}
			})
		}
		sites.Wait()
		for _, l := range licenses {
			s.expectSeatsUsed(l, 1)
		}
	}, managerOn)
}

func TestAnInstanceFollowsACustomerWhoPaysAgain(t *testing.T) {
	s := onSQLite(t, managerOn)
	s.Publish("acme-forms-pro", "2.0.0")
	order := testkit.Order(501, testkit.Start(), testkit.ItemForms)
	s.Send(order)
	refunded := ownedKey{ID: "1"}
	master := s.masterKey(refunded)
	s.seatInstance(master, "one")
	s.Send(order.Then("refunded", testkit.Start().Add(time.Minute)))
	s.manage("status", master, "one", "").managerRefuses("cancelled")

	second := s.issue("acme-forms-pro", "standard")
	s.admin(second.fill("POST /licenses/{id}/hand-over"), `{"email": "buyer@example.com"}`).is(200, `{}`)
	s.expectInstance(master, "one", true)
	s.expectSeatsUsed(second, 1)

	s.at("2027-07-02T00:00:00Z")
	s.expectInstance(master, "one", true)
	s.manage("activate", master, "two", "").managerRefuses("expired")
	if address := s.manage("update", master, "one", "").packageURL(); address != "" {
		t.Errorf("grace gave the package %s", address)
	}
	s.at("2027-09-01T00:00:00Z")
	s.manage("status", second, "one", "").managerRefuses("expired")
	s.edit(second, `{"expires_at": "2027-09-02T00:00:00Z"}`)
	s.expectInstance(second, "one", true)

	s.at("2027-09-03T00:00:00Z")
	third := s.issue("acme-forms-pro", "standard")
	s.admin(third.fill("POST /licenses/{id}/hand-over"), `{"email": "buyer@example.com"}`).is(200, `{}`)
	if status, _ := s.eddPackage(s.manage("update", master, "one", "").packageURL()); status != 200 {
		t.Errorf("the package answered %d", status)
	}
	s.expectSeatsUsed(second, 0)
	s.ExpectAlerts("key_not_sent") // and no site_conflict

	s.edit(third, `{"status": "suspended"}`)
	s.expectInstance(master, "one", false)
	s.manage("status", third, "one", "").managerRefuses("suspended")
	s.edit(third, `{"status": "active"}`)
	s.expectInstance(master, "one", true)
	s.send(third.fill("DELETE /v1/licenses/{key}/domains/one.example.com"), "").is(200, `{}`)
	s.expectInstance(master, "one", false)
}

func TestAnAPIManagerPluginGetsItsPackageOnlyWithALiveInstance(t *testing.T) {
	s := onSQLite(t, managerOn)
	s.Publish("acme-forms-pro", "2.0.0")
	s.Publish("acme-seo", "3.0.0")
	_, err := s.Releases.Publish(t.Context(), "acme-seo", strings.NewReader(string(testkit.PluginZip("acme-seo", "4.0.0").Bytes())), releases.Options{Rollout: new(int64(0))})
	s.Must(err)
	l := s.issue("acme-bundle", "lifetime")
	s.seatInstance(l, "one")
	a := s.manage("update", l, "one", "").isExactly(200, `{"success": true, "data": {"package": {
		"product_id": "13", "id": "acme-forms-pro-13", "slug": "acme-forms-pro", "plugin": "acme-forms-pro/main.php", "new_version": "2.0.0",
		"url": "https://vendor.example/acme-forms-pro", "tested": "6.8", "requires": "6.0", "requires_php": "7.4", "upgrade_notice": "", "package": "~/package/"}}}`)
	if status, zip := s.eddPackage(a.packageURL()); status != 200 || string(zip) != string(testkit.PluginZip("acme-forms-pro", "2.0.0").Bytes()) {
		t.Errorf("the package answered %d with %d bytes", status, len(zip))
	}
	const withheld = `{"data": {"package": {"new_version": "%s", "package": ""}}}`
	for key, instance := range map[ownedKey]string{{}: "one", unknown: "one", l: "two"} {
		s.manage("update", key, instance, "object=one.example.com").is(200, fmt.Sprintf(withheld, "2.0.0"))
	}
	s.manage("update", l, "one", "product_id=15").is(200, fmt.Sprintf(withheld, "3.0.0"))
	s.manage("update", l, "one", "", "User-Agent: WordPress/5.9; https://one.example.com").is(200, `{"data": {"package": {"new_version": "1.0.0"}}}`)

	// A plugin that names the bundle is known by its folder.
	s.seatInstance(l, "two", "product_id=18")
	s.manage("update", l, "two", "product_id=18&plugin_name=acme-seo/seo.php").is(200, `{"data": {"package": {"new_version": "3.0.0", "package": "~/package/"}}}`)

	s.manage("deactivate", l, "one", "").is(200, `{"deactivated": true}`)
	s.manage("update", l, "one", "").is(200, fmt.Sprintf(withheld, "2.0.0"))
	if status, _ := s.eddPackage(a.packageURL()); status != 403 {
		t.Errorf("a stored package answered %d", status)
	}
}

func TestARolloutGoesByTheSiteOfAnInstance(t *testing.T) {
	s := onSQLite(t, managerOn)
	s.Publish("acme-seo", "2.0.0")
	s.Publish("acme-seo", "3.0.0")
	s.admin("PATCH /products/acme-seo/releases/3.0.0", `{"rollout": 50}`).is(200, `{}`)
	l, offered := s.issue("acme-seo", "agency"), map[string]bool{}
	for i := range 8 {
		instance := fmt.Sprint("site", i)
		s.seatInstance(l, instance, "product_id=17")
		version := s.edd("get_version", l, "url="+instance+".example.com").field("new_version")
		s.manage("update", l, instance, "product_id=17").is(200, fmt.Sprintf(`{"data": {"package": {"new_version": %q}}}`, version))
		offered[version] = true
	}
	if len(offered) != 2 {
		t.Errorf("the sites are offered %v", offered)
	}
}

func TestAPIManagerListsASubscriptionApart(t *testing.T) {
	s := onSQLite(t, managerOn)
	order := testkit.Order(501, testkit.Start(), testkit.ItemBackup)
	s.Send(order, order.Subscribe())
	s.manage("status", ownedKey{Key: s.License(1).Key}, "one", "product_id=19").is(200, `{"data": {"api_key_expirations": {
		"non_wc_subs_resources": [], "wc_subs_resources": [{"friendly_api_key_expiration_date": "When Cancelled"}], "wc_subs_resources_total": 1}}}`)
}

func TestPHPUnserializesAPIManagersObjects(t *testing.T) {
	s := onSQLite(t, managerOn)
	s.ApplyCatalog(`products: [{ slug: maps, name: "Café ☕", plans: [{ slug: solo, seats: 1, term: 1y, woocommerce: [31] }] }]`)
	s.Publish("maps", "2.0.0")
	for action, want := range map[string]string{
		"pluginupdatecheck": `{"slug": "é\";}<b>", "new_version": "2.0.0", "package": "", "icons": []}`,
		"plugininformation": `{"name": "Café ☕", "external": true, "sections": {"description": "~sample", "changelog": "~Changes of 2.0.0"}}`,
	} {
		a := s.manage(action, unknown, "one", "product_id=31&slug="+url.QueryEscape(`é";}<b>`))
		if strings.Contains(a.header.Get("Content-Type"), "html") {
			a.fail("a browser would run what it echoes")
		}
		a.body = php(t, `$o = unserialize(stream_get_contents(STDIN)); echo $o instanceof stdClass ? json_encode($o) : 'no object';`, a.body)
		a.is(200, want)
	}
}

func TestTroubleIsNoVerdictToAPIManagersClients(t *testing.T) {
	s := onSQLite(t, managerOn)
	l := s.issue("acme-forms-pro", "standard")
	s.seatInstance(l, "one")
	untilLimited := func(key ownedKey) {
		t.Helper()
		a := s.manage("status", key, "one", "")
		for i := 0; i < 1000 && a.status == 200; i++ {
			a = s.manage("status", key, "one", "")
		}
		if a.managerFails(429, "rate_limited"); a.header.Get("Retry-After") == "" {
			a.fail("want Retry-After")
		}
	}
	untilLimited(unknown)
	s.expectInstance(l, "one", true)
	untilLimited(l)
	s.seatInstance(l, "two")

	s.send("PUT /?wc-api=wc-am-api", "").managerFails(405, "method_not_allowed")
	s.send("DELETE /wc-api/upgrade-api/", "").managerFails(405, "method_not_allowed")
	s.send("POST /?wc-api=wc-am-api", "{").managerFails(400, "invalid_request")
	s.rewired(func(deps *api.Deps) { deps.Query = nil }).manage("status", l, "two", "").managerFails(503, "unavailable") // by a panic
	s.Must(s.DB.Close())
	for _, action := range []string{"activate", "status", "deactivate", "update", "plugininformation"} {
		s.manage(action, l, "two", "").managerFails(503, "unavailable")
	}
}
