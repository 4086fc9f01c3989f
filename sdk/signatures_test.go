package sdk_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"keybridge/releases"
)

const (
	altered      = "does not match the signature of its vendor"
	otherProduct = "holds another product"
)

func (v *vendor) sign(key releases.SigningKey, zip []byte) string {
	v.T.Helper()
	line, err := key.Sign(bytes.NewReader(zip))
	v.Must(err)
	return line
}

func (v *vendor) publishSigned(slug string, zip []byte, keys ...releases.SigningKey) {
	v.T.Helper()
	var lines []string
	for _, key := range keys {
		lines = append(lines, v.sign(key, zip))
	}
	_, err := v.Releases.Publish(v.T.Context(), slug, bytes.NewReader(zip), releases.Options{Signatures: strings.Join(lines, "\n")})
	v.Must(err)
}

// forge plays a server that was broken into. It announces any zip as version 9.0, with the signature of a line that Sign gave.
func (v *vendor) forge(zip []byte, line string) {
	signature, _, _ := strings.Cut(line, " ")
	v.answerWith(func(w http.ResponseWriter, r *http.Request) {
		switch path.Base(r.URL.Path) {
		case "update-check":
			_ = json.NewEncoder(w).Encode(object{"new_version": "9.0", "package": v.Settings.URL + "/forged.zip", "signatures": []string{signature}})
		case "forged.zip":
			w.Header().Set("Content-Disposition", "attachment; filename=planted.php")
			_, _ = w.Write(zip)
		default:
			v.Handler.ServeHTTP(w, r)
		}
	})
}

// upgrade runs code that may use WordPress's upgraders with a $skin, and gives what they have said.
func (s *site) upgrade(code string) page {
	s.t.Helper()
	return page{site: s, source: s.php(`
		require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';
		require_once ABSPATH . 'wp-admin/includes/plugin-install.php';
		$skin = new Automatic_Upgrader_Skin();
		` + code + `
		echo implode("\n", $skin->get_upgrade_messages());`)}
}

// signedSite gives a licensed site whose plugin has a public key, and a way to build the plugin's later versions.
func signedSite(t *testing.T, key releases.SigningKey) (*vendor, *site, func(version string, edits ...string) files) {
	t.Helper()
	v, s, _ := licensedSite(t)
	plugin := func(version string, edits ...string) files {
		return v.plugin(version, append(edits, option("'public_key' => '"+key.Public()+"'")...)...)
	}
	s.write("plugins/"+forms, plugin("1.0.0"))
	return v, s, plugin
}

func TestASignedUpdateInstallsAndOneWithAChangedByteDoesNot(t *testing.T) {
	t.Parallel()
	key, successor := releases.NewSigningKey(), releases.NewSigningKey()
	v, s, plugin := signedSite(t, key)

	v.publish(forms, plugin("1.0.1"))
	s.checkForUpdates().has("Automatic update is unavailable", "not signed by its vendor").lacks(updateLink)

	v.publishSigned(forms, plugin("1.1.0").zip(forms), successor, key)
	s.checkForUpdates().follow(updateLink).has("Plugin updated successfully.").reactivate()
	s.expectVersion("plugins/"+formsFile, "1.1.0")

	zip := plugin("1.2.0").zip(forms)
	v.publishSigned(forms, zip, successor, key)
	v.changeStoredByte(zip)
	s.checkForUpdates().follow(updateLink).has(altered)
	s.expectVersion("plugins/"+formsFile, "1.1.0")
	s.visit("/").has(licensed)
}

// changeStoredByte alters the time of a zip's first entry in the server's storage. The zip would still unpack.
func (v *vendor) changeStoredByte(zip []byte) {
	v.T.Helper()
	v.Must(filepath.WalkDir(v.Settings.DataDir, func(file string, _ os.DirEntry, err error) error {
		if stored, _ := os.ReadFile(file); strings.HasSuffix(file, ".zip") && bytes.Equal(stored, zip) {
			stored[10]++
			return os.WriteFile(file, stored, 0o600)
		}
		return err
	}))
}

func TestAServerThatWasBrokenIntoInstallsNothing(t *testing.T) {
	t.Parallel()
	key := releases.NewSigningKey()
	v, s, plugin := signedSite(t, key)
	const update = `(new Plugin_Upgrader($skin))->upgrade('` + formsFile + `');`
	next := plugin("9.0").zip(forms)
	signed := func(zip []byte) func() { return func() { v.forge(zip, v.sign(key, zip)) } }

	for _, attempt := range []struct {
		forge  func()
		reason string
	}{
		{func() { v.forge(next, v.sign(releases.NewSigningKey(), next)) }, altered},
		{func() { v.forge(next, "bm8=") }, altered},
		{func() { v.forge(next, "") }, "not signed by its vendor"},
		{signed(plugin("9.0").zip("acme-seo")), otherProduct},
		{signed(files{"style.css": "/* Theme Name: Forms\nVersion: 9.0 */"}.zip(forms)), otherProduct},
		{signed(plugin("0.9.0").zip(forms)), "holds version 0.9.0, which is not newer than the installed 1.0.0"},
		{signed(plugin("1.0.0").zip(forms)), "holds version 1.0.0, which is not newer"},
		{signed(plugin("9.0", "Requires PHP: 7.4", "Requires PHP: 99").zip(forms)), "needs a newer version of PHP"},
	} {
		attempt.forge()
		s.wp(forms, "check")
		s.upgrade(update).has(attempt.reason)
	}

	// Every way to the upgrader ends at the same check.
	v.forge(next, v.sign(key, plugin("1.1.0").zip(forms)))
	s.write("", files{"cached.zip": string(next)})
	const link = `plugins_api('plugin_information', ['slug' => '` + forms + `'])->download_link`
	install := func(source string) string {
		return `(new Plugin_Upgrader($skin))->install(` + source + `, ['overwrite_package' => true]);`
	}
	for _, way := range []string{
		`(new Plugin_Upgrader($skin))->bulk_upgrade(['` + formsFile + `']);`,
		`add_filter('upgrader_pre_download', fn () => WP_CONTENT_DIR . '/cached.zip', 99);` + update,
		install(link),
		install(`get_site_transient('update_plugins')->response['` + formsFile + `']->package`),
		install(`'` + v.Settings.URL + `/forged.zip'`),
		`add_filter('wp_delete_file', function ($file) { echo $file; return $file; });` + update,
	} {
		s.upgrade(way).has(altered).lacks("planted")
	}
	s.upgrade(`echo ` + link + `;`).lacks(v.Settings.URL)
	v.forge(next, v.sign(key, plugin("1.2.0").zip(forms)))
	s.expectAutoUpdates("failed", "not tried")
	s.expectVersion("plugins/"+formsFile, "1.0.0")
	s.visit("/").has(licensed)
	if left, _ := filepath.Glob(s.content + "/upgrade/keybridge*"); len(left) > 0 {
		t.Fatalf("unpacked files were left: %v", left)
	}

	// The vendor's own zip goes into the installed folder, whatever the case of its own.
	signed(plugin("9.0").zip("Acme-Forms-Pro"))()
	s.upgrade(install(link)).has("successfully")
	s.expectVersion("plugins/"+formsFile, "9.0")
}

func (s *site) expectAutoUpdates(outcomes ...string) {
	s.t.Helper()
	for i, want := range outcomes {
		if got := s.autoUpdate(); got != want {
			s.t.Fatalf("automatic update %d: %s, want %s", i+1, got, want)
		}
	}
}

func TestAutomaticUpdatesTryARefusedReleaseOnce(t *testing.T) {
	t.Parallel()
	key, other := releases.NewSigningKey(), releases.NewSigningKey()
	v, s, plugin := signedSite(t, key)

	renamed := plugin("1.1.0").zip("acme-forms")
	_, err := v.Releases.Publish(t.Context(), forms, bytes.NewReader(renamed), releases.Options{Signatures: v.sign(key, renamed), Force: true})
	v.Must(err)
	s.checkForUpdates()
	s.expectAutoUpdates("failed", "not tried")
	s.nextDay()
	s.expectAutoUpdates("not tried")
	s.checkForUpdates().follow(updateLink).has(otherProduct)

	// Another version is tried, and so are other signatures for the same one.
	next := plugin("9.0").zip(forms)
	v.forge(next, v.sign(other, next))
	s.expectAutoUpdates("failed", "not tried")
	v.forge(next, v.sign(key, next))

	// A site that cannot unpack it has refused nothing.
	s.must(os.RemoveAll(s.content + "/upgrade"))
	s.write("", files{"upgrade": "a file in the folder's place"})
	s.expectAutoUpdates("failed")
	s.must(os.Remove(s.content + "/upgrade"))
	s.expectAutoUpdates("installed")
	s.expectVersion("plugins/"+formsFile, "9.0")
}

func TestASignedThemeIsCheckedToo(t *testing.T) {
	t.Parallel()
	const gallery = "acme-gallery"
	key := releases.NewSigningKey()
	v := newVendor(t)
	v.ApplyCatalog(`products: [{slug: acme-gallery, type: theme}]`)
	theme := func(version string) files {
		return v.build("testdata/theme", version, "'server' =>", "'public_key' => '"+key.Public()+"', 'server' =>")
	}
	s := newSite(t, v)
	s.write("themes/renamed", theme("1.0.0"))
	s.php(`switch_theme('renamed');`)
	const update = `(new Theme_Upgrader($skin))->upgrade('renamed');`

	old := theme("0.9.0").zip(gallery)
	v.forge(old, v.sign(key, old))
	s.enter(gallery, v.issue(gallery, "standard").Key)
	s.upgrade(update).has("holds version 0.9.0")

	v.answerWith(nil)
	v.publishSigned(gallery, theme("1.1.0").zip(gallery), key)
	s.upgrade(update).has("Theme updated successfully.")
	s.expectVersion("themes/renamed/style.css", "1.1.0")
}

func TestAMalformedPublicKeyIsRefusedAtOnce(t *testing.T) {
	t.Parallel()
	v := newVendor(t)
	s := newSite(t, v)
	s.write("plugins/"+forms, v.plugin("1.0.0"))
	key := releases.NewSigningKey()
	for _, bad := range []string{"not base64!", key.Public()[4:], key.Secret(), " "} {
		thrown := s.php(`try {
			(require WP_PLUGIN_DIR . '/` + forms + `/keybridge/load.php')(
				['file' => WP_PLUGIN_DIR . '/` + formsFile + `', 'server' => 'http://127.0.0.1', 'product' => 'a', 'public_key' => '` + bad + `']);
		} catch (InvalidArgumentException $e) { echo $e->getMessage(); }`)
		if !strings.Contains(thrown, "'public_key' must be") {
			t.Errorf("%q gave %q", bad, thrown)
		}
	}
}
