package api_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"keybridge/releases"
	"keybridge/test/testkit"
)

const formsReleases = "/products/acme-forms-pro/releases"

// needing is a release of acme-forms-pro with its own requirements.
func needing(version, php, wordPress string) testkit.Zip {
	return testkit.PluginZip("acme-forms-pro", version).With("acme-forms-pro/acme-forms-pro.php",
		fmt.Sprintf("<?php\n/*\nPlugin Name: A\nVersion: %s\nRequires PHP: %s\nRequires at least: %s\n*/", version, php, wordPress))
}

func (s *server) publish(zip testkit.Zip, query string, headers ...string) answer {
	s.t.Helper()
	return s.send("POST /admin/v1"+formsReleases+query, string(zip.Bytes()), append(headers, bearer)...)
}

type offered struct {
	Version, Tested, URL, Package string
	Notice                        string `json:"upgrade_notice"`
	Signatures                    []string
	Icons, Banners                map[string]string
}

func (s *server) offer(query string, headers ...string) (o offered) {
	s.t.Helper()
	s.Must(json.Unmarshal([]byte(s.get("/v1/wp/update-check?slug=acme-forms-pro&"+query, headers...).is(200, `{}`).body), &o))
	return o
}

func TestEachProtocolOffersTheHighestReleaseThatASiteCanRun(t *testing.T) {
	s := onSQLite(t)
	l := s.issue("acme-forms-pro", "standard")
	s.activate(l, "example.com").is(201, `{}`)
	for _, zip := range []testkit.Zip{needing("1.9.0", "7.4", "5.8"), needing("2.0.0", "8.1", "6.0"), needing("3.0.0", "8.1.0", "6.8"), needing("1.9.1", "7.4", "5.8")} {
		s.publish(zip, "").is(201, `{}`)
	}
	for _, c := range []struct{ php, wordPress, want string }{
		{"7.4.33", "6.8.3", "1.9.1"},
		{"8.1.2-1ubuntu2.14", "6.7.2", "2.0.0"},
		{"8.1", "6.8-RC1", "3.0.0"},
		{"8.10.0", "5.9", "1.9.1"},
		{"", "", "3.0.0"},
		{"unknown", "hidden", "3.0.0"},
	} {
		agent := "User-Agent: WordPress/" + c.wordPress + "; https://example.com"
		for protocol, got := range map[string]string{
			"update check":          s.offer("php=" + c.php + "&wp=" + c.wordPress).Version,
			"plugin-update-checker": s.offer("installed_version=1.0&php="+c.php, agent).Version,
			"updates":               s.send(l.fill(formsUpdates)+"&phpVersion="+c.php, "", agent).field("latestVersion"),
			"download":              s.send(l.fill(formsDownload)+"&phpVersion="+c.php+"&wpVersion="+c.wordPress, "").field("version"),
			"EDD":                   s.edd("get_version", l, "php_version="+c.php+"&wp_version="+c.wordPress).field("new_version"),
		} {
			if got != c.want {
				t.Errorf("%s offers %s to PHP %q and WordPress %q, want %s", protocol, got, c.php, c.wordPress, c.want)
			}
		}
	}
	if page := s.get(s.offer("php=7.4").URL); !strings.Contains(page.body, "Acme Forms Pro 1.9.1") {
		page.fail("want the changelog of the offered version")
	}
	// WordPress can then say what the release needs.
	s.get("/v1/wp/update-check?slug=acme-forms-pro&php=7.0").is(200, `{"version": "3.0.0", "requires_php": "8.1.0"}`)
	s.send(l.fill(formsUpdates)+"&phpVersion=7.0", "").is(200, `{"hasUpdate": false, "latestVersion": null}`)
}

func TestARolloutOnlyWidensAndDrawsAnewForEachRelease(t *testing.T) {
	s := onSQLite(t)
	s.Publish("acme-forms-pro", "1.0.0")
	reached := func(version string, percent int) (sites []int) {
		s.admin("PATCH "+formsReleases+"/"+version, fmt.Sprintf(`{"rollout": %d}`, percent)).is(200, fmt.Sprintf(`{"rollout": %d}`, percent))
		for i := range 100 {
			if s.offer(fmt.Sprintf("site=site%d.example.com", i)).Version == version {
				sites = append(sites, i)
			}
		}
		return sites
	}
	s.publish(testkit.PluginZip("acme-forms-pro", "1.1.0"), "?rollout=0").is(201, `{"rollout": 0}`)
	s.get("/v1/wp/changelog/acme-forms-pro?version=1.1.0").refuses(404, "not_found", "no version")
	none, few, half := reached("1.1.0", 0), reached("1.1.0", 20), reached("1.1.0", 50)
	if len(none) > 0 || len(few) < 10 || len(few) > 30 || len(half) < 35 || len(half) > 65 {
		t.Errorf("0, 20 and 50%% reach %d, %d and %d of 100 sites", len(none), len(few), len(half))
	}
	if slices.ContainsFunc(few, func(site int) bool { return !slices.Contains(half, site) }) {
		t.Errorf("%v were in, and now %v are", few, half)
	}

	// A site is in or out whatever its protocol, and however it spells its address.
	for i := range 10 {
		want := map[bool]string{true: "1.1.0", false: "1.0.0"}[slices.Contains(half, i)]
		site := fmt.Sprintf("https://www.site%d.example.com/blog", i)
		s.edd("get_version", ownedKey{}, "item_name=Acme Forms Pro&url="+site).is(200, fmt.Sprintf(`{"new_version": %q}`, want))
		if got := s.offer("", "User-Agent: WordPress/6.8; "+site).Version; got != want {
			t.Errorf("%s is offered %s, want %s", site, got, want)
		}
	}
	if nameless := s.offer("").Version; nameless != "1.0.0" || len(reached("1.1.0", 100)) != 100 {
		t.Errorf("a request without a site is offered %s, or 100%% is not all", nameless)
	}
	s.Publish("acme-forms-pro", "1.2.0")
	if again := reached("1.2.0", 20); slices.Equal(again, few) {
		t.Errorf("%v go first again", again)
	}
}

func TestAReleaseIsStoppedAndBroughtBackWithoutItsZip(t *testing.T) {
	onEach(t, func(s *server) {
		l := s.customer()
		stored := s.send(l.fill(formsCheck), "").field("package")
		for _, change := range [][2]string{{`{"withdrawn": true}`, `{"withdrawn": false}`}, {`{"rollout": 0}`, `{"rollout": 100}`}} {
			s.admin("PATCH "+formsReleases+"/1.1.0", change[0]).is(200, `{}`)
			s.get(stored).refuses(410, "gone", "withdrawn")
			s.admin("PATCH "+formsReleases+"/1.1.0", change[1]).is(200, `{"withdrawn_at": null, "rollout": 100}`)
			s.install(stored, "1.1.0")
		}
		for body, words := range map[string]string{`{"rollout": 101}`: "0 to 100", `{"rollout": -1}`: "0 to 100", `{"rollout": 0.5}`: "whole number", `{"percent": 5}`: "unknown field"} {
			s.admin("PATCH "+formsReleases+"/1.1.0", body).refuses(400, "invalid_request", words)
		}
		s.admin("PATCH "+formsReleases+"/9", `{"rollout": 5}`).refuses(404, "not_found", "no version")
		s.publish(testkit.PluginZip("acme-forms-pro", "1.2.0"), "?rollout=").refuses(400, "invalid_request", "0 to 100")
		s.publish(testkit.PluginZip("acme-forms-pro", "1.2.0"), "?force=maybe").refuses(400, "invalid_request", "true or false")
	})
}

func TestTestedUpToCoversItsBranchOfWordPress(t *testing.T) {
	s := onSQLite(t)
	s.Publish("acme-forms-pro", "1.1.0")
	for running, want := range map[string]string{"6.8.3": "6.8.3", "6.8.10-alpha-1": "6.8.10", "6.8": "6.8", "6.9": "6.8", "6.80": "6.8", "6.7.1": "6.8", "": "6.8"} {
		if got := s.offer("", "User-Agent: WordPress/"+running+"; https://example.com").Tested; got != want {
			t.Errorf("WordPress %s is told %s, want %s", running, got, want)
		}
	}
}

func TestPHPVerifiesASignatureAsWordPressDoes(t *testing.T) {
	s := onSQLite(t)
	zip, key := testkit.PluginZip("acme-forms-pro", "1.1.0"), releases.NewSigningKey()
	line, err := key.Sign(bytes.NewReader(zip.Bytes()))
	s.Must(err)
	s.publish(zip.With("acme-forms-pro/more.txt", ""), "", "X-Content-Signature: "+line).refuses(400, "invalid_request", "does not fit")
	s.publish(zip, "", "X-Content-Signature: "+line).is(201, fmt.Sprintf(`{"signed_by": [%q]}`, key.Public()))

	input, _ := json.Marshal([]any{s.offer("").Signatures[0], key.Public(), zip.Bytes()})
	const verify = `[$signature, $key, $zip] = array_map('base64_decode', json_decode(fgets(STDIN)));
		echo json_encode(sodium_crypto_sign_verify_detached($signature, hash('sha384', $zip, true), $key));`
	if got := php(t, verify, string(input)); got != "true" {
		t.Errorf("PHP says %s", got)
	}
	s.publish(testkit.PluginZip("acme-forms-pro", "1.2.0"), "").refuses(400, "invalid_request", "this zip is not")
	s.publish(testkit.PluginZip("acme-forms-pro", "1.2.0"), "?force=true").is(201, `{"signed_by": [], "warnings": ["~this zip is not"]}`)
}

func TestASiteIsShownTheNoticeIconsAndBannersOfTheZip(t *testing.T) {
	onEach(t, func(s *server) {
		const png, jpeg, svg = "\x89PNG\r\n\x1a\n\x00\xff", "\xff\xd8\xff\x00", `<svg><script>alert(1)</script></svg>`
		l := s.customer()
		s.publish(testkit.PluginZip("acme-forms-pro", "2.0.0").
			With("acme-forms-pro/readme.txt", "== Upgrade Notice ==\n= 2.0.0 =\nBack up first.").
			With("acme-forms-pro/assets/Icon-128x128.PNG", png).With("acme-forms-pro/assets/icon.svg", svg).
			With("acme-forms-pro/assets/icon-256x256.png", "<html>").With("acme-forms-pro/.wordpress-org/banner-772x250.png", jpeg).
			With("acme-forms-pro/banner-1544x500.jpg", jpeg+strings.Repeat(" ", 2<<20)), "").
			is(201, `{"warnings": ["~icon-256x256.png is not shown, because it is no image", "~over the limit of 2 MiB"]}`)

		o := s.offer(l.fill("license_key={key}&site=example.com"))
		if o.Notice != "Back up first." || len(o.Icons) != 2 || len(o.Banners) != 1 {
			s.t.Errorf("got %+v", o)
		}
		for address, want := range map[string][2]string{o.Icons["1x"]: {"image/png", png}, o.Icons["svg"]: {"image/svg+xml", svg}, o.Banners["low"]: {"image/jpeg", jpeg}} {
			a := s.get(address)
			if [2]string{a.header.Get("Content-Type"), a.body} != want || !strings.Contains(a.header.Get("Content-Security-Policy"), "sandbox") {
				a.fail("want %q in a sandbox", want)
			}
		}
		s.edd("get_version", l, "").is(200, fmt.Sprintf(`{"upgrade_notice": "Back up first.", "icons": "~%s", "banners": "~%s"}`, o.Icons["svg"], o.Banners["low"]))
		s.get("/v1/wp/images/%ff.png").refuses(404, "not_found", "no such image")
	})
}
