package billing_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/billing"
	"keybridge/billing/stripe"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
	"keybridge/test/testkit"
)

func syncStripe(s *stripeShop, all bool) error {
	_, err := s.Sync(s.T.Context(), catalog.Stripe, all, billing.Progress{})
	return err
}

// expectSyncChangesNothing syncs again, a little later.
func expectSyncChangesNothing(s *stripeShop, all bool) {
	s.T.Helper()
	state := func() string {
		var events int64
		s.Must(s.DB.Read(s.T.Context()).Model(&models.Event{}).Count(&events).Error)
		return fmt.Sprint(events, s.AllLicenses(), s.AlertKinds())
	}
	before := state()
	s.Clock.Set(s.Now().Add(time.Minute))
	s.Must(syncStripe(s, all))
	if after := state(); after != before {
		s.T.Fatalf("a sync changed\n%s to\n%s", before, after)
	}
}

// missStripeHistory fills the account without a webhook, and gives the licenses that it comes to on day 420.
func missStripeHistory(s *stripeShop) []string {
	buyer := func(name string) testkit.StripeCustomer {
		return testkit.StripeCustomer{ID: "cus_" + name, Email: name + "@example.com"}
	}
	sub, gone := buyer("sub").Subscribes("sub_1", day(1), testkit.PriceBackup), buyer("gone").Subscribes("sub_2", day(2), testkit.PriceStarter)
	refunded, disputed := buyer("refunded").Buys("cs_3", day(3), testkit.PriceForms), buyer("disputed").Buys("cs_4", day(300), testkit.PriceForms)
	s.Miss(
		stripeGuest.Buys("cs_1", day(0), testkit.PriceForms).Completed(),
		sub.Is("active", day(1)), sub.Bills("in_1", day(1)).Paid(), gone.Bills("in_2", day(2)).Paid(), gone.Is("canceled", day(30)),
		refunded.Completed(), refunded.Charge().Refunded(day(4)), testkit.StripeCharge{ID: "ch_other"}.Refunded(day(5)),
		disputed.Completed(), disputed.Charge().Disputed("needs_response", day(310)),
		stripeGuest.Buys("cs_2", day(350), testkit.PriceForms).Completed(), sub.Bills("in_3", day(366)).Paid(),
		testkit.StripeCustomer{ID: "cus_sub", Email: "moved@example.com"}.Updated(day(370)),
	)
	s.Clock.Set(day(420))
	return []string{
		"standard active 2028-07-01 3 seats", "yearly active 2028-07-02 2 seats renews",
		"starter expired 2026-07-31 1 seats", "standard suspended 2028-04-27 3 seats",
	}
}

func TestStripeSync(t *testing.T) {
	session := stripeGuest.Buys("cs_1", day(0).Add(time.Minute), testkit.PriceForms)
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"a lost webhook costs minutes": func(s *stripeShop) {
			s.Miss(session.Completed())
			s.Advance(16 * time.Minute)
			expectTold(s.Server, s.ExpectOne(boughtOnce).ID, true)
			if asked := s.API.Requests(); !slices.Equal(asked, []string{"events", "checkout/sessions/cs_1/line_items"}) {
				s.T.Errorf("asked for %v", asked)
			}
			expectSyncChangesNothing(s, false)
			s.Miss(session.Charge().Refunded(s.Now()))
			s.Advance(16 * time.Minute)
			s.Expect("standard cancelled")
		},
		"of two events in one second the later counts, wherever a page ends": func(s *stripeShop) {
			sub := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceBackup)
			leaving := sub
			leaving.AtPeriodEnd = true
			s.Miss(sub.Bills("in_1", day(0)).Paid(), sub.Is("active", day(1)), leaving.Is("active", day(1)), stripeBuyer.Updated(day(2)))
			s.API.PageBy(2)
			s.SetClock(day(3))
			s.Expect("yearly active 2027-07-01 2 seats")
		},
		"the whole history is licensed without a word to old customers": func(s *stripeShop) {
			want := missStripeHistory(s)
			s.API.PageBy(2)
			s.Must(syncStripe(s, true))
			for _, l := range s.Expect(want...) {
				expectTold(s.Server, l.ID, false)
			}
			expectOwner(s.Server, 2, "moved@example.com")
			expectSyncChangesNothing(s, true)
			s.Advance(2 * time.Hour)
			s.ExpectAlerts()
		},
		"after more than 30 days the objects are read instead of the events": func(s *stripeShop) {
			want := missStripeHistory(s)
			s.API.Fail("events", http.StatusBadRequest)
			s.Must(syncStripe(s, false))
			s.Expect(want...)
		},
		"an interrupted sync goes on where it stopped": func(s *stripeShop) {
			want := missStripeHistory(s)
			s.API.PageBy(1)
			s.API.Fail("starting_after=in_2", http.StatusForbidden)
			if err := syncStripe(s, true); err == nil || strings.Contains(err.Error(), testkit.StripeKey) {
				s.T.Fatalf("got %v, want an error without the key", err)
			}
			s.API.Intercept(nil)
			s.API.Requests()
			s.Must(syncStripe(s, true))
			s.Expect(want...)
			if asked := s.API.Requests(); asked[0] != "invoices" || slices.Contains(asked, "subscriptions") {
				s.T.Errorf("it went on with %v", asked)
			}
		},
		"reading everything moves no date that a webhook gave": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceStarter)
			sub, _ = sub.Switch("", stripeLine{Price: testkit.PricePro}, day(2), day(365))
			s.Emit(sub.Is("active", day(2)), session.Then("async_payment_succeeded", day(4)))
			s.Expect("pro active 2027-07-01 10 seats renews", "standard active 2027-07-05 3 seats")
			expectSyncChangesNothing(s, true)
		},
		"a record that cannot be read is an alert, and holds up no other": func(s *stripeShop) {
			s.Miss(session.Completed(), stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceBackup).Is("hibernating", day(1)))
			s.SetClock(day(2))
			s.Expect(boughtOnce)
			s.ExpectAlerts(stripe.AlertUnreadable)
		},
		"a renewal that nobody told of is found before the sites are released": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceBackup)
			key := s.ExpectOne(oneYearPaid).Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			s.Emit(testkit.StripeCustomer{ID: "cus_ann", Email: "new@example.com"}.Updated(day(5)))
			s.Miss(sub.Bills("in_2", day(365)).Paid())
			s.Clock.Set(day(500))
			_, err := s.Billing.ConfirmLapsed(s.T.Context(), []int64{1})
			s.Must(err)
			s.Expect(twoYearsPaid)
			s.ExpectVerdict(key, "example.com", "valid")
			expectOwner(s.Server, 1, "new@example.com")
		},
	})
}

func TestStripeAPIOutages(t *testing.T) {
	session := stripeGuest.Buys("cs_1", day(0), testkit.PriceForms)
	invoice := testkit.StripeCustomer{ID: "cus_bob", Email: "bob@example.com"}.Subscribes("sub_1", day(0), testkit.PriceBackup).Bills("in_1", day(0))
	waitsOut := func(status int) func(*stripeShop) {
		return func(s *stripeShop) {
			s.API.Fail("/", status)
			s.Miss(session.Completed())
			s.Post(invoice.Paid(), session.Completed())
			_, err := s.WorkOff(s.T.Context())
			s.Must(err)
			s.Expect(oneYearPaid)
			if d := lastStripeDelivery(s.Server); d.Status != "pending" || !strings.Contains(d.Outcome, fmt.Sprint(status)) || strings.Contains(d.Outcome, testkit.StripeKey) {
				s.T.Fatalf("the delivery is %+v, want it pending with the status and without the key", d)
			}
			s.API.Intercept(nil)
			// The gap before the next attempt keeps to real time.
			s.Must(s.DB.Write(s.T.Context(), func(db *gorm.DB) error { return db.Exec("UPDATE kb_deliveries SET due_ms = 0").Error }))
			s.Settle()
			s.Expect(oneYearPaid, boughtOnce)
		}
	}
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"a purchase waits for an API that is down":             waitsOut(http.StatusServiceUnavailable),
		"a purchase waits for an API that refuses the key":     waitsOut(http.StatusUnauthorized),
		"a purchase waits for an API that does not know of it": waitsOut(http.StatusNotFound),
		"a rate limit is waited out": func(s *stripeShop) {
			var limited atomic.Bool
			s.API.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
				if limited.Swap(true) {
					return false
				}
				w.WriteHeader(http.StatusTooManyRequests)
				return true
			})
			s.Emit(session.Completed())
			s.Expect(boughtOnce)
		},
		"a slow API holds up no webhook and no other purchase": func(s *stripeShop) {
			asked, release, answered := make(chan struct{}), make(chan struct{}), make(chan error)
			s.API.Intercept(func(_ http.ResponseWriter, r *http.Request) bool {
				close(asked)
				select {
				case <-release:
				case <-r.Context().Done():
				}
				return false
			})
			s.Miss(session.Completed())
			s.Post(session.Completed())
			s.Must(s.Inbox.Drain(s.T.Context()))
			go func() { answered <- s.Inbox.Answer(s.T.Context(), catalog.Stripe) }()
			<-asked
			s.Post(invoice.Paid())
			s.Must(s.Inbox.Drain(s.T.Context()))
			s.Expect(oneYearPaid)
			close(release)
			s.Must(<-answered)
			s.Expect(oneYearPaid, boughtOnce)
		},
	})
}
