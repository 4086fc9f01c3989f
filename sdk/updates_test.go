package sdk_test

import (
	"bytes"
	"image"
	"image/png"
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/releases"
)

const updateLink = "action=upgrade-plugin"

// checkForUpdates opens Dashboard → Updates a little later, and then the list of plugins.
func (s *site) checkForUpdates() page {
	s.t.Helper()
	s.wait(2 * time.Minute)
	s.adminPage("update-core.php")
	return s.adminPage("plugins.php")
}

func (s *site) expectVersion(file, version string) {
	s.t.Helper()
	if source := s.read(file); !strings.Contains(source, "Version: "+version+"\n") {
		s.t.Fatalf("%s is not version %s:\n%s", file, version, source)
	}
}

func TestFromAnOrderToAnUpdate(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	l := v.sell()
	s := newSite(t, v)
	s.addPlugin(forms, v.plugin("1.0.0"))
	s.visit("/").has(unlicensed)
	s.enter(forms, l.Key).has("This site is licensed.")
	s.visit("/").has(licensed)
	s.adminPage("plugins.php").lacks(updateLink).link("action=enable-auto-update&plugin=" + forms)

	v.publish(forms, v.plugin("1.1.0", "The first release.", "Forms load faster."))
	plugins := s.checkForUpdates().has("There is a new version of Acme Forms Pro").lacks(l.Key)
	plugins.follow("tab=plugin-information").has("Acme Forms Pro", "1.1.0", "Forms load faster.").lacks("WordPress.org Plugin Page")
	plugins.follow(updateLink).has("Plugin updated successfully.").reactivate()
	s.expectVersion("plugins/"+formsFile, "1.1.0")
	s.visit("/").has(licensed)
	s.adminPage("plugins.php").lacks(updateLink)
	v.ExpectEvents(l.ID, "activation.deactivated", 0)

	// The license is cancelled after the next update has been offered.
	v.publish(forms, v.plugin("1.2.0"))
	plugins = s.checkForUpdates()
	v.setStatus(l, "cancelled")
	plugins.follow(updateLink).has("This license has been cancelled")
	s.expectVersion("plugins/"+formsFile, "1.1.0")

	s.nextDay()
	s.visit("/").has(unlicensed)
	s.adminPage("plugins.php").has("The license has been cancelled.", "Automatic update is unavailable").lacks(updateLink)
}

// reactivate loads the frame through which the upgrader turns a plugin on again.
func (p page) reactivate() {
	p.site.t.Helper()
	p.source = strings.ReplaceAll(p.source, " src=", " href=")
	p.follow("action=activate-plugin").has("Plugin reactivated successfully.")
}

func TestWithTheServerStoppedThePluginStaysLicensedAndInstalled(t *testing.T) {
	t.Parallel()
	v, s, _ := licensedSite(t)
	v.publish(forms, v.plugin("1.1.0"))
	s.checkForUpdates()
	v.front.Close()
	s.nextDay()
	s.settings(forms).has("This site is licensed.", "could not be reached")
	s.adminPage("plugins.php").follow(updateLink).has("The download failed")
	s.expectVersion("plugins/"+formsFile, "1.0.0")
	s.visit("/").has(licensed)
}

// autoUpdate has WordPress's background updater look at the plugin. It gives "installed", "failed" or "not tried".
func (s *site) autoUpdate() string {
	s.t.Helper()
	return s.run(`define('DOING_CRON', true);`, `
		require_once ABSPATH . 'wp-admin/includes/admin.php';
		require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';
		update_option('auto_update_plugins', ['`+formsFile+`']);
		add_filter('automatic_updates_is_vcs_checkout', '__return_false');
		$result = (new WP_Automatic_Updater())->update('plugin', get_site_transient('update_plugins')->response['`+formsFile+`']);
		echo $result === true ? 'installed' : (did_action('pre_auto_update') ? 'failed' : 'not tried');`)
}

func TestAutomaticUpdatesLeaveOutWhatTheSiteCannotInstall(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	expectNoTry := func() {
		t.Helper()
		s.checkForUpdates().link("-auto-update&plugin=" + forms)
		if tried := s.autoUpdate(); tried != "not tried" {
			t.Fatalf("the automatic update: %s", tried)
		}
	}
	v.publish(forms, v.plugin("1.2.0", "Requires at least: 5.8", "Requires at least: 99.0"))
	expectNoTry()
	v.publish(forms, v.plugin("1.3.0", "Requires PHP: 7.4", "Requires PHP: 99.0"))
	expectNoTry()

	// The site tells its versions, and so is offered the fix for its own line.
	v.publish(forms, v.plugin("1.0.1"))
	v.setStatus(l, "suspended")
	expectNoTry()
	v.setStatus(l, "active")
	s.write("plugins/"+forms, v.plugin("1.0.0", option("'public_key' => '"+releases.NewSigningKey().Public()+"'")...))
	expectNoTry()

	s.write("plugins/"+forms, v.plugin("1.0.0"))
	if installed := s.autoUpdate(); installed != "installed" {
		t.Fatalf("the automatic update: %s", installed)
	}
	s.expectVersion("plugins/"+formsFile, "1.0.1")
}

func TestTheUpgradeNoticeAndTheImagesAreShown(t *testing.T) {
	t.Parallel()
	v, s, _ := licensedSite(t)
	var picture bytes.Buffer
	v.Must(png.Encode(&picture, image.NewGray(image.Rect(0, 0, 1, 1))))
	release := v.plugin("1.1.0")
	release["readme.txt"] += "\n== Upgrade Notice ==\n\n= 1.1.0 =\nBack up first & check each <form> tag.\n"
	release["assets/icon-128x128.png"], release["assets/banner-772x250.png"] = picture.String(), picture.String()
	v.publish(forms, release)

	const notice = "Back up first &amp; check each &lt;form&gt; tag."
	s.checkForUpdates().has(notice).follow("tab=plugin-information").has("with-banner", "background-image: url( "+v.Settings.URL)
	s.adminPage("update-core.php").has(notice, `<img src="`+v.Settings.URL)
}

func TestAPluginWithTheReleasedClientUpdatesToTheNewOne(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	l := v.issue(forms, "standard")
	s := newSite(t, v)
	s.addPlugin(forms, v.buildWith("testdata/client-1.0.0", "sample/"+forms, "1.0.0"))
	s.enter(forms, l.Key).has("This site is licensed.", "Plan standard")
	s.turn("deactivate", forms)
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
	s.turn("activate", forms)
	s.nextDay()
	v.ExpectVerdict(l.Key, host, "valid")

	key := releases.NewSigningKey()
	for _, version := range []string{"1.1.0", "1.2.0"} {
		v.publishSigned(forms, v.plugin(version, option("'public_key' => '"+key.Public()+"'")...).zip(forms), key)
		s.checkForUpdates().follow(updateLink).has("Plugin updated successfully.").reactivate()
		s.expectVersion("plugins/"+formsFile, version)
		s.visit("/").has(licensed)
	}
	s.settings(forms).press("Check again").has("This site is licensed.", "Plan Standard", l.Key[len(l.Key)-4:], "1 of 3 in use")
	v.ExpectEvents(l.ID, "activation.deactivated", 1)
	s.turn("deactivate", forms)
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
}

func TestAnUpdateOfferedAt9IsInstalledInTheBackgroundAt21(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	v.publish(forms, v.plugin("1.1.0"))
	s.checkForUpdates()
	v.Advance(12 * time.Hour)
	s.wait(12 * time.Hour)

	v.setStatus(l, "suspended")
	if installed := s.autoUpdate(); installed != "failed" {
		t.Fatalf("a suspended license updated: %s", installed)
	}
	s.expectVersion("plugins/"+formsFile, "1.0.0")

	v.setStatus(l, "active")
	if installed := s.autoUpdate(); installed != "installed" {
		t.Fatalf("the update failed: %s", installed)
	}
	s.expectVersion("plugins/"+formsFile, "1.1.0")
	s.visit("/").has(licensed)
}

func TestWordPressOrgCannotReplaceThePlugin(t *testing.T) {
	t.Parallel()
	_, s, _ := licensedSite(t)
	s.write("plugins", files{"free.php": "<?php\n/*\nPlugin Name: Free\nVersion: 1.0\n*/"})
	s.php(`update_option('wordpress_org_answer', json_encode(['translations' => [], 'no_update' => [], 'plugins' => [
		'` + formsFile + `' => ['slug' => '` + forms + `', 'new_version' => '9.9.9', 'package' => 'http://127.0.0.1/other.zip'],
		'free.php' => ['slug' => 'free', 'new_version' => '2.0', 'package' => ''],
	]]));`)
	plugins := s.checkForUpdates().has("There is a new version of Free").lacks("9.9.9")
	plugins.follow("tab=plugin-information&plugin=" + forms).has("There are no release notes.")
}

func TestABetaReachesOnlySitesThatAskForIt(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	s := newSite(t, v)
	s.addPlugin("renamed", v.plugin("1.0.0"))
	v.publish(forms, v.plugin("1.0.0"))
	v.publish(forms, v.plugin("1.1.0-beta1"))
	s.checkForUpdates().lacks("1.1.0-beta1")

	s.write("plugins/renamed", v.plugin("1.0.0", option("'beta' => true")...))
	s.checkForUpdates().has("1.1.0-beta1", "Automatic update is unavailable")
	s.enter(forms, v.issue(forms, "standard").Key)

	// The update goes into the folder that the plugin is in, whatever that is called.
	s.adminPage("plugins.php").follow(updateLink).has("Plugin updated successfully.").reactivate()
	s.expectVersion("plugins/renamed/acme-forms-pro.php", "1.1.0-beta1")
	s.visit("/").has(licensed)
}

func TestAThemeIsLicensedAndUpdated(t *testing.T) {
	t.Parallel()
	const gallery = "acme-gallery"
	v := newVendor(t)
	v.ApplyCatalog(`products: [{slug: acme-gallery, type: theme}]`)
	l := v.issue(gallery, "standard")
	s := newSite(t, v)
	s.write("themes/"+gallery, v.build("testdata/theme", "1.0.0"))
	s.write("themes/child", files{"style.css": "/*\nTheme Name: Child\nTemplate: " + gallery + "\n*/"})
	use := func(theme string) { s.adminPage("themes.php").follow("action=activate&stylesheet=" + theme) }
	use(gallery)
	s.visit("/").has("This gallery needs a license.")
	s.enter(gallery, l.Key).has("Acme Gallery License", "This site is licensed.")

	use("child")
	v.ExpectVerdict(l.Key, host, "valid")
	use("plain")
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
	use(gallery)
	v.ExpectVerdict(l.Key, host, "valid")

	v.publish(gallery, v.build("testdata/theme", "1.1.0"))
	s.checkForUpdates()
	themes := s.adminPage("themes.php")
	themes.source = strings.NewReplacer(`\"`, `"`, `\/`, `/`).Replace(themes.source) // its links are in JSON
	themes.follow("tab=plugin-information").want(http.StatusOK).has("Acme Gallery", "1.1.0")
	themes.follow("action=upgrade-theme").has("Theme updated successfully.")
	s.expectVersion("themes/"+gallery+"/style.css", "1.1.0")
	s.visit("/").has("A licensed gallery.")
}
