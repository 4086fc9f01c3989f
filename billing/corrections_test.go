package billing_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/billing/rules"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// seated gives the key of a license that has been activated on some sites.
func seated(s *server, id int64, sites ...string) string {
	key := s.License(id).Key
	for _, site := range sites {
		s.Activate(key, site).Want(http.StatusCreated)
	}
	return key
}

func TestSitesThatWereReleasedForExpiry(t *testing.T) {
	first := order(1, day(0), forms)
	lapsed := func(s *server, sites ...string) string {
		key := seated(s, 1, sites...)
		s.SetClock(day(420))
		if l := s.License(1); l.SeatsUsed != 0 {
			s.T.Fatalf("%d sites were not released", l.SeatsUsed)
		}
		return key
	}
	scenarios(t, map[string]func(*server){
		"come back when a renewal that was in time is heard of late": func(s *server) {
			s.Send(first)
			key := lapsed(s, "example.com")
			s.Send(order(2, day(360), forms))
			s.ExpectVerdict(key, "example.com", "valid")
		},
		"also a subscription's": func(s *server) {
			subscription := order(10, day(0), backup).Subscribe()
			s.Send(subscription)
			key := lapsed(s, "example.com")
			s.Send(subscription.Renew(12))
			s.ExpectVerdict(key, "example.com", "valid")
		},
		"do not after a true lapse": func(s *server) {
			s.Send(first)
			key := lapsed(s, "example.com")
			s.SetClock(day(421))
			s.Send(order(2, day(421), forms))
			s.ExpectVerdict(key, "example.com", "domain_not_activated")
		},
		"nor after a subscription's": func(s *server) {
			subscription := order(10, day(0), backup).Subscribe()
			s.Send(subscription)
			key := lapsed(s, "example.com")
			s.SetClock(day(421))
			subscription.Next = day(421)
			s.Send(subscription.Renew(12))
			s.ExpectVerdict(key, "example.com", "domain_not_activated")
		},
		"come back only as far as the seats allow": func(s *server) {
			s.Send(first)
			lapsed(s, "a.example.com", "b.example.com", "c.example.com")
			s.Edit(1, object{"seats": 2}).Want(http.StatusOK)
			s.Send(order(2, day(360), forms))
			if l := s.License(1); l.SeatsUsed != 2 {
				s.T.Fatalf("%d sites came back, want 2", l.SeatsUsed)
			}
		},
		"stay with the license that they have gone to since": func(s *server) {
			s.Send(first)
			key := lapsed(s, "example.com")
			seated(s, s.Issue("acme-forms-pro", "standard", object{"email": "other@example.com"}).ID, "example.com")
			s.Send(order(2, day(360), forms))
			s.ExpectVerdict(key, "example.com", "domain_not_activated")
		},
	})
}

func TestWhatNeedsNoWebhook(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"an add-on's seats go when it is no longer paid for": func(s *server) {
			s.Send(order(1, day(0), gallery), order(2, day(0), forms), order(10, day(1), addon).Subscribe(), order(3, day(360), forms))
			s.SetClock(day(367))
			s.Expect("standard active lifetime 1 seats", "standard active 2028-07-01 5 seats")
			s.SetClock(day(380))
			s.Expect("standard active lifetime 1 seats", "standard active 2028-07-01 3 seats")
		},
		"a waiting add-on finds the license that an admin gives its buyer": func(s *server) {
			s.Send(order(1, day(0), addon).By(0, "pat@example.com"))
			s.ExpectAlerts(rules.AlertUnplacedAddon)
			s.Issue("acme-forms-pro", "standard", object{"email": "pat@example.com"})
			s.Advance(time.Minute)
			s.Expect("standard active 2027-07-01 5 seats")
			s.ExpectAlerts()
		},
	})
}

func TestARefundReleasesSitesInItsOwnName(t *testing.T) {
	s := testkit.New(t)
	bought := order(1, day(0), forms)
	s.Send(bought)
	key := seated(s, 1, "example.com")
	s.Send(bought.Then("refunded", day(1)))
	if activations := testkit.List[object](s, "/licenses/1/activations"); activations[0]["released_by"] != "refund" {
		t.Errorf("the site was released as %v, and validates as %v", activations[0], s.Validate(key, "example.com"))
	}
}

func TestAShopThatGivesOutAnIDAgain(t *testing.T) {
	rebuilt := func(t testing.TB, o testkit.WooOrder) object {
		body := o.Body(t)
		body["order_key"] = "wc_order_new"
		return body
	}
	anns, bobs := order(100, day(0), forms).By(0, "ann@example.com"), order(100, day(2), forms).By(0, "bob@example.com")
	check := func(s *server) {
		s.Expect("standard active 2027-07-01 3 seats", "standard active 2027-07-03 3 seats")
		s.ExpectAlerts(rules.AlertReusedID)
		page := string(s.Request(http.MethodGet, "/portal/order/100?key=wc_order_new", nil).Want(http.StatusOK).Body)
		if strings.Contains(page, s.License(1).Key) || !strings.Contains(page, s.License(2).Key) {
			s.T.Errorf("Bob's receipt is %s", page)
		}
	}
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		s := testkit.On(t, env)
		s.Send(anns)
		s.Deliver("order.updated", rebuilt(t, bobs))
		check(s)
		s.Deliver("order.updated", rebuilt(t, bobs.Then("refunded", day(3))))
		s.Send(anns)
		s.Expect("standard active 2027-07-01 3 seats", "standard cancelled")
	})
	t.Run("in one batch", func(t *testing.T) {
		s := testkit.New(t)
		s.PostWoo("order.updated", anns.Body(t)).Want(http.StatusOK)
		s.Deliver("order.updated", rebuilt(t, bobs))
		check(s)
	})
	t.Run("found by a sync, and with a note for each buyer", func(t *testing.T) {
		shop := testkit.NewWooShop(t)
		s := testkit.New(t, shop.Settings()...)
		shop.Put(anns)
		s.Send(anns)
		s.Advance(time.Second)
		shop.Save("orders", rebuilt(t, bobs))
		s.SetClock(day(2).Add(time.Hour))
		check(s)
		if notes := shop.Rows("orders/100/notes"); len(notes) != 2 || !strings.Contains(fmt.Sprint(notes[1]), s.License(2).Key) {
			t.Errorf("the notes are %v", notes)
		}
	})
}

func TestAnAccountsOwnAddress(t *testing.T) {
	forClient := order(1, day(0), forms).By(7, "client@example.org")
	open := func(t *testing.T) (*server, *testkit.WooShop) {
		shop := testkit.NewWooShop(t)
		shop.PutCustomer(7, "agency@example.com", day(-900))
		return testkit.New(t, shop.Settings()...), shop
	}
	t.Run("is read before its first license", func(t *testing.T) {
		s, _ := open(t)
		s.Send(forClient)
		expectOwner(s, 1, "agency@example.com")
		s.ExpectEvents(1, "license.changed", 0)
	})
	t.Run("is waited for only five minutes", func(t *testing.T) {
		s, shop := open(t)
		shop.Intercept(testkit.WooMaintenance)
		s.PostWoo("order.updated", forClient.Body(t)).Want(http.StatusOK)
		s.Must(s.Inbox.Drain(t.Context()))
		s.Expect()
		s.Clock.Set(s.Now().Add(5 * time.Minute))
		s.Must(s.Billing.Review(t.Context()))
		expectOwner(s, 1, "client@example.org")
	})
}
