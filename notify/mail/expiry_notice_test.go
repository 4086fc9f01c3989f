package mail_test

import (
	"testing"
	"time"

	"keybridge/test/testkit"
)

func TestTheNoticeOfExpiryWaitsWhileStripeCollects(t *testing.T) {
	const expired = "Your Acme Backup license has expired"
	sub := testkit.StripeCustomer{ID: "cus_1", Email: buyer}.Subscribes("sub_1", day(0), testkit.PriceBackup)
	emit := func(s shop, events []testkit.StripeEvent) {
		s.Clock.Set(events[0].At)
		(&testkit.StripeShop{Server: s.Server, Shape: testkit.NewShape}).Post(events)
		s.Settle()
	}
	collecting := func(then func(s shop)) func(s shop) {
		return func(s shop) {
			emit(s, sub.Bills("in_1", day(0)).Paid())
			s.expect(backupKey)
			s.expectAt(day(365))
			emit(s, sub.Is("active", day(365).Add(time.Minute)))
			s.expectAt(day(366))
			s.expectAt(day(390))
			then(s)
		}
	}
	scenarios(t, map[string]func(s shop){
		"none goes if the renewal is paid": collecting(func(s shop) {
			renewal := sub.Bills("in_2", day(365))
			renewal.PaidAt = day(391)
			emit(s, renewal.Paid())
			s.expect("Your Acme Backup license has been renewed")
			s.expectAt(day(426))
		}),
		"it goes when the renewal has failed": collecting(func(s shop) {
			emit(s, sub.Is("past_due", day(395)))
			s.expect(expired)
			s.expectAt(day(426))
		}),
		"or after 60 days": collecting(func(s shop) { s.expectAt(day(425), expired) }),
	}, "STRIPE_WEBHOOK_SECRET="+testkit.StripeSecret)
}
