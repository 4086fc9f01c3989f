//go:build unix

package shop_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"keybridge/test/testkit"
)

// password is the admin's, and every customer's.
const password = "a-password-for-tests"

// options choose a kind of shop. Without any it has the block checkout, a block theme and HPOS.
type options struct {
	classic     bool     // the shortcode cart and checkout, in a classic theme
	legacyPosts bool     // orders are stored as posts
	settings    []string // more of Keybridge's settings, each "NAME=value" without KEYBRIDGE_
	// beforeConnect runs when the shop and Keybridge both serve and the catalog is applied. It is the place to add a plugin.
	beforeConnect func(*shop)
}

// products are the shop's ids for what it sells.
type products struct {
	Forms, Personal, Business, Lifetime int // Acme Forms and its variations
	OneMoreSite                         int // an add-on to Acme Forms
	SEO                                 int // a yearly subscription
	Gallery, GalleryAny                 int // Acme Gallery, and its variation that leaves the attribute "style" open
}

// shop is a vendor's WooCommerce, and the Keybridge that is connected to it.
type shop struct {
	options
	products
	t *testing.T

	url      string // without a slash at the end
	root     string // its WordPress folder
	database database

	keybridgeURL string
	program      *testkit.Program
	process      *testkit.Process
	api          *testkit.Server // for Keybridge's APIs; it has no clock or database of its own
}

func newShop(t *testing.T, o options) *shop {
	t.Helper()
	parts := os.Getenv("KEYBRIDGE_TEST_SHOP")
	if parts == "" {
		t.Skip("KEYBRIDGE_TEST_SHOP does not name a WordPress folder with WooCommerce")
	}
	s := &shop{options: o, t: t, database: newDatabase(t)}
	s.layOut(parts)
	t.Cleanup(s.expectNoPluginErrors)
	s.serve()
	s.install()
	s.php(fmt.Sprintf(`rig_configure(%s, %t, %t);`, quote(s.url), o.classic, o.legacyPosts))
	s.startKeybridge()
	if o.beforeConnect != nil {
		o.beforeConnect(s)
	}
	s.keybridge("connect", "woocommerce")
	return s
}

// inBothCheckouts runs a test with the block checkout and HPOS, and with the classic checkout and orders as posts.
func inBothCheckouts(t *testing.T, o options, test func(t *testing.T, s *shop)) {
	t.Helper()
	for _, name := range []string{"block", "classic"} {
		o.classic, o.legacyPosts = name == "classic", name == "classic"
		t.Run(name, func(t *testing.T) { test(t, newShop(t, o)) })
	}
}

func (s *shop) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// runQueue runs Action Scheduler's due actions, and those that they add.
func (s *shop) runQueue() {
	s.t.Helper()
	// Webhooks are queued as a process ends, so each round needs a new one.
	eventually(s.t, "an empty queue", func() bool { return s.php(`echo ActionScheduler::runner()->run('Tests');`) == "0" })
}

// customer has an account in the shop.
type customer struct {
	id    int
	email string
}

// account makes a customer with a saved billing address. "Ada Lovelace" gets ada.lovelace@example.com.
func (s *shop) account(name string) customer {
	s.t.Helper()
	c := customer{email: strings.ToLower(strings.ReplaceAll(name, " ", ".")) + "@example.com"}
	s.phpValue(fmt.Sprintf(`rig_account(%s, %s, %s)`, quote(name), quote(c.email), quote(password)), &c.id)
	return c
}

// notes gives the text of an order's notes.
func (s *shop) notes(order int) string {
	s.t.Helper()
	return s.php(fmt.Sprintf(`echo implode("\n", array_column(wc_get_order_notes(['order_id' => %d]), 'content'));`, order))
}

// setHome changes the Site Address, as on a staging copy. The shop still answers at s.url, but its links lead to the new address.
func (s *shop) setHome(address string) {
	s.t.Helper()
	s.php(`update_option('home', ` + quote(address) + `);`)
}

type mail struct{ To, Subject, Body string }

// mails gives all that the shop has sent, oldest first.
func (s *shop) mails() (sent []mail) {
	s.t.Helper()
	for line := range strings.Lines(s.read("mails.jsonl")) {
		var m mail
		s.must(json.Unmarshal([]byte(line), &m))
		sent = append(sent, m)
	}
	return sent
}

// content gives a path in the shop's own wp-content.
func (s *shop) content(name string) string {
	return filepath.Join(s.root, "wp-content", name)
}

// read gives a file in wp-content, or nothing.
func (s *shop) read(name string) string {
	text, _ := os.ReadFile(s.content(name))
	return string(text)
}

func (s *shop) expectNoPluginErrors() {
	logged := s.read("errors.log")
	for line := range strings.Lines(logged) {
		if strings.Contains(line, "plugins/keybridge-shop") {
			s.t.Errorf("PHP logged: %s", line)
		}
	}
	if s.t.Failed() && logged != "" {
		s.t.Logf("the end of PHP's error log:\n%s", logged[max(0, len(logged)-4000):])
	}
}
