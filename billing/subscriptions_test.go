package billing_test

import (
	"net/http"
	"testing"
	"time"

	"keybridge/test/testkit"
)

const (
	subscribed = "yearly active 2027-07-01 2 seats renews"
	renewed    = "yearly active 2028-07-01 2 seats renews"
)

// subscribe sends a new subscription to one item, and its order.
func subscribe(s *server, item int) (testkit.WooOrder, testkit.WooSubscription) {
	s.T.Helper()
	parent := order(1, day(0), item).By(5, "")
	s.Send(parent, parent.Subscribe())
	return parent, parent.Subscribe()
}

func TestSubscriptions(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"a switch, a cancellation and a resubscription keep the key": func(s *server) {
			_, sub := subscribe(s, starter)
			key := s.ExpectOne("starter active 2027-07-01 1 seats renews").Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			sub.Lines = []line{{ID: 99, Item: pro}}
			s.Send(sub.Then("active", day(10)))
			s.Expect("pro active 2027-07-01 10 seats renews")
			s.ExpectVerdict(key, "example.com", "valid")
			s.Send(sub.Cancel(day(20)), sub.Stop(day(365)))
			s.SetClock(day(400))
			s.Expect("pro expired 2027-07-01 10 seats")
			again := order(10, day(400), starter).By(5, "").Subscribe()
			again.From = sub.ID
			s.Send(again)
			if s.ExpectOne("starter active 2028-08-05 1 seats renews").Key != key {
				s.T.Error("the key changed")
			}
		},
		"a line that moves to a new subscription keeps its license": func(s *server) {
			parent := order(1, day(0), backup, starter)
			sub := parent.Subscribe()
			moved := order(10, day(10), pro).Subscribe()
			moved.Lines[0].Meta = object{"_switched_subscription_item_id": "21"}
			left := sub.Then("active", day(10))
			left.Lines = sub.Lines[:1]
			s.Send(sub, moved, left)
			s.Expect(subscribed, "pro active 2027-07-11 10 seats renews")
		},
		"one that was never paid gives no license, however it ends": func(s *server) {
			for i, needsPayment := range []bool{true, false} {
				sub := order(10*i+1, day(0), backup).Subscribe()
				sub.Status, sub.Paid, sub.NeedsPayment = "pending", time.Time{}, true
				s.Send(sub, sub.Then("on-hold", day(1)))
				sub.NeedsPayment = needsPayment
				s.Send(sub.Stop(day(7)))
			}
			s.Expect()
		},
		"a refunded renewal does not come back when the next one fails": func(s *server) {
			_, sub := subscribe(s, backup)
			sub, renewal := sub.Renew(3)
			s.SetClock(day(366))
			s.Send(sub, renewal, renewal.Then("refunded", day(366)))
			sub, failed := sub.FailRenewal(4)
			s.Send(sub, failed)
			s.Expect("yearly expired 2027-07-01 2 seats renews")
			s.ExpectAlerts()
		},
		"a refunded early renewal takes off one period": func(s *server) {
			_, sub := subscribe(s, backup)
			sub, early := sub.Renew(3)
			sub.Modified, sub.Paid, sub.LastOrder, early.Created, early.Paid = day(300), day(300), day(300), day(300), day(300)
			early.Meta["_subscription_renewal_early"] = "2"
			s.Send(early.Then("refunded", day(301)))
			s.Expect(subscribed)
			s.Send(sub)
			s.Expect(subscribed)
		},
		"the refund of an older payment is only an alert, even before the newer order is known": func(s *server) {
			parent, sub := subscribe(s, backup)
			sub, renewal := sub.Renew(3)
			s.Send(sub, parent.Then("refunded", day(370)), renewal)
			s.Expect(renewed)
			s.ExpectAlerts("older_payment_taken_back")
		},
		"the refund of a switch is only an alert": func(s *server) {
			_, sub := subscribe(s, starter)
			sub.Lines = []line{{ID: 99, Item: pro}}
			upgrade := order(3, day(10), pro)
			upgrade.Meta = object{"_subscription_switch": "2"}
			s.Send(upgrade, sub.Then("active", day(10)), upgrade.Then("refunded", day(11)))
			s.Expect("pro active 2027-07-01 10 seats renews")
			s.ExpectAlerts("older_payment_taken_back")
		},
		"one that renews after its license was cancelled gets a new one": func(s *server) {
			parent, sub := subscribe(s, backup)
			sub, renewal := sub.Renew(3)
			s.Send(parent.Then("refunded", day(1)), sub, renewal)
			s.Expect("yearly cancelled", renewed)
		},
		"a renewal that goes back to unpaid is held": func(s *server) {
			_, sub := subscribe(s, backup)
			sub, renewal := sub.Renew(3)
			s.Send(sub, renewal, renewal.Then("on-hold", day(366)))
			s.Expect("yearly suspended 2028-07-01 2 seats renews")
			s.Send(renewal.Then("completed", day(367)))
			s.ExpectEvents(s.ExpectOne(renewed).ID, "license.renewed", 1)
		},
		"a renewal never undoes an admin's suspension": func(s *server) {
			_, sub := subscribe(s, backup)
			s.Edit(1, object{"status": "suspended"}).Want(http.StatusOK)
			s.Send(sub.Renew(3))
			s.Expect("yearly suspended 2028-07-01 2 seats renews")
		},
		"a store's hold that an admin lifted stays lifted": func(s *server) {
			_, sub := subscribe(s, backup)
			s.Send(sub.Then("on-hold", day(1)))
			s.Edit(1, object{"status": "active"}).Want(http.StatusOK)
			sub.Manual = true
			s.Send(sub.Then("on-hold", day(2)))
			s.Expect("yearly active 2027-07-01 2 seats")
		},
		"an admin's expiry and plan stay until a payment passes them": func(s *server) {
			_, sub := subscribe(s, starter)
			s.Edit(1, object{"expires_at": day(30), "plan": "pro"}).Want(http.StatusOK)
			s.Send(sub.Cancel(day(1)), sub.Then("active", day(2)))
			s.Expect("pro active 2026-07-31 10 seats renews")
			s.Send(sub.Renew(3))
			s.Expect("pro active 2028-07-01 10 seats renews")
		},
		"sites are kept for 30 more days while the store retries the card": func(s *server) {
			_, sub := subscribe(s, backup)
			key := s.ExpectOne(subscribed).Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			s.Send(sub.FailRenewal(3))
			for days, want := range []int{1, 0} {
				s.SetClock(day(365 + 3 + 29 + days))
				if got := s.License(1).SeatsUsed; got != want {
					s.T.Errorf("%d sites on day %d after grace, want %d", got, 29+days, want)
				}
			}
		},
		"a renewal that waits in the inbox is read before sites are released": func(s *server) {
			s.Send(order(1, day(0), forms))
			key := s.ExpectOne(firstYear).Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			s.PostWoo("order.created", order(2, day(367), forms).Body(s.T))
			s.SetClock(day(370))
			s.ExpectVerdict(key, "example.com", "valid")
		},
		"a snapshot without dates keeps the expiry": func(s *server) {
			_, sub := subscribe(s, backup)
			sub.Next = time.Time{}
			s.Send(sub.Then("active", day(1)))
			s.Expect("yearly active 2027-07-01 2 seats")
			s.ExpectAlerts("subscription_without_dates")
		},
		"an order whose subscription stays away is an alert after an hour": func(s *server) {
			parent := order(1, day(0), backup)
			s.Send(parent)
			s.Advance(59 * time.Minute)
			s.ExpectAlerts()
			s.Advance(time.Minute)
			s.ExpectAlerts("missing_subscription")
			s.Send(parent.Subscribe())
			s.Expect(subscribed)
			s.ExpectAlerts()
		},
		"a subscription takes over the license that its order got as a one-off": func(s *server) {
			parent := order(1, day(0), gallery)
			s.Send(parent)
			key := s.ExpectOne("standard active lifetime 1 seats").Key
			s.Send(parent.Subscribe(), parent.Then("completed", day(1)))
			if s.ExpectOne("standard active 2027-07-01 1 seats renews").Key != key {
				s.T.Error("the key changed")
			}
		},
		"resubscribing to a plan on an ordinary product is no one-off purchase": func(s *server) {
			_, sub := subscribe(s, gallery)
			again := order(10, day(400), gallery, forms).By(5, "")
			again.Meta = object{"_subscription_resubscribe": "2"}
			successor := again.Subscribe()
			successor.From, successor.Lines = sub.ID, successor.Lines[:1]
			s.Send(sub.Stop(day(365)), again, successor)
			s.Expect("standard active 2028-08-05 1 seats renews", "standard active 2028-08-05 3 seats")
		},
		"an item bought once and on a plan in one order gives two licenses": func(s *server) {
			parent := order(1, day(0), gallery, gallery)
			parent.Lines[0].Meta, parent.Lines[1].Meta = object{"_wcsatt_scheme": "0"}, object{"_wcsatt_scheme": "1_year"}
			sub := parent.Subscribe()
			sub.Lines = sub.Lines[1:]
			s.Send(parent, sub)
			s.Expect("standard active lifetime 1 seats", "standard active 2027-07-01 1 seats renews")
		},
		"a trial whose first charge fails is not promoted": func(s *server) {
			sub := order(1, day(0), cache).Subscribe()
			sub.TrialEnd, sub.Next = day(14), day(14)
			s.Send(sub)
			sub, failed := sub.FailRenewal(3)
			s.Send(sub, failed)
			s.Expect("monthly trial 2026-07-15 1 seats renews")
		},
		"a second subscription is a second license, but a lapsed one's key is renewed": func(s *server) {
			_, sub := subscribe(s, backup)
			s.Send(order(10, day(360), backup).By(5, "").Subscribe(), sub.Stop(day(365)), order(20, day(366), backup).By(5, "").Subscribe())
			s.Expect("yearly active 2028-07-02 2 seats renews", "yearly active 2028-06-26 2 seats renews")
		},
	})
}

func TestSubscriptionsNeverLockOutACustomerWhoPaid(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"a renewal paid twice and refunded once keeps its term": func(s *server) {
			_, sub := subscribe(s, backup)
			sub, renewal := sub.Renew(3)
			twice := renewal
			twice.ID = 4
			s.Send(sub, renewal, twice, twice.Then("refunded", day(366)))
			s.Expect(renewed)
		},
		"an old refund stays old when the next renewal is due": func(s *server) {
			parent, sub := subscribe(s, backup)
			sub, _ = sub.Renew(3)
			due, _ := sub.FailRenewal(4)
			s.Send(sub, parent.Then("refunded", day(400)), due)
			s.Expect(renewed)
		},
		"an old refund may overtake the renewal before it": func(s *server) {
			parent, sub := subscribe(s, backup)
			s.Send(parent.Then("refunded", day(366)))
			s.Send(sub.Renew(3))
			s.Expect(renewed)
		},
		"a refunded early renewal that ends the subscription leaves the term before it": func(s *server) {
			_, sub := subscribe(s, backup)
			sub, early := sub.Renew(3)
			sub.Modified, sub.Paid, sub.LastOrder, early.Created, early.Paid = day(100), day(100), day(100), day(100), day(100)
			early.Meta["_subscription_renewal_early"] = "2"
			s.Send(sub, early, sub.Cancel(day(101)), early.Then("refunded", day(102)), sub.Stop(day(102)))
			s.Expect("yearly active 2027-07-01 2 seats")
		},
		"each paid line waits for its own subscription, and a renewal for its new date": func(s *server) {
			parent := order(1, day(0), backup, cache)
			sub := parent.Subscribe()
			sub.Lines = sub.Lines[:1]
			later, renewal := sub.Renew(3)
			s.Send(parent, sub, renewal)
			s.Advance(time.Hour)
			s.ExpectAlerts("missing_subscription", "missing_subscription")
			s.Send(later)
			s.ExpectAlerts("missing_subscription")
		},
	})
}

func TestWhatWasNotPaidIsNotGranted(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"a parent order first seen cancelled after its payment": func(s *server) {
			parent := order(1, day(0), backup)
			s.Send(parent.Then("cancelled", day(1)), parent.Subscribe())
			s.Expect()
		},
		"the bigger plan of a trial that came to nothing": func(s *server) {
			trial := order(10, day(1), agency).Subscribe()
			trial.TrialEnd, trial.Next = day(15), day(15)
			s.Send(order(1, day(0), personal), trial, trial.Stop(day(15)))
			s.Expect("personal active 2027-07-01 1 seats")
		},
		"the plan of an order whose term ended years ago": func(s *server) {
			s.Send(order(10, day(0), personal), order(1, day(-1500), agency))
			s.Expect("personal active 2027-07-01 1 seats", "agency expired 2023-05-23 unlimited seats")
		},
		"a stranger's trial under the buyer's address": func(s *server) {
			trial := order(1, day(0), forms).By(9, "victim@example.com").Subscribe()
			trial.TrialEnd, trial.Next = day(14), day(14)
			s.Deliver("customer.updated", object{"id": 9, "email": "victim@example.com", "date_modified_gmt": "2026-07-01T12:00:00"})
			s.Send(trial, trial.Stop(day(0).Add(time.Hour)), order(10, day(1), forms).By(5, "victim@example.com"))
			s.Expect("standard trial 2026-07-01 3 seats", "standard active 2027-07-02 3 seats")
		},
		"the seats of a subscribed add-on whose renewal was refunded": func(s *server) {
			extra := order(10, day(1), addon).Subscribe()
			s.Send(order(1, day(0), forms), extra)
			s.Expect("standard active 2027-07-01 5 seats")
			extra, renewal := extra.Renew(12)
			s.Clock.Set(day(367))
			s.Send(order(2, day(360), forms), extra)
			s.Expect("standard active 2028-07-01 5 seats")
			s.Send(renewal.Then("refunded", day(367)))
			s.Expect("standard active 2028-07-01 3 seats")
		},
	})
}
