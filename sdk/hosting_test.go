package sdk_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

const followsRequest = `define('WP_HOME', 'http://' . $_SERVER['HTTP_HOST']); define('WP_SITEURL', WP_HOME);`

// configure sets the site's own lines of wp-config.php.
func (s *site) configure(lines string) {
	s.t.Helper()
	shared, err := os.ReadFile("testdata/wp-config.php")
	s.must(err)
	own := filepath.Join(s.root, "wp-config.php")
	s.must(os.Remove(own)) // it is a hard link at first
	s.must(os.WriteFile(own, bytes.Replace(shared, []byte("$table_prefix"), []byte(lines+"\n$table_prefix"), 1), 0o600))
}

// under gives the same site, as a request with another Host header reaches it.
func (s *site) under(host string) *site {
	other := *s
	other.host = host
	return &other
}

// checkAfter runs the client's cron event from the command line, so many days later.
func (s *site) checkAfter(days int) {
	s.t.Helper()
	s.run(`define('DOING_CRON', true);`, fmt.Sprintf(`
		$state = get_site_option('keybridge_license_%s');
		$state['check_at'] = 0;
		$state['answered_at'] -= %d * DAY_IN_SECONDS;
		update_site_option('keybridge_license_%[1]s', $state);
		do_action('keybridge_check_%[1]s');`, forms, days))
}

// inCopy runs code in a copy of the site whose address is another, and then puts the original's options back.
func (s *site) inCopy(address, code string) string {
	s.t.Helper()
	return s.php(`
		$wpdb->query("CREATE TEMPORARY TABLE original SELECT * FROM $wpdb->options");
		update_option('home', '` + address + `');
		$check = function () {
			update_site_option('keybridge_license_` + forms + `', ['check_at' => 0] + get_site_option('keybridge_license_` + forms + `'));
			do_action('keybridge_check_` + forms + `');
		};
		` + code + `
		$wpdb->query("DELETE FROM $wpdb->options");
		$wpdb->query("INSERT INTO $wpdb->options SELECT * FROM original");`)
}

func (v *vendor) releaseByCustomer(l testkit.License) {
	v.T.Helper()
	found, err := v.Cache.Lookup(v.T.Context(), l.Key)
	v.Must(err)
	_, err = v.Licenses.Deactivate(v.T.Context(), license.ByCustomer, found, license.Ask{Site: license.Site{Host: host}})
	v.Must(err)
}

func TestASiteWhoseAddressFollowsTheRequestStaysItself(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	l := v.issue(forms, "standard")
	s := newSite(t, v)
	s.configure(followsRequest)
	s.php(`$wpdb->update($wpdb->options, ['option_value' => 'http://127.0.0.1'], ['option_name' => 'home']);`) // as an image was built
	s.addPlugin(forms, v.plugin("1.0.0"))
	s.enter(forms, l.Key).has("This site is licensed.")
	v.publish(forms, v.plugin("1.1.0"))

	for _, other := range []string{"localhost", "10.0.0.7:8080", "web1.hosting.example", ""} {
		s.under(other).checkAfter(15)
		s.visit("/").has(licensed)
		s.under("health.example").visit("/").has(licensed)
	}
	s.adminPage("plugins.php").lacks("Manage the license").link(updateLink)

	// An admin's visit under a second name counts as a move only until the licensed name is asked for again.
	alias := s.under("alias.example")
	alias.admin = alias.signIn("admin")
	alias.settings(forms).has("was activated for " + host + ", but this site is alias.example")
	s.under("localhost").checkAfter(15)
	alias.visit("/").has(unlicensed)
	s.visit("/").has(licensed)
	s.under("localhost").checkAfter(15)
	alias.visit("/").has(licensed)

	// A copy is known by its database, even after an answer that names no seat.
	v.setStatus(l, "suspended")
	s.under("localhost").inCopy("http://copy.example", `$check(); $check(); deactivate_plugins('`+formsFile+`');`)
	v.setStatus(l, "active")
	v.ExpectVerdict(l.Key, host, "valid")

	s.wpAt(host, wpCommand(forms, "deactivate")).has("Success")
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
	s.under("127.0.0.1").wp(forms, "activate", l.Key).has("Success", "1 of 3 in use")
	v.ExpectVerdict(l.Key, host, "valid")
}

const (
	staging     = "staging.example.com"
	wpTurnOff   = `require_once ABSPATH . 'wp-admin/includes/plugin.php'; deactivate_plugins('` + formsFile + `');`
	noSeatFreed = "No seat was freed, because this may be a copy of http://" + host
)

// A database that was cloned without search and replace is the original's to the byte, so one site plays both.
func TestWPCLIFreesNoSeatWhereItMayRunOnACopy(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	for _, config := range []string{
		`define('WP_HOME', 'http://' . @$_SERVER['HTTP_HOST']);`,
		`$name = $_SERVER['HTTP_HOST'] ?? '` + host + `'; define('WP_HOME', "http://$name");`,
		`$_SERVER['HTTP_HOST'] ??= '` + host + `'; ` + followsRequest,
		`if (isset($_SERVER['HTTP_HOST'])) { ` + followsRequest + ` }`,
		`if (@$_SERVER['HTTP_HOST'] === '` + staging + `') define('WP_HOME', 'http://` + staging + `'); else define('WP_HOME', 'http://` + host + `');`,
	} {
		s.configure(config)
		for _, url := range []string{staging, ""} {
			s.wpAt(url, wpCommand(forms, "deactivate")).has("Error: "+noSeatFreed, "exit 1")
			s.wpAt(url, wpTurnOff+`activate_plugin('`+formsFile+`');`).has("Warning: Acme Forms Pro: " + noSeatFreed).lacks("exit")
		}
	}
	v.expectCalls()

	// Nor does a copy with a key of its own free the seat of the key that it came with.
	next := v.issue(forms, "standard")
	s.configure(`$_SERVER['HTTP_HOST'] ??= '` + host + `'; ` + followsRequest + keyConstant(next.Key))
	s.wpAt("", wpCommand(forms, "check"))
	s.checkAfter(1)
	v.ExpectVerdict(l.Key, host, "valid")

	s.wpAt(host, wpCommand(forms, "check")).has("Success")
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
	s.wpAt(host, wpTurnOff).lacks("Warning")
	v.ExpectVerdict(next.Key, host, "domain_not_activated")
}

func TestAFixedAddressIsBelievedWhateverElseReadsTheHost(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	const proxy = `$_SERVER['HTTP_HOST'] = $_SERVER['HTTP_X_FORWARDED_HOST'];`
	for _, config := range []string{
		`if (isset($_SERVER['HTTP_X_FORWARDED_HOST'])) ` + proxy + ` define('WP_HOME', 'http://%s');`,
		`if (!empty($_SERVER['HTTP_X_FORWARDED_HOST'])) { ` + proxy + ` } define('WP_HOME', getenv('UNSET') ?: 'http://%s');`,
		`define('COOKIE_DOMAIN', $_SERVER['HTTP_HOST'] ?? ''); define( "WP_HOME", "http://%s" );`,
	} {
		s.configure(fmt.Sprintf(config, staging))
		s.wpAt(staging, wpCommand(forms, "check")).has("but this site is " + staging)
		s.wpAt(staging, wpTurnOff+`activate_plugin('`+formsFile+`');`+wpCommand(forms, "deactivate")).has("Success").lacks("Warning")
		v.ExpectVerdict(l.Key, host, "valid")

		s.configure(fmt.Sprintf(config, host))
		s.wpAt("", wpCommand(forms, "activate", l.Key)+wpCommand(forms, "deactivate")).has("This site is deactivated.")
		v.ExpectVerdict(l.Key, host, "domain_not_activated")
		s.wp(forms, "activate", l.Key).has("Success")
	}
}

func TestACopyWithItsAddressInWPConfigIsNoticed(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	s.configure(`define('WP_HOME', 'http://copy.example'); // not $_SERVER['HTTP_HOST']`)
	copied := s.under("copy.example")
	copied.checkAfter(13)
	copied.visit("/").has(licensed)
	copied.checkAfter(2)
	copied.visit("/").has(unlicensed)

	s.configure(`define('WP_HOME', 'http://localhost:8080');`)
	s.under("localhost:8080").wp(forms, "deactivate").has("Success")
	v.ExpectVerdict(l.Key, host, "valid")
}

func TestACopyInAnotherFolderSharesTheSeatAndNeverFreesIt(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	s := newSite(t, v)
	s.addPlugin(forms, v.plugin("1.0.0"))
	const turnOff = `deactivate_plugins('` + formsFile + `');`

	// The server would take /de for a language, and knows no way to refuse a request from the root.
	for _, folders := range [][2]string{{"", "/staging"}, {"", "/de"}, {"/blog", ""}} {
		l := v.issue(forms, "standard")
		s.php(`update_option('home', 'http://` + host + folders[0] + `');`)
		s.wp(forms, "activate", l.Key).has("Success")
		copied := "http://" + host + folders[1]

		if got := s.inCopy(copied, `$check(); var_export($acme_forms_license->is_licensed());`+turnOff); got != "true" {
			t.Fatalf("the copy at %s is licensed: %s", copied, got)
		}
		v.ExpectVerdict(l.Key, host, "valid")

		// If the copy is the first to return, the seat is still the original's.
		v.forgetSites(l)
		s.inCopy(copied, `$check();`+turnOff)
		v.ExpectVerdict(l.Key, host, "valid")
		s.wp(forms, "deactivate").has("This site is deactivated.")
		v.ExpectVerdict(l.Key, host, "domain_not_activated")
	}

	l := v.issue(forms, "standard")
	s.wp(forms, "activate", l.Key)
	s.php(`update_option('home', 'http://` + host + `');`)
	for range 2 {
		s.settings(forms).has("This site is licensed.", "Shares the seat of http://"+host+"/blog").press("Deactivate and remove key")
		s.enter(forms, l.Key)
	}
	v.ExpectEvents(l.ID, "activation.deactivated", 0)
}

func TestASecondInstallationInAFolderLeavesTheSeatToTheFirst(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	l := v.issue(forms, "standard")
	v.Activate(l.Key, "http://"+host+"/shop").Want(http.StatusCreated)
	s := newSite(t, v)
	s.addPlugin(forms, v.plugin("1.0.0"))
	s.php(`update_option('home', 'http://` + host + `/staging');`)
	s.wp(forms, "activate", l.Key).has("Success")
	s.wp(forms, "deactivate")
	v.ExpectVerdict(l.Key, host, "valid")
}

// wp runs a product's WP-CLI command. A failure's output ends in its exit code.
func (s *site) wp(slug, command string, arguments ...string) page {
	s.t.Helper()
	return page{site: s, source: s.script(`require '` + s.core + `/wp-cli.php';` + wpCommand(slug, command, arguments...))}
}

// wpAt runs code under WP-CLI with a host name as --url, or with no --url and so no host name.
func (s *site) wpAt(url, code string) page {
	s.t.Helper()
	request := `$_SERVER['HTTP_HOST'] = '` + url + `'; define('URL_OPTION', '` + url + `');`
	if url == "" {
		request = `unset($_SERVER['HTTP_HOST']);`
	}
	return page{site: s, source: s.script(request + `require '` + s.core + `/wp-cli.php';` + code)}
}

func wpCommand(slug, command string, arguments ...string) string {
	return fmt.Sprintf(`WP_CLI::$commands['keybridge %s']->%s(array_filter(explode(' ', '%s')));`, slug, command, strings.Join(arguments, " "))
}

func TestWPCLIActivatesChecksAndDeactivates(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	l := v.issue(forms, "standard")
	s := newSite(t, v)
	s.addPlugin(forms, v.plugin("1.0.0"))
	s.addPlugin("acme-seo", v.plugin("1.0.0", forms, "acme-seo", "acme_form", "acme_seo", `namespace Keybridge\V`, `namespace Keybridge\Later`))

	s.wp(forms, "check").has("Enter your license key", "exit 1")
	s.wp(forms, "activate").has("exit 1")
	s.wp(forms, "activate", "FORMS-0000").has("not valid for this product", "exit 1")
	s.wp(forms, "activate", l.Key).has("Plan: Standard", "Success: This site is licensed.").lacks(l.Key, "exit")
	s.wp(forms, "check").has("Seats: 1 of 3 in use", "Success").lacks("exit")
	s.wp("acme-seo", "check").has("exit 1")

	v.answerWith(reply(http.StatusBadGateway, `{"error": {"message": "\u001b[2J"}}`))
	s.wp(forms, "check").has("HTTP 502", "exit 2").lacks("\x1b")
	s.wp(forms, "deactivate").has("HTTP 502", "exit 1")
	v.answerWith(nil)

	v.setStatus(l, "suspended")
	s.wp(forms, "check").has("The license is suspended.", "exit 1")
	v.setStatus(l, "active")
	s.wp(forms, "deactivate").has("Success").lacks("exit")
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
}

func keyConstant(key string) string {
	return `define('ACME_FORMS_PRO_LICENSE_KEY', '` + key + `');`
}

func TestTheKeyComesFromWPConfig(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	first, second := v.issue(forms, "standard"), v.issue(forms, "standard")
	s := newSite(t, v)
	s.addPlugin(forms, v.plugin("1.0.0"))
	v.takeCalls()
	s.configure(keyConstant(first.Key))
	s.visit("/").has(unlicensed)
	v.expectCalls()
	s.cronAfter(0)
	s.visit("/").has(licensed)
	s.settings(forms).has("This site is licensed.", "ACME_FORMS_PRO_LICENSE_KEY").lacks(first.Key, `name="license_key"`, "remove key")
	s.wp(forms, "activate", second.Key).has("set by the constant", "exit 1")

	// Neither another spelling, nor an environment that cron lacks, nor a typing error costs the seat.
	s.configure(keyConstant(strings.ToLower(first.Key)))
	s.settings(forms).has("This site is licensed.")
	s.configure(`define('ACME_FORMS_PRO_LICENSE_KEY', getenv('UNSET'));`)
	s.wp(forms, "check").has("Success")
	s.configure(keyConstant("FORMS-0000"))
	s.settings(forms).has("The key in wp-config.php is not valid").lacks(`name="license_key"`)
	v.ExpectEvents(first.ID, "activation.deactivated", 0)

	s.configure(keyConstant(second.Key))
	s.settings(forms).has("This site is licensed.")
	v.ExpectVerdict(second.Key, host, "valid")
	v.ExpectVerdict(first.Key, host, "domain_not_activated")

	s.configure("")
	s.visit("/").has(unlicensed)
	s.settings(forms).has("Enter your license key", `name="license_key"`)
	v.ExpectVerdict(second.Key, host, "domain_not_activated")
	s.configure(keyConstant(second.Key))
	s.wp(forms, "check").has("Success")
}

func TestCronAndWPCLITakeNoMissingConstantForARemoval(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	// Only the web server has the variable.
	environment := `if (PHP_SAPI !== 'cli') putenv('K=` + l.Key + `');`
	for _, config := range []string{
		`define('ACME_FORMS_PRO_LICENSE_KEY', getenv('K') ?: '');`,
		`if (getenv('K')) define('ACME_FORMS_PRO_LICENSE_KEY', getenv('K'));`,
	} {
		s.configure(environment + config)
		s.settings(forms).has("This site is licensed.", "ACME_FORMS_PRO_LICENSE_KEY")
		v.takeCalls()
		s.checkAfter(15)
		v.expectCalls("validate", "update-check")
		s.wp(forms, "check").has("Success")
		s.visit("/").has(licensed)
	}
	v.ExpectEvents(l.ID, "activation.deactivated", 0)

	// Where the constant is really gone, WP-CLI can still enter another key.
	next := v.issue(forms, "standard")
	s.configure("")
	s.wp(forms, "activate", next.Key).has("Success")
	s.settings(forms).has("This site is licensed.", "remove key")
	v.ExpectVerdict(next.Key, host, "valid")
}

func TestAKeyFromWPConfigTakesNoSeatThatIsNotItsOwn(t *testing.T) {
	t.Parallel()
	v, s, l := licensedSite(t)
	s.configure(keyConstant(l.Key))
	s.settings(forms).press("Deactivate this site").has("This site is not activated.")
	s.turn("deactivate", forms)
	s.turn("activate", forms)
	v.ExpectVerdict(l.Key, host, "domain_not_activated")

	s.wp(forms, "activate").has("Success")
	v.releaseByCustomer(l)
	s.checkAfter(2)
	s.settings(forms).has("The owner of the license released this site")
	v.forgetSites(l)
	s.checkAfter(1)
	v.ExpectVerdict(l.Key, host, "domain_not_activated")
	s.settings(forms).press("Activate this site").has("This site is licensed.")

	// A copy gets the same wp-config.php, then one with a new key, and then one with none.
	next := v.issue(forms, "standard")
	for _, config := range []string{keyConstant(l.Key), keyConstant(next.Key), ""} {
		s.configure(config)
		s.inCopy("http://copy.example", `$check(); $check();`)
		v.ExpectVerdict(l.Key, host, "valid")
	}
	s.inCopy("http://"+host+"/staging", `$check();`)
	v.ExpectVerdict(l.Key, host, "valid")
	v.ExpectVerdict(l.Key, "copy.example", "domain_not_activated")
	v.ExpectVerdict(next.Key, "copy.example", "domain_not_activated")
}
