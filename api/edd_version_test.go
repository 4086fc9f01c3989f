package api_test

import (
	"bytes"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"keybridge/releases"
	"keybridge/test/testkit"
)

const eddNoVersion = `{"msg": "~%s", "new_version": "", "stable_version": "", "sections": "", "license_check": "",
	"homepage": "", "package": "", "icons": [], "banners": []}`

// eddPackage follows a package's URL, and gives the last status and body.
func (s *server) eddPackage(address string) (int, []byte) {
	s.t.Helper()
	parsed, err := url.Parse(address)
	s.Must(err)
	a := s.Request("GET", parsed.RequestURI(), nil)
	if next := a.Header.Get("Location"); next != "" {
		return s.eddPackage(next)
	}
	return a.Status, a.Body
}

func TestAnEDDPluginFindsAndFetchesItsUpdate(t *testing.T) {
	s := eddShop(t, "TIMEZONE=Asia/Tokyo")
	s.Publish("maps", "2.0.0")
	l := s.issue("maps", "duo")
	const fields = "item_id=11&version=1.0.0&slug=maps-folder&url=https://example.com&beta=0"

	// The plugin keeps this answer for hours, so its package has to work once the site is activated.
	early := s.edd("get_version", l, fields).is(200, `{"msg": "~not activated"}`).field("package")
	if status, _ := s.eddPackage(early); status != 403 {
		t.Errorf("a site without a seat got %d", status)
	}
	s.eddActivate(l, fields).is(200, `{"license": "valid"}`)
	if status, zip := s.eddPackage(early); status != 200 || !bytes.Equal(zip, testkit.PluginZip("maps", "2.0.0").Bytes()) {
		t.Errorf("the package answered %d with %d bytes", status, len(zip))
	}
	if strings.Contains(early, l.Key) {
		t.Errorf("the key is in %s", early)
	}
	s.edd("get_version", l, fields).isExactly(200, fmt.Sprintf(`{
		"new_version": "2.0.0", "stable_version": "2.0.0", "name": "Café & Maps: Pro", "slug": "maps-folder",
		"homepage": "https://vendor.example/maps", "url": "~/changelog/maps", "last_updated": "2026-07-01 12:00:00",
		"package": %q, "download_link": %[1]q, "sections": "~Changes of 2.0.0", "banners": "~high", "icons": "a:0:{}",
		"tested": "6.8", "requires": "6.0", "requires_php": "7.4"}`, early))

	s.at("2027-07-02T00:00:00Z")
	inGrace := s.edd("get_version", l, fields).is(200, `{"new_version": "2.0.0", "msg": "~expired"}`).field("package")
	if status, _ := s.eddPackage(inGrace); status != 402 {
		t.Errorf("an expired license got %d", status)
	}
}

func TestPHPUnserializesTheFieldsOfGetVersion(t *testing.T) {
	s := eddShop(t)
	zip := testkit.PluginZip("maps", "2.0.0").With("maps/readme.txt", "=== Maps ===\n\n== Description ==\nCafé 地図 🗺 \\ a;} b\n\n== Changelog ==\n= 2.0.0 =\n* Ünïcode\n")
	release, err := s.Releases.Publish(t.Context(), "maps", bytes.NewReader(zip.Bytes()), releases.Options{})
	s.Must(err)
	a := s.edd("get_version", ownedKey{}, "item_id=11")
	a.body = php(t, `$a = json_decode(fgets(STDIN)); echo json_encode(array_map('unserialize', [$a->sections, $a->banners, $a->icons]));`, a.body)
	a.isExactly(200, fmt.Sprintf(`[{"description": "~Café 地図 🗺", "changelog": %q}, {"high": "", "low": ""}, []]`, release.Changelog))
}

func TestGetVersionFindsItsProductOrSaysWhyNot(t *testing.T) {
	s := eddShop(t)
	s.Publish("maps", "2.0.0")
	maps, polls, suite := s.issue("maps", "duo"), s.issue("polls", "agency"), s.issue("suite", "solo")
	const offered = `{"new_version": "2.0.0", "package": "~/maps"}`
	s.edd("get_version", maps, "").is(200, offered)
	s.edd("get_version", suite, "item_id=11").is(200, offered)
	s.edd("get_version", suite, "slug=maps").is(200, offered)
	s.edd("get_version", ownedKey{}, "name=Cafe+Maps+Pro").is(200, `{"new_version": "2.0.0", "package": "", "download_link": "", "msg": "~license key"}`)
	s.edd("get_version", maps, "url=http://a..b").is(200, `{"new_version": "2.0.0", "package": "", "msg": "~url"}`)

	for _, c := range []struct {
		l             ownedKey
		fields, words string
	}{
		{ownedKey{}, "", "No product"}, {ownedKey{}, "item_id=99", "No product"}, {unknown, "item_id=11", "not valid"},
		{polls, "item_id=11", "not valid"}, {maps, "item_name=Polls", "not valid"}, {polls, "", "no release"}, {suite, "", "bundle"},
	} {
		s.edd("get_version", c.l, c.fields).isExactly(200, fmt.Sprintf(eddNoVersion, c.words))
	}
}

func TestAnEDDSiteIsOfferedOnlyWhatItWantsAndCanRun(t *testing.T) {
	s := eddShop(t)
	s.Publish("maps", "2.0.0")
	s.Publish("maps", "2.1.0-beta1")
	for fields, want := range map[string]string{
		"beta=0": "2.0.0", "beta=1": "2.1.0-beta1", "php_version=7.3.33": "1.0", "wp_version=5.9": "1.0",
		"php_version=7.4.3-4ubuntu2&wp_version=6.0-RC1": "2.0.0",
	} {
		s.edd("get_version", ownedKey{}, "item_id=11&version=1.0&"+fields).is(200, `{"new_version": "`+want+`", "stable_version": "2.0.0"}`)
	}
	s.Publish("maps", "2.1.0")
	s.edd("get_version", ownedKey{}, "item_id=11&beta=1").is(200, `{"new_version": "2.1.0"}`)
}

func TestOneEDDRequestAsksAboutSeveralProducts(t *testing.T) {
	s := eddShop(t)
	s.Publish("maps", "2.0.0")
	s.Publish("polls", "3.0.0")
	l := s.issue("maps", "duo")
	const want = `{"a/b.php": {"new_version": "2.0.0", "package": "~/maps", "msg": "~example.com"},
		"7": {"new_version": "3.0.0", "package": ""}, "gone": {"new_version": "", "msg": "~No product"}}`
	form := l.fill("edd_action=get_version&url=example.com&products%5Ba%2Fb.php%5D%5Blicense%5D={key}&products[7][item_name]=Polls&products[gone][item_id]=99")
	s.send("POST /", form).is(200, want)
	s.send("GET /?"+form, "").is(200, want)
	s.send("POST /", l.fill(`{"edd_action": "get_version", "url": "example.com",
		"products": {"a/b.php": {"license": "{key}"}, "7": {"item_id": 12}, "gone": {"item_id": 99}}}`)).is(200, want)

	var guesses string
	for i := range 50 {
		guesses += fmt.Sprintf("&products[%d][license]=GUESS-%[1]d", i)
	}
	s.edd("get_version", ownedKey{}, guesses+"&products[more][item_id]=11").is(400, `{"message": "~limit is 50"}`)
	s.edd("get_version", ownedKey{}, guesses).is(200, `{"49": {"msg": "~not valid"}}`)
	for range 10 {
		if s.edd("get_version", ownedKey{}, guesses).status == 429 {
			return
		}
	}
	t.Error("guessing keys in batches was not throttled")
}
