package sdk_test

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const (
	debianWordPress = "/usr/share/wordpress"
	host            = "customer.example"
	password        = "a-password-for-tests"
)

// core is a copy of WordPress with the tests' wp-config.php. The sites share its wp-includes, and the compiled code of that.
var core struct {
	once sync.Once
	dir  string
	err  error
}

func coreDir(t *testing.T) string {
	t.Helper()
	if _, err := exec.LookPath("php"); err != nil {
		testdb.Missing(t, "php (package php-cli)")
	}
	if _, err := os.Stat(debianWordPress + "/wp-settings.php"); err != nil {
		testdb.Missing(t, "WordPress (package wordpress)")
	}
	core.once.Do(func() { core.err = copyCore() })
	if core.err != nil {
		t.Fatalf("copy WordPress: %v", core.err)
	}
	return core.dir
}

func copyCore() (err error) {
	if core.dir, err = testkit.ProcessTempDir("keybridge-wordpress-"); err != nil {
		return err
	}
	const script = `set -e
		mkdir "$2/mu-plugins" "$2/opcache"
		cp -RLp "$1"/*.php "$1/wp-admin" "$1/wp-includes" "$2"
		cp testdata/wp-config.php testdata/wp-cli.php "$2"
		cp testdata/offline.php "$2/mu-plugins"`
	if out, err := exec.Command("sh", "-c", script, "sh", debianWordPress, core.dir).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	return nil
}

// newRoot gives a site a WordPress folder of its own, because an update closes the site with a file .maintenance there.
// PHP follows symbolic links before it works out that folder, so all that leads to wp-load.php is linked hard.
func newRoot(t *testing.T, core string) string {
	t.Helper()
	root, err := os.MkdirTemp(core, "site-")
	if err != nil {
		t.Fatal(err)
	}
	const script = `cp -Rl "$1"/*.php "$1/wp-admin" "$1/mu-plugins" "$2" && ln -s "$1/wp-includes" "$2"`
	if out, err := exec.Command("sh", "-c", script, "sh", core, root).CombinedOutput(); err != nil {
		t.Fatalf("link WordPress: %v: %s", err, out)
	}
	return root
}

// site is a customer's WordPress, with a database of its own and PHP's web server.
type site struct {
	t       *testing.T
	core    string
	root    string
	content string
	env     []string
	addr    string // where every host name leads
	host    string
	admin   *http.Client
}

func newSite(t *testing.T, v *vendor) *site {
	t.Helper()
	s := &site{t: t, core: coreDir(t), content: t.TempDir(), host: host}
	s.root = newRoot(t, s.core)
	db, err := url.Parse(testdb.MariaDB(t)["KEYBRIDGE_DATABASE_URL"])
	s.must(err)
	secret, _ := db.User.Password()
	s.env = []string{
		"SITE_DB_NAME=" + strings.TrimPrefix(db.Path, "/"), "SITE_DB_USER=" + db.User.Username(), "SITE_DB_PASSWORD=" + secret, "SITE_DB_HOST=" + db.Host,
		"SITE_CONTENT=" + s.content, "SITE_LICENSE_SERVER=" + v.Settings.URL, "TMPDIR=" + t.TempDir(),
	}
	s.write("themes/plain", files{"style.css": "/* Theme Name: Plain */", "index.php": `<?php echo do_shortcode('[acme_form] [acme_seo]');`})
	s.write("plugins", files{"index.php": "<?php"})
	t.Cleanup(s.expectNoWarnings)
	s.run(`define('WP_INSTALLING', true); define('WP_SITEURL', 'http://`+host+`');`, `
		require ABSPATH . 'wp-admin/includes/upgrade.php';
		wp_install('Customer', 'admin', 'admin@customer.example', false, '', '`+password+`');`)
	s.serve()
	s.admin = s.signIn("admin")
	return s
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.t.Context(), "php", append([]string{
		"-d", "opcache.enable_cli=1", "-d", "opcache.revalidate_freq=0", "-d", "opcache.file_cache=" + s.core + "/opcache",
		"-d", "log_errors=1", "-d", "error_log=" + s.content + "/errors.log",
	}, args...)...)
	cmd.Dir, cmd.Env = s.root, s.env
	return cmd
}

func (s *site) serve() {
	s.t.Helper()
	log, err := os.Create(filepath.Join(s.content, "server.log"))
	s.must(err)
	defer log.Close()
	cmd := s.command("-S", "127.0.0.1:0")
	cmd.Stderr = log
	s.must(cmd.Start())
	s.t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test's context kills it
	started := regexp.MustCompile(`\(http://(\S+)\) started`)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if match := started.FindStringSubmatch(s.read("server.log")); match != nil {
			s.addr = match[1]
			return
		}
	}
	s.t.Fatalf("PHP does not serve: %s", s.read("server.log"))
}

// browser keeps cookies, and reaches nothing but this site.
func (s *site) browser() *http.Client {
	jar, err := cookiejar.New(nil)
	s.must(err)
	return &http.Client{Jar: jar, Timeout: 2 * time.Minute, Transport: &http.Transport{
		DialContext: func(ctx context.Context, network, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, network, s.addr)
		},
	}}
}

// php runs code inside WordPress, and gives what it prints.
func (s *site) php(code string) string {
	s.t.Helper()
	return s.run("", `require_once ABSPATH . 'wp-admin/includes/admin.php'; `+code)
}

func (s *site) run(before, code string) string {
	s.t.Helper()
	return s.script(before + `require 'wp-load.php';` + code)
}

// script runs code that loads WordPress by itself.
func (s *site) script(code string) string {
	s.t.Helper()
	var stderr bytes.Buffer
	request := `$_SERVER += ['HTTP_HOST' => '` + s.host + `', 'REQUEST_URI' => '/', 'REMOTE_ADDR' => '127.0.0.1'];`
	cmd := s.command("-r", request+code)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		s.t.Fatalf("php: %v\n%s%s%s", err, out, &stderr, s.read("errors.log"))
	}
	return string(out)
}

func (s *site) write(folder string, contents files) {
	s.t.Helper()
	for name, text := range contents {
		file := filepath.Join(s.content, folder, name)
		s.must(os.MkdirAll(filepath.Dir(file), 0o750))
		s.must(os.WriteFile(file, []byte(text), 0o600))
	}
}

// read gives a file of the content folder, or nothing.
func (s *site) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(s.content, name))
	return string(text)
}

// expectNoWarnings overlooks only that WordPress misses wordpress.org, and its own deprecations on a newer PHP.
func (s *site) expectNoWarnings() {
	for line := range strings.Lines(s.read("errors.log")) {
		itsOwn := strings.Contains(line, "PHP Deprecated") && (strings.Contains(line, s.core+"/wp-") || strings.Contains(line, s.root+"/wp-"))
		if !itsOwn && !strings.Contains(line, "WordPress.org") && !strings.Contains(line, "Automatic updates ") {
			s.t.Errorf("PHP logged: %s", line)
		}
	}
}

// wait makes time pass for the client, by moving back every time that it has stored.
func (s *site) wait(d time.Duration) {
	s.t.Helper()
	s.php(fmt.Sprintf(`
		$stored = is_multisite() ? "meta_key FROM $wpdb->sitemeta WHERE meta_key" : "option_name FROM $wpdb->options WHERE option_name";
		foreach ($wpdb->get_col("SELECT $stored LIKE 'keybridge%%'") as $name) {
			$option = get_site_option($name);
			foreach (preg_grep('/_at$/', array_keys($option)) as $time) {
				$option[$time] -= %d;
			}
			update_site_option($name, $option);
		}
		// The client's events become due, and WordPress's own are put off.
		$cron = [1 => []];
		foreach (array_merge(...array_values(_get_cron_array())) as $hook => $events) {
			$cron[str_starts_with($hook, 'keybridge') ? 1 : time() + DAY_IN_SECONDS][$hook] = $events;
		}
		_set_cron_array($cron);`, int(d.Seconds())))
}

// cronAfter lets time pass, and runs WordPress's cron.
func (s *site) cronAfter(d time.Duration) {
	s.t.Helper()
	s.wait(d)
	s.visit("/wp-cron.php")
}

// nextDay waits out the longest gap between two checks.
func (s *site) nextDay() {
	s.t.Helper()
	s.cronAfter(29 * time.Hour)
}

func TestOneSitesMaintenanceClosesNoOtherSite(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	updating, other := newSite(t, v), newSite(t, v)
	updating.php(`
		require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';
		WP_Filesystem();
		(new WP_Upgrader(new Automatic_Upgrader_Skin()))->maintenance_mode(true);`)
	updating.visit("/").want(http.StatusServiceUnavailable)
	other.visit("/").want(http.StatusOK)
	other.adminPage("plugins.php").want(http.StatusOK)
}
