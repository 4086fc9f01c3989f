package releases_test

import (
	"bytes"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"keybridge/lifecycle/license"
	"keybridge/releases"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const (
	seo      = "acme-seo"
	mainFile = "acme-seo/acme-seo.php"
	readme   = "acme-seo/readme.txt"
	theme    = "acme-theme"
)

// shop is a server whose catalog also has a theme.
func shop(t *testing.T, settings ...string) *testkit.Server {
	s := testkit.New(t, settings...)
	s.ApplyCatalog("products: [{slug: acme-theme, type: theme, plans: [{slug: one, seats: 1, term: 1y}]}]")
	return s
}

func publish(s *testkit.Server, product string, zip []byte) (releases.Published, error) {
	return s.Releases.Publish(s.T.Context(), product, bytes.NewReader(zip), releases.Options{})
}

func wantRefusal(t *testing.T, err error, code license.Code, words string) {
	t.Helper()
	if license.CodeOf(err) != code || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v (%s), want %s with %q", err, license.CodeOf(err), code, words)
	}
}

// storedFiles lists the files in the data folder's storage.
func storedFiles(s *testkit.Server) (names []string) {
	s.Must(filepath.WalkDir(filepath.Join(s.Settings.DataDir, "releases"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, path)
		}
		return err
	}))
	return names
}

// portalLink is the URL of the latest acme-seo, for a new customer.
func portalLink(s *testkit.Server) string {
	s.T.Helper()
	l, err := s.Cache.Lookup(s.T.Context(), s.Issue(seo, "personal").Key)
	s.Must(err)
	link, err := s.Releases.Download(s.T.Context(), l, releases.Request{Product: seo, IP: "192.0.2.1"})
	s.Must(err)
	return link.URL
}
