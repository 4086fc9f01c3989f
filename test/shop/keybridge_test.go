//go:build unix

package shop_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const catalog = `products:
  - slug: acme-forms
    key_prefix: FORMS
    plans:
      - { slug: personal, seats: 1, term: 1y, woocommerce: [%d] }
      - { slug: business, seats: 5, term: 1y, woocommerce: [%d] }
      - { slug: lifetime, seats: unlimited, term: lifetime, woocommerce: [%d] }
      - { slug: one-more-site, name: One more site, addon: true, seats: 1, woocommerce: [%d] }
  - slug: acme-seo
    name: Acme SEO
    key_prefix: SEO
    plans: [{ slug: yearly, seats: 1, term: subscription, woocommerce: [%d] }]
  - slug: acme-gallery
    key_prefix: GAL
    plans: [{ slug: standard, seats: 1, term: 1y, woocommerce: [%d] }]
`

// startKeybridge runs the real binary with the shop's catalog and REST key.
func (s *shop) startKeybridge() {
	s.t.Helper()
	testkit.Binary(s.t) // builds it first, so that the port is free only for a moment
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	s.must(err)
	address := listener.Addr().String()
	s.keybridgeURL = "http://" + address
	s.must(os.WriteFile(s.content("keybridge-url"), []byte(s.keybridgeURL), 0o600))
	s.program = testkit.Install(s.t, testkit.WithSettings(testdb.SQLite(s.t), append([]string{
		"ADDR=" + address, "URL=" + s.keybridgeURL, "WOO_URL=" + s.url, "WOO_CONSUMER_KEY=ck_test", "WOO_CONSUMER_SECRET=cs_test",
	}, s.settings...)...))
	s.applyCatalog(fmt.Sprintf(catalog, s.Personal, s.Business, s.Lifetime, s.OneMoreSite, s.SEO, s.GalleryAny))
	s.must(listener.Close())
	s.resumeKeybridge()
}

// keybridge runs a command that has to succeed.
func (s *shop) keybridge(args ...string) {
	s.t.Helper()
	result := s.program.Run(args...)
	if result.Code != 0 {
		s.t.Fatalf("keybridge %s ended with %d", strings.Join(args, " "), result.Code)
	}
}

// applyCatalog applies a catalog file on top of the present catalog.
func (s *shop) applyCatalog(yaml string) {
	s.t.Helper()
	s.must(os.WriteFile(filepath.Join(s.program.Dir, "catalog.yaml"), []byte(yaml), 0o600))
	s.keybridge("catalog", "apply", "catalog.yaml")
}

// stopKeybridge ends the server, so that connections are refused.
func (s *shop) stopKeybridge() {
	s.t.Helper()
	s.signal(syscall.SIGCONT) // a frozen server would not end
	s.process.Stop()
	s.process = nil
}

// freezeKeybridge makes the server accept connections and never answer.
func (s *shop) freezeKeybridge() {
	s.t.Helper()
	s.signal(syscall.SIGSTOP)
}

// resumeKeybridge brings a stopped or frozen server back, on the same port.
func (s *shop) resumeKeybridge() {
	s.t.Helper()
	if s.process != nil {
		s.signal(syscall.SIGCONT)
		return
	}
	s.process = s.program.Serve()
	s.api = s.process.HTTP
}

func (s *shop) signal(signal syscall.Signal) {
	s.t.Helper()
	s.must(syscall.Kill(s.process.PID(), signal))
}

// licenses waits until Keybridge has that many licenses, and gives them oldest first, with their whole keys.
func (s *shop) licenses(count int) (all []testkit.License) {
	s.t.Helper()
	eventually(s.t, fmt.Sprintf("%d licenses", count), func() bool {
		all = s.api.AllLicenses()
		return len(all) >= count
	})
	if len(all) > count {
		s.t.Fatalf("got the licenses %v, want %d", all, count)
	}
	for i, l := range all {
		all[i] = s.api.License(l.ID)
	}
	return all
}
