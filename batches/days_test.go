package batches_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/test/testkit"
)

func TestAddingDays(t *testing.T) {
	testkit.ScenariosIn(t, map[string]func(shop){
		"says whom it skips, and reaches the rest without a mail": func(s shop) {
			for _, fields := range []object{{}, {"trial": true}, {}, {"expires_at": day(-1)}, {"expires_at": day(-50)}, {"expires_at": nil}, {}} {
				s.Issue("acme-forms-pro", "standard", fields)
			}
			s.Edit(3, object{"status": "suspended"}).Want(http.StatusOK)
			s.Edit(7, object{"status": "cancelled"}).Want(http.StatusOK)
			s.run(s.deal("Sumo", 1))
			s.box.Take()

			draft := s.draft(addDays(30))
			s.expectOutcomes(draft, outcomes{"waiting": 4, "expired": 1, "lifetime": 1, "cancelled": 1, "not_begun": 1})
			s.expectCount("batch=2&outcome=lifetime", 1)
			s.Advance(0)
			s.ExpectEvents(1, "license.changed", 0)
			s.run(draft)
			s.Expect("standard active 2027-07-31 3 seats", "standard trial 2026-08-14 3 seats", "standard suspended 2027-07-31 3 seats",
				"standard active 2026-07-31 3 seats", "standard expired 2026-05-12 3 seats", "standard active lifetime 3 seats",
				"standard cancelled", "business active lifetime 5 seats")
			s.expectMail(0, s.License(4).Key) // which was owed, because it was issued expired
			if history := string(s.Admin(http.MethodGet, "/licenses/1/events", nil).Body); !strings.Contains(history, "admin, in batch 2: Add 30 days to 4 licenses") {
				s.T.Errorf("history: %s", history)
			}
			if again := s.draft(addDays(1)); again.Repeats != 4 {
				s.T.Errorf("the same again is %+v", again)
			}

			s.run(s.draft(object{"action": "add_days", "days": 10, "include_expired": true, "filter": object{"status": "expired"}}))
			if got := s.License(5).String(); got != "standard active 2026-07-11 3 seats" {
				s.T.Errorf("the expired one is %s", got)
			}
		},
		"a renewal adds to the gift, and its refund takes only its own time": func(s shop) {
			s.Send(order(1, day(0), testkit.ItemForms))
			s.give(30)
			s.SetClock(day(380))
			renewal := order(2, day(380), testkit.ItemForms)
			s.Send(renewal)
			s.Expect("standard active 2028-07-31 3 seats")
			s.Send(renewal.Then("refunded", day(380).Add(time.Second)))
			s.Expect("standard active 2027-07-31 3 seats")
			s.ExpectAlerts()

			s.SetClock(day(500))
			s.Send(order(3, day(500), testkit.ItemForms))
			s.Expect("standard active 2028-11-13 3 seats") // the gift was spent
		},
		"a refund of the only payment cancels": func(s shop) {
			paid := order(1, day(0), testkit.ItemForms)
			s.Send(paid)
			s.give(30)
			s.Send(paid.Then("on-hold", day(0).Add(time.Second)))
			s.Expect("standard suspended 2027-07-31 3 seats")
			s.Send(paid.Then("refunded", day(0).Add(2*time.Second)))
			s.Expect("standard cancelled")
		},
		"a subscription keeps the gift through renewals, and is reminded of its charge": func(s shop) {
			first := order(1, day(0), testkit.ItemSecurityPro)
			first.Lines[0].Quantity = 2
			subscription := first.Subscribe()
			s.Send(first, subscription)
			s.expectMail(0, "SEC-")
			s.give(40)
			s.Expect("pro active 2027-08-10 20 seats renews")
			s.SignInCustomer("buyer@example.com").Get("/portal").Has("Renews Jul 1, 2027", "Expires Aug 10, 2027")
			s.expectMail(334)
			s.expectMail(335, "2027")
			s.expectMail(358, "Jul 1, 2027")

			s.SetClock(day(365))
			subscription, renewal := subscription.Renew(10)
			s.Send(renewal, subscription)
			s.Expect("pro active 2028-08-10 20 seats renews")
			s.expectMail(365, "Jul 1, 2028")
			s.expectMail(400)

			s.Send(subscription.Cancel(day(400)))
			s.SetClock(day(740))
			s.Send(subscription.Stop(day(731)))
			s.Advance(0)
			s.Expect("pro active 2028-08-10 20 seats")
		},
		"a trial's gift outlasts its first payment": func(s shop) {
			s.Issue("acme-forms-pro", "standard", object{"trial": true, "email": "buyer@example.com"})
			s.give(30)
			s.SetClock(day(5))
			s.Send(order(1, day(5), testkit.ItemForms))
			s.Expect("standard active 2027-07-31 3 seats")
		},
		"buying again renews from 60 days before the bought end, as the portal says": func(s shop) {
			s.Send(order(1, day(0), testkit.ItemForms))
			s.give(30)
			s.SetClock(day(304))
			s.box.Take()
			s.SignInCustomer("buyer@example.com").Get("/portal").Has("second key")
			s.SetClock(day(306))
			s.SignInCustomer("buyer@example.com").Get("/portal").Has(">Renew<").Lacks("second key")
			s.Send(order(2, day(306), testkit.ItemForms))
			s.Expect("standard active 2028-07-31 3 seats")
			s.Send(order(3, day(307), testkit.ItemForms))
			s.Expect("standard active 2028-07-31 3 seats", "standard active 2028-05-04 3 seats")
		},
		"a later expiry keeps a subscriber's gift, once": func(s shop) {
			first := order(1, day(0), testkit.ItemSecurityPro)
			subscription := first.Subscribe()
			s.Send(first, subscription)
			s.give(90)
			s.support(day(456)).Want(http.StatusOK)
			s.Edit(1, object{"expires_at": day(456)}).Want(http.StatusOK)
			s.Expect("pro active 2027-09-30 10 seats renews")
			s.give(1)
			s.Expect("pro active 2027-10-01 10 seats renews")
			s.SignInCustomer("buyer@example.com").Get("/portal").Has("Renews Jul 1, 2027")

			s.SetClock(day(365))
			subscription, renewal := subscription.Renew(10)
			s.Send(renewal, subscription)
			s.Expect("pro active 2028-09-30 10 seats renews")
		},
		"a later expiry keeps the gift of a term, once": func(s shop) {
			s.Send(order(1, day(0), testkit.ItemForms))
			s.give(90)
			s.support(day(456)).Want(http.StatusOK)
			s.SetClock(day(330))
			s.Send(order(2, day(330), testkit.ItemForms))
			s.Expect("standard active 2028-09-30 3 seats")
		},
		"a later expiry does not bring back a gift that has run out": func(s shop) {
			s.Send(order(1, day(0), testkit.ItemForms))
			s.give(90)
			s.SetClock(day(460))
			s.support(day(560)).Want(http.StatusOK)
			s.Send(order(2, day(460), testkit.ItemForms))
			s.Expect("standard active 2028-01-12 3 seats", "standard active 2028-10-04 3 seats")
		},
		"an admin's earlier date replaces gifts, and later ones add to it": func(s shop) {
			s.Send(order(1, day(0), testkit.ItemForms))
			s.give(30)
			s.Edit(1, object{"expires_at": day(100)}).Want(http.StatusOK)
			s.give(5)
			s.give(5)
			s.Expect("standard active 2026-10-19 3 seats")
		},
	}, open)
}
