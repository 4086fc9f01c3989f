package sdk_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

func TestOnlyAnAdminOnThePageChangesTheLicense(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	s.settings(forms).has(l.Key[len(l.Key)-4:], "1 of 3 in use", host).lacks(l.Key)

	s.settings(forms).press("Deactivate and remove key", "_wpnonce", "0123456789").want(http.StatusForbidden)
	s.adminPage(settingsPath(forms) + "&task=remove")

	// The editor's nonce is a good one, so it is the capability that stops them.
	s.php(`wp_insert_user(['user_login' => 'editor', 'user_pass' => '` + password + `', 'role' => 'editor']);`)
	s.write("plugins", files{"nonce.php": `<?php /* Plugin Name: Nonce */
		add_action('admin_footer', fn () => print('nonce:' . wp_create_nonce('keybridge_license_` + forms + `')));`})
	s.php(`activate_plugin('nonce.php');`)
	editor := s.signIn("editor")
	_, nonce, _ := strings.Cut(s.open(editor, "/wp-admin/profile.php", nil).has("nonce:").source, "nonce:")
	form := url.Values{"task": {"remove"}, "_wpnonce": {nonce[:10]}}
	s.open(editor, "/wp-admin/"+settingsPath(forms), form).want(http.StatusForbidden)
	s.open(s.browser(), "/wp-admin/"+settingsPath(forms), form).has("Log In")
	v.expectCalls()

	s.settings(forms).press("Deactivate and remove key").has("Enter your license key")
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
	s.visit("/").has(unlicensed)
	s.adminPage("").has("Enter your license key")
	s.open(editor, "/wp-admin/", nil).has("Dashboard").lacks("Enter your license key")
}

func TestEnteringAKey(t *testing.T) {
	t.Parallel()
	v := newVendor(t, "VENDOR_KEYS=the-vendor-key-0123456789")
	l := v.issue(forms, "standard")
	s := newSite(t, v)
	s.addPlugin(forms, v.plugin("1.0.0"))
	s.enter(forms, l.Key).has("HTTP 401", "X-CH-Vendor-Key")

	s.write("plugins/"+forms, v.plugin("1.0.0", option("'vendor_key' => 'the-vendor-key-0123456789'")...))
	s.enter(forms, "  ").has("Enter the key as it stands")
	s.enter(forms, "\xff").has("Enter the key as it stands")
	s.enter(forms, "<b>FORMS/../?#%").has("not valid for this product").lacks("<b>FORMS")
	s.enter(forms, v.issue("acme-seo", "personal").Key).has("not valid for this product")
	s.visit("/").has(unlicensed)

	s.enter(forms, " "+strings.ToLower(strings.ReplaceAll(l.Key, "-", "–"))+"\u200b\n").has("This site is licensed.")
	s.visit("/").has("A licensed form, with conditional logic.")
}

func TestFullSeatsShowTheSitesInUse(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	l := v.issue(forms, "standard")
	for _, other := range []string{"one.example", "two.example", "three.example"} {
		v.Activate(l.Key, other).Want(http.StatusCreated)
	}
	s := newSite(t, v)
	s.addPlugin(forms, v.plugin("1.0.0"))
	s.enter(forms, l.Key).has("All 3 seats of this license are taken", "3 of 3 in use", "one.example two.example three.example")

	v.Request(http.MethodDelete, "/v1/licenses/"+l.Key+"/domains/two.example", nil).Want(http.StatusOK)
	s.nextDay()
	s.visit("/").has(unlicensed)
	s.settings(forms).press("Activate this site").has("This site is licensed.", "one.example three.example "+host)
}

func TestALicenseLapsesAndIsRenewed(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	const renewal = "https://shop.example.com/renew"
	v.ApplyCatalog(`products: [{slug: acme-forms-pro, plans: [{slug: standard, seats: 3, term: 1y, renew_url: "` + renewal + `"}]}]`)
	s.adminPage("").lacks("Manage the license")

	end := time.Now().Add(3 * day)
	v.Edit(l.ID, object{"expires_at": end}).Want(http.StatusOK)
	s.nextDay()
	s.adminPage("").has("The license ends on "+end.UTC().Format("January 2, 2006, 3:04 pm UTC"), renewal)

	v.SetClock(end.Add(day))
	s.nextDay()
	s.visit("/").has(licensed)
	s.adminPage("").has("The license has expired. Renew it before", renewal)

	v.SetClock(end.Add(4 * day))
	s.nextDay()
	s.visit("/").has(unlicensed)
	s.adminPage("plugins.php").has("The license has expired. Renew the license", renewal)

	v.Edit(l.ID, object{"expires_at": end.AddDate(1, 0, 0)}).Want(http.StatusOK)
	if by := v.Validate(l.Key, host)["releasedBy"]; by != "expiry" {
		t.Fatalf("the site was released by %v", by)
	}
	s.nextDay()
	s.visit("/").has(licensed)
	v.ExpectVerdict(l.Key, host, "valid")
}

func TestALicenseThatRenewsByItselfGivesNoWarning(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	v.Must(v.DB.Write(t.Context(), func(db *gorm.DB) error { return db.Exec("UPDATE kb_licenses SET auto_renews = TRUE").Error }))
	v.Edit(l.ID, object{"expires_at": time.Now().Add(3 * day)}).Want(http.StatusOK)
	s.settings(forms).press("Check again").has("This site is licensed.", "Plan Standard Renews")
	s.adminPage("").lacks("Manage the license")
}

func TestTheSiteReportsItsVersions(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	s.write("plugins/"+forms, v.plugin("1.0.7"))
	s.nextDay()
	v.Must(v.Licenses.FlushSightings(t.Context()))
	told := testkit.List[object](v.Server, fmt.Sprintf("/licenses/%d/activations", l.ID))[0]
	want := s.php(`echo "1.0.7 1.1.0 $wp_version " . PHP_VERSION;`)
	if have := fmt.Sprintf("%v %v %v %v", told["product_version"], told["client_version"], told["wp_version"], told["php_version"]); have != want {
		t.Fatalf("the server has the versions %s, want %s", have, want)
	}
}

func TestASiteThatAPersonReleasedStaysReleased(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	for by, notice := range map[license.Releaser]string{
		license.ByAdmin:    "The vendor released this site",
		license.ByCustomer: "The owner of the license released this site",
	} {
		found, err := v.Cache.Lookup(t.Context(), l.Key)
		v.Must(err)
		_, err = v.Licenses.Deactivate(t.Context(), by, found, license.Ask{Site: license.Site{Host: host}})
		v.Must(err)

		// The site has not heard of it yet when its plugin is turned off and on.
		s.turn("deactivate", forms)
		s.turn("activate", forms).has(notice)
		s.nextDay()
		s.visit("/").has(unlicensed)
		v.ExpectVerdict(l.Key, host, "domain_not_activated")

		s.settings(forms).press("Activate this site").has("This site is licensed.")
	}
}

func TestASuspendedLicenseComesBackByItself(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	v.setStatus(l, "suspended")
	s.nextDay()
	s.visit("/").has(unlicensed)
	s.settings(forms).has("The license is suspended.")

	v.setStatus(l, "active")
	s.nextDay()
	s.visit("/").has(licensed)
}

func TestTurningThePluginOffFreesTheSeat(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	s.turn("deactivate", forms)
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
	if events := s.php(`echo json_encode(_get_cron_array());`); strings.Contains(events, "keybridge") {
		t.Fatalf("the check is still scheduled: %s", events)
	}
	s.turn("activate", forms)
	v.ExpectVerdict(l.Key, host, "valid")

	// If the server is down when the plugin returns, the seat is taken later.
	s.turn("deactivate", forms)
	v.answerWith(reply(http.StatusBadGateway, ""))
	s.turn("activate", forms)
	s.visit("/").has(licensed)
	v.answerWith(nil)
	s.nextDay()
	v.ExpectVerdict(l.Key, host, "valid")

	v.front.Close()
	s.settings(forms).press("Deactivate and remove key").has("could not be reached", "This site is licensed.").lacks(l.Key)
	s.turn("deactivate", forms)
}

// moveTo replaces the address throughout the options, as the tools do that make a staging copy.
func (s *site) moveTo(address string) {
	s.t.Helper()
	s.php(fmt.Sprintf(`
		foreach ($wpdb->get_col("SELECT option_name FROM $wpdb->options") as $name) {
			update_option($name, map_deep(get_option($name), fn ($v) => is_string($v) ? str_replace('%s', '%s', $v) : $v));
		}`, s.host, address))
	s.host = address
	s.admin = s.signIn("admin")
}

func TestACopyOfTheSiteLeavesTheOriginalItsSeat(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	s.moveTo("www." + host)
	s.settings(forms).has("This site is licensed.")

	s.moveTo("copy.example")
	s.turn("deactivate", forms)
	s.turn("activate", forms).has("was activated for " + host + ", but this site is copy.example")
	s.nextDay()
	s.visit("/").has(licensed)
	s.cronAfter(13 * day)
	s.visit("/").has(unlicensed)
	v.ExpectVerdict(l.Key, "copy.example", "domain_not_activated")

	s.settings(forms).press("Activate this site").has("This site is licensed.", "2 of 3 in use")
	s.moveTo("another-copy.example")
	s.settings(forms).press("Deactivate and remove key")
	v.ExpectVerdict(l.Key, host, "valid")
	v.ExpectVerdict(l.Key, "copy.example", "valid")
}

func TestANetworkHoldsOneSeatUntilItsLastSiteTurnsThePluginOff(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	l := v.issue(forms, "standard")
	s := newSite(t, v)
	s.run(`define('WP_INSTALLING_NETWORK', true);`, `
		require ABSPATH . 'wp-admin/includes/upgrade.php';
		foreach ($wpdb->tables('ms_global') as $table => $name) {
			$wpdb->$table = $name;
		}
		install_network();
		populate_network(1, '`+host+`', 'admin@customer.example', 'Network', '/', true);`)
	s.write("", files{"network": ""})
	s.write("plugins/"+forms, v.plugin("1.0.0"))
	s.php(`wpmu_create_blog('shop.` + host + `', '/', 'Shop', wpmu_create_user('keeper', '` + password + `', 'keeper@customer.example'));`)
	s.admin = s.signIn("admin")
	shop := *s
	shop.host = "shop." + host

	s.turn("activate", forms)
	shop.turn("activate", forms)
	shop.open(shop.signIn("keeper"), "/wp-admin/"+settingsPath(forms), nil).want(http.StatusForbidden)
	shop.enter(forms, l.Key).has("This site is licensed.", "1 of 3 in use")
	s.visit("/").has(licensed)

	s.turn("deactivate", forms)
	v.ExpectVerdict(l.Key, host, "valid")
	shop.turn("deactivate", forms)
	v.ExpectVerdict(l.Key, host, "domain_not_activated")

	s.adminPage("network/plugins.php").follow("action=activate&plugin=" + forms).
		follow("keybridge_license").press("Check again").has("This site is licensed.")
	v.ExpectVerdict(l.Key, host, "valid")
	s.adminPage("network/plugins.php").follow("action=deactivate&plugin=" + forms)
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
}

func TestPluginsWithDifferentVersionsOfTheClientEachRunTheirOwn(t *testing.T) {
	t.Parallel()
	v, s, _ := licensedSite(t)
	other := func(slug, shortcode string, edits ...string) files {
		return v.plugin("1.0.0", append(edits, forms, slug, "Acme Forms Pro", slug, "acme_forms", shortcode, "acme_form", shortcode, licensed, "Licensed "+slug)...)
	}
	s.addPlugin("acme-seo", other("acme-seo", "acme_seo", `namespace Keybridge\V`, `namespace Keybridge\Later`, "This site is licensed.", "Licensed by a later client."))
	s.addPlugin("acme-gallery", other("acme-gallery", "acme_gallery")) // the same version as the first
	s.visit("/").has(licensed, unlicensed)
	s.enter("acme-seo", v.issue("acme-seo", "personal").Key)

	for range 2 {
		s.visit("/").has(licensed, "Licensed acme-seo")
		s.settings(forms).has("This site is licensed.")
		s.settings("acme-seo").has("Licensed by a later client.")
		s.settings("acme-gallery").has("Enter your license key")
		s.php(`update_option('active_plugins', array_reverse(get_option('active_plugins')));`)
	}
	if used := testkit.List[testkit.License](v.Server, "/licenses"); used[0].SeatsUsed != 1 || used[1].SeatsUsed != 1 {
		t.Fatalf("each license should have one site: %+v", used)
	}
}
