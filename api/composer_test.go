package api_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const composerPackages, composerDist = "/composer/packages.json", "/composer/dist/acme-forms-pro/1.1.0.zip"

func basic(user, password string) string {
	return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

// project is a folder in which Debian's composer runs, with no repository but ours.
type project struct {
	t   *testing.T
	dir string
}

func newProject(s *server, key string) project {
	if _, err := exec.LookPath("composer"); err != nil {
		testdb.Missing(s.t, "composer")
	}
	p := project{t: s.t, dir: s.t.TempDir()}
	for name, content := range map[string]string{
		"composer.json": fmt.Sprintf(`{"repositories": [{"type": "composer", "url": "%s/composer"}, {"packagist.org": false}],
			"config": {"secure-http": false, "platform": {"php": "8.0.0"}}, "require": {"keybridge/acme-forms-pro": "*"}}`, s.Settings.URL),
		"auth.json": fmt.Sprintf(`{"http-basic": {%q: {"username": "example.com", "password": %q}}}`, strings.TrimPrefix(s.Settings.URL, "http://"), key),
	} {
		s.Must(os.WriteFile(filepath.Join(p.dir, name), []byte(content), 0o600))
	}
	return p
}

// composer starts each run with an empty cache, as a build server does.
func (p project) composer(command string) (string, error) {
	cmd := exec.CommandContext(p.t.Context(), "composer", command, "--no-interaction", "--no-plugins", "--no-ansi")
	cmd.Dir, cmd.Env = p.dir, []string{"PATH=" + os.Getenv("PATH"), "COMPOSER_HOME=" + p.t.TempDir(), "COMPOSER_ALLOW_SUPERUSER=1"}
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func (p project) installs(command, version string) {
	p.t.Helper()
	output, err := p.composer(command)
	main, _ := os.ReadFile(filepath.Join(p.dir, "vendor/keybridge/acme-forms-pro/acme-forms-pro.php"))
	if err != nil || !strings.Contains(string(main), "Version: "+version+"\n") {
		p.t.Fatalf("composer %s did not install %s: %v\n%s", command, version, err, output)
	}
}

func TestComposerInstallsAndUpdatesUntilTheLicenseIsCancelled(t *testing.T) {
	s := wrap(t, testkit.Listen(t))
	l := s.customer(`"expires_at": null`)
	p := newProject(s, l.Key)
	p.installs("install", "1.1.0")

	for _, version := range []string{"1.2.0+5", "1.3.0-beta1", "1.3.0+beta", "1.3.0-prerelease", "1.4 hotfix", "20260501-beta", "123456789012345678901"} {
		s.Publish("acme-forms-pro", version)
	}
	s.publish(needing("2.0.0", "8.1", "6.0"), "").is(201, `{}`)
	s.publish(testkit.PluginZip("acme-forms-pro", "1.5.0"), "?rollout=0").is(201, `{}`)
	p.installs("update", "1.2.0+5")
	lock, err := os.ReadFile(filepath.Join(p.dir, "composer.lock"))
	if !strings.Contains(string(lock), `/composer/dist/acme-forms-pro/1.2.0+5.zip"`) || strings.Contains(string(lock), l.Key) || err != nil {
		t.Errorf("the lock file is %s, %v", lock, err)
	}

	s.Advance(366 * 24 * time.Hour)
	s.Must(os.RemoveAll(filepath.Join(p.dir, "vendor")))
	p.installs("install", "1.2.0+5")
	s.admin("GET /licenses/"+l.ID+"/downloads", "").is(200, `{"data": [{"version": "1.2.0+5", "domain": "example.com"}, {}, {"version": "1.1.0"}]}`)

	s.edit(l, `{"status": "cancelled"}`)
	s.Must(os.RemoveAll(filepath.Join(p.dir, "vendor")))
	for _, command := range []string{"install", "update"} {
		if output, err := p.composer(command); err == nil || !strings.Contains(output, "This license has been cancelled") {
			t.Errorf("composer %s: %v\n%s", command, err, output)
		}
	}
}

func TestTheComposerRepositoryKeepsTheRulesOfDownloads(t *testing.T) {
	s := onSQLite(t, "URL=https://licenses.acme.co.uk")
	forms, seo := s.customer(), s.issue("acme-seo", "agency")
	s.Publish("acme-seo", "1.0.0")
	s.activate(forms, "example.com:8443").is(201, `{}`)
	for _, route := range []string{composerPackages, composerDist} {
		if a := s.get(route).is(401, `{"warning": "~Sign in"}`); !strings.HasPrefix(a.header.Get("WWW-Authenticate"), "Basic") {
			a.fail("want a challenge")
		}
		s.get(route, basic("example.com", "WRONG")).is(401, `{"warning": "~not valid"}`)
		s.get(route, basic("", forms.Key)).is(401, `{}`)
		s.get(route, basic("not a site", forms.Key)).is(401, `{"warning": "~The user name"}`)
		s.get(route, basic("example.org", forms.Key)).is(403, `{"warning": "~not activated on example.org"}`)
	}
	for _, site := range []string{"example.com", "https://www.example.com/", "example.com:8443"} {
		s.get(composerPackages, basic(site, forms.Key)).is(200, `{"packages": {"acme/acme-forms-pro": {"1.1.0": {
			"type": "wordpress-plugin", "require": {"php": ">=7.4"}, "extra": {"installer-name": "acme-forms-pro"},
			"dist": {"url": "https://licenses.acme.co.uk`+composerDist+`"}}}}}`)
	}
	s.get("/composer/dist/acme-seo/1.0.0.zip", basic("example.com", forms.Key)).is(403, `{"warning": "~not valid for this product"}`)
	s.get("/composer/dist/acme-forms-pro/.zip", basic("example.com", forms.Key)).is(404, `{}`)

	s.Publish("acme-forms-pro", "20260501")
	s.get(composerPackages, basic("example.com", forms.Key)).is(200, `{"packages": {"acme/acme-forms-pro": {"20260501": {}}}}`)

	both := basic("example.com", seo.Key+","+forms.Key)
	s.get(composerPackages, both).is(200, `{"packages": {"acme/acme-forms-pro": {}, "acme/acme-seo": {}}, "warning": "~Acme SEO: This license is not activated"}`)
	s.get("/composer/dist/acme-seo/1.0.0.zip", both).is(403, `{}`)
	if a := s.get(composerDist, both); a.status != http.StatusFound {
		a.fail("want a redirect")
	}
	s.admin("DELETE "+formsReleases+"/1.1.0", "").is(200, `{}`)
	s.get(composerDist, both).is(404, `{"warning": "~withdrawn"}`)
}
