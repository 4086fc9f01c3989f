// These tests run the PHP client in Debian's WordPress, against the real server, on loopback. They need the packages
// wordpress, php-cli and mariadb-server. testdata/client-1.0.0 is the released client, from which a test updates.
package sdk_test

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type object = testkit.Object

const (
	day = 24 * time.Hour

	forms     = "acme-forms-pro"
	formsFile = "acme-forms-pro/acme-forms-pro.php"

	licensed   = "A licensed form"
	unlicensed = "This form needs a license."
)

// vendor is a license server that notes what sites ask, and can be made to misbehave.
type vendor struct {
	*testkit.Server
	front *httptest.Server

	mu    sync.Mutex
	calls []string
	fault http.HandlerFunc
}

func newVendor(t *testing.T, settings ...string) *vendor {
	t.Helper()
	v := &vendor{}
	v.front = httptest.NewUnstartedServer(v)
	v.Server = testkit.New(t, append(settings, "URL=http://"+v.front.Listener.Addr().String())...)
	v.front.Start()
	t.Cleanup(v.front.Close)
	return v
}

func (v *vendor) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	v.mu.Lock()
	v.calls = append(v.calls, path.Base(r.URL.Path))
	fault := v.fault
	v.mu.Unlock()
	if fault != nil {
		fault(w, r)
		return
	}
	v.Handler.ServeHTTP(w, r)
}

// answerWith puts a handler in the server's place, until it is called with nil.
func (v *vendor) answerWith(fault http.HandlerFunc) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.fault = fault
}

// takeCalls gives the last path segment of each request since it was last called.
func (v *vendor) takeCalls() []string {
	v.mu.Lock()
	defer v.mu.Unlock()
	calls := v.calls
	v.calls = nil
	return calls
}

func (v *vendor) expectCalls(want ...string) {
	v.T.Helper()
	if got := v.takeCalls(); !slices.Equal(got, want) {
		v.T.Fatalf("the site called %v, want %v", got, want)
	}
}

// issue gives a license whose end is far off by the site's clock too, which is the real one.
func (v *vendor) issue(product, plan string) testkit.License {
	v.T.Helper()
	return v.Issue(product, plan, object{"expires_at": time.Now().AddDate(5, 0, 0)})
}

func (v *vendor) setStatus(l testkit.License, status string) {
	v.T.Helper()
	v.Edit(l.ID, object{"status": status}).Want(http.StatusOK)
}

// sell plays a purchase as a real shop delivered it.
func (v *vendor) sell() testkit.License {
	v.T.Helper()
	v.SetClock(testkit.Day(6))
	bodies, err := filepath.Glob(testkit.Path("woocommerce", "captures", "simple-purchase", "*.body"))
	v.Must(err)
	for _, file := range bodies {
		body, err := os.ReadFile(file)
		v.Must(err)
		headers, err := os.ReadFile(strings.TrimSuffix(file, "body") + "headers")
		v.Must(err)
		lines := strings.FieldsFunc(string(headers), func(r rune) bool { return r == '\r' || r == '\n' })
		v.Request(http.MethodPost, "/webhooks/woocommerce", body, lines...).Want(http.StatusOK)
		v.Settle()
	}
	return v.ExpectOne("standard active 2027-07-06 3 seats")
}

// files are the contents of a plugin's or a theme's folder.
type files map[string]string

// build does what a vendor does: it copies the client into the source folder. Edits are pairs of old and new text.
func (v *vendor) build(source, version string, edits ...string) files {
	v.T.Helper()
	return v.buildWith("php", source, version, edits...)
}

func (v *vendor) buildWith(client, source, version string, edits ...string) files {
	v.T.Helper()
	replacer := strings.NewReplacer(append(edits,
		"Version: 1.0.0", "Version: "+version, "= 1.0.0 =", "= "+version+" =", "http://127.0.0.1:8080", v.Settings.URL)...)
	built := files{}
	for folder, prefix := range map[string]string{source: "", client: "keybridge/"} {
		v.Must(fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			text, err := os.ReadFile(filepath.Join(folder, name))
			built[prefix+name] = replacer.Replace(string(text))
			return err
		}))
	}
	return built
}

func (v *vendor) plugin(version string, edits ...string) files {
	v.T.Helper()
	return v.build("sample/"+forms, version, edits...)
}

// option is the edit that gives the client one more option.
func option(line string) []string {
	return []string{"'file' => __FILE__,", "'file' => __FILE__, " + line + ","}
}

// zip packs the files into a top folder.
func (f files) zip(folder string) []byte {
	entries := testkit.Zip{}
	for name, text := range f {
		entries[folder+"/"+name] = text
	}
	return entries.Bytes()
}

func (v *vendor) publish(slug string, release files) {
	v.T.Helper()
	v.Admin(http.MethodPost, "/products/"+slug+"/releases", release.zip(slug)).Want(http.StatusCreated)
}

// licensedSite gives a site on which the sample plugin 1.0.0 holds a seat.
func licensedSite(t *testing.T) (*vendor, *site, testkit.License) {
	t.Helper()
	v := newVendor(t)
	l := v.issue(forms, "standard")
	s := newSite(t, v)
	s.addPlugin(forms, v.plugin("1.0.0"))
	s.enter(forms, l.Key).has("This site is licensed.")
	v.takeCalls()
	return v, s, l
}
