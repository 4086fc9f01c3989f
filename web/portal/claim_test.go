package portal_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/test/testkit"
)

const (
	claim       = "/portal/claim"
	linkIsSent  = "If that key can be claimed"
	unclaimable = "This key cannot be claimed"
)

// market is a shop with three keys of a deal, which last a year.
type market struct {
	*testkit.Server
	box  *testkit.Mailbox
	keys []string
}

func openMarket(t *testing.T, env map[string]string) market {
	box := testkit.NewMailbox(t)
	m := market{Server: testkit.On(t, env, box.Settings()...), box: box}
	m.Must(m.Licenses.Write(t.Context(), "admin", func(tx *lifecycle.Tx) error {
		_, err := tx.IssueForDeal("Sumo", tx.Catalog.Product("acme-seo").Plan("business"), "1y", 3)
		return err
	}))
	for id := range int64(3) {
		m.keys = append(m.keys, m.License(id+1).Key)
	}
	return m
}

func (m market) mails() []testkit.Mail {
	m.Advance(0)
	return m.box.Take()
}

// link asks to claim a key, and gives the link from the only mail.
func (m market) link(key, email string) string {
	m.T.Helper()
	m.Visitor().Post(claim, "key="+key, "email="+email).Want(http.StatusOK).Has(linkIsSent)
	mails := m.mails()
	if len(mails) != 1 || mails[0].To != email {
		m.T.Fatalf("mails: %v", mails)
	}
	return regexp.MustCompile(`http\S+/portal/login/\w+`).FindString(mails[0].Text)
}

func (m market) expectLicense(id int64, want, owner string) {
	m.T.Helper()
	if l := m.License(id); l.String() != want || l.Customer.Email != owner {
		m.T.Errorf("license %d is %s of %q, want %s of %q", id, l, l.Customer.Email, want, owner)
	}
}

func TestClaimingAKey(t *testing.T) {
	testkit.ScenariosIn(t, map[string]func(market){
		"a new buyer proves their address, and the term begins": func(m market) {
			m.SetClock(day(100))
			m.Visitor().Get("/portal").Has(`href="/portal/claim"`)
			link := m.link(strings.ToLower(strings.ReplaceAll(m.keys[0], "-", " ")), buyer)
			v := m.Visitor()
			v.Get(link).Want(http.StatusOK)
			m.expectLicense(1, "business active lifetime 5 seats", "")

			v.Post(link).Has("The license is yours now", m.keys[0], "Expires Oct 9, 2027").Lacks(m.keys[1])
			if mails := m.mails(); len(mails) != 1 || mails[0].To != buyer || !strings.Contains(mails[0].Text, m.keys[0]) {
				m.T.Errorf("mails: %v", mails)
			}
			m.Visitor().Post(link).Want(http.StatusGone)
			v.Post(claim, "key="+m.keys[1]).Has(m.keys[0], m.keys[1])
			v.Post(claim, "key="+m.keys[1]).Has("The license is yours now")
			m.ExpectEvents(2, "license.changed", 2)
		},
		"the term begins with the first use, and an admin's date replaces it": func(m market) {
			m.SetClock(day(10))
			m.Activate(m.keys[0], "example.com").Want(http.StatusCreated)
			m.Edit(2, testkit.Object{"expires_at": day(100)}).Want(http.StatusOK)
			m.Edit(2, testkit.Object{"expires_at": nil}).Want(http.StatusOK)
			m.Edit(3, testkit.Object{"email": "given@example.com"}).Want(http.StatusOK)
			m.SetClock(day(20))
			v := m.SignInCustomer(buyer)
			v.Post(claim, "key="+m.keys[0]).Has("example.com")
			v.Post(claim, "key="+m.keys[1])
			v.Post(claim, "key="+m.keys[2]).Has(unclaimable)
			m.expectLicense(1, "business active 2027-07-11 5 seats", buyer)
			m.expectLicense(2, "business active lifetime 5 seats", buyer)
			m.expectLicense(3, "business active 2027-07-11 5 seats", "given@example.com")
		},
		"a download without a site begins the term too": func(m market) {
			m.Publish("acme-seo", "1.0.0")
			l, err := m.Cache.Lookup(m.T.Context(), m.keys[0])
			m.Must(err)
			m.Visitor().Get(m.Licenses.DownloadsPath(l) + "&download=acme-seo").Want(http.StatusFound)
			m.expectLicense(1, "business active 2027-07-01 5 seats", "")
		},
		"of those who race for a key, one gets it": func(m market) {
			var links []string
			for i := range 4 {
				links = append(links, m.link(m.keys[0], fmt.Sprintf("racer%d@example.com", i)))
			}
			pages := make([]testkit.Page, len(links))
			var racing sync.WaitGroup
			for i, link := range links {
				racing.Go(func() { pages[i] = m.Visitor().Post(link) })
			}
			racing.Wait()
			for i, page := range pages {
				if m.License(1).Customer.Email == fmt.Sprintf("racer%d@example.com", i) {
					page.Has(m.keys[0])
				} else {
					page.Has(unclaimable).Lacks(m.keys[0])
				}
			}
			if mails := m.mails(); len(mails) != 1 {
				m.T.Errorf("mails: %v", mails)
			}
		},
		"no other key can be claimed, and all get one answer": func(m market) {
			m.Must(m.Licenses.Claim(m.T.Context(), license.KeyID(m.keys[0]), "erased@example.com"))
			m.Admin(http.MethodPost, "/licenses/1/erase-customer", nil)
			m.expectLicense(1, "business active 2027-07-01 5 seats", "")
			m.Edit(2, testkit.Object{"status": "suspended"}).Want(http.StatusOK)
			m.Send(testkit.Order(1, day(0), testkit.ItemForms).By(0, "-"))
			m.mails()
			v := m.SignInCustomer(buyer)
			for _, key := range []string{m.keys[0], m.keys[1], m.License(4).Key, "SEO-0000-0000-0000-0000", "<b>\xff"} {
				m.Visitor().Post(claim, "key="+key, "email="+buyer).Want(http.StatusOK).Has(linkIsSent)
				v.Post(claim, "key="+key).Want(http.StatusConflict).Has(unclaimable).Lacks("<b>")
			}
			if mails := m.mails(); len(mails) != 0 {
				m.T.Errorf("mails: %v", mails)
			}
			v.Post(claim, "key="+m.keys[2]).Want(http.StatusTooManyRequests)
		},
		"one key mails few strangers, and a replaced one is of no use": func(m market) {
			var link string
			for i := range 5 {
				link = m.link(m.keys[0], fmt.Sprintf("stranger%d@example.com", i))
			}
			m.Visitor().Post(claim, "key="+strings.ReplaceAll(m.keys[0], "-", " "), "email="+buyer).Want(http.StatusTooManyRequests)
			m.Admin(http.MethodPost, "/licenses/1/replace-key", nil).Want(http.StatusOK)
			m.Visitor().Post(link).Has(unclaimable)
		},
	}, openMarket)
}
