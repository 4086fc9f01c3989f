//go:build unix

package shop_test

import (
	"strings"
	"testing"
)

func TestAShopWithoutThePluginSellsLicenses(t *testing.T) {
	inBothCheckouts(t, options{}, func(t *testing.T, s *shop) {
		b := s.browser()
		guestOrder := b.buy(s.Personal)
		s.runQueue()
		s.licenses(1)

		ada := s.account("Ada Lovelace")
		b.signOut()
		b.signIn(ada)
		accountOrder := b.buy(s.SEO)
		s.runQueue()

		licenses := s.licenses(2)
		for i, want := range []struct {
			order       int
			plan, email string
		}{{guestOrder, "personal", b.email}, {accountOrder, "yearly", ada.email}} {
			l := licenses[i]
			if l.Plan != want.plan || l.Customer.Email != want.email || l.Status != "active" {
				t.Errorf("got %v for %s, want an active %s for %s", l, l.Customer.Email, want.plan, want.email)
			}
			eventually(t, "the note with the key "+l.Key, func() bool { return strings.Contains(s.notes(want.order), l.Key) })
		}
	})
}
