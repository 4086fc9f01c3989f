package mail_test

import (
	"fmt"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

const formsExpired = "Your Acme Forms Pro license has expired"

func expiresIn(days int) string {
	return fmt.Sprintf("Your Acme Forms Pro license expires in %d days", days)
}

// buyForms buys a license that ends on day 365.
func (s shop) buyForms() {
	s.T.Helper()
	s.Send(order(100, day(0), testkit.ItemForms))
	s.expect(formsKey)
}

func TestReminders(t *testing.T) {
	const renewed = "Your Acme Forms Pro license has been renewed"
	scenarios(t, map[string]func(shop){
		"each goes once for each term, with the link to the cart": func(s shop) {
			bought := order(100, day(0))
			bought.Lines = []testkit.WooLine{{Item: testkit.ItemForms, Quantity: 2}}
			s.Send(bought)
			s.expect(formsKey)
			for _, left := range []int{30, 15, 7} {
				s.expectAt(day(365 - left).Add(-time.Second))
				m := s.expectAt(day(365-left), expiresIn(left))[0]
				s.says(m, buyer, "https://shop.example.com/?add-to-cart=13&quantity=2", "Jul 1, 2027 (UTC)")
				s.lacks(m, s.License(1).Key)
				s.expect()
			}
			bought.ID, bought.Paid = 101, s.Now()
			s.Send(bought)
			s.expect(renewed)
			s.expectAt(day(366))
			s.expectAt(day(731-30), expiresIn(30))
		},
		"after downtime only the nearest goes": func(s shop) {
			s.buyForms()
			s.expectAt(day(360), expiresIn(5))
			s.expectAt(day(364))
		},
		"after an outage of SMTP only the nearest goes": func(s shop) {
			s.buyForms()
			s.box.Down()
			s.expectAt(day(357))
			s.expectAt(day(358))
			s.box.Up()
			s.expectAt(day(359), expiresIn(6))
		},
		"one that still waits after a renewal is dropped": func(s shop) {
			s.buyForms()
			s.box.Down()
			s.expectAt(day(335))
			s.Send(order(101, day(335), testkit.ItemForms))
			s.box.Up()
			s.expectAt(day(336), renewed)
		},
		"a license that renews by itself is only informed": func(s shop) {
			s.Send(order(100, day(0), testkit.ItemBackup).Subscribe())
			s.expect(backupKey)
			s.lacks(s.expectAt(day(335), "Your Acme Backup license renews in 30 days")[0], "https://shop.example.com")
		},
		"a subscription that is renewed by hand links to My Account": func(s shop) {
			subscription := order(100, day(0), testkit.ItemBackup).Subscribe()
			subscription.Manual = true
			s.Send(subscription)
			s.expect(backupKey)
			s.says(s.expectAt(day(335), "Your Acme Backup license expires in 30 days")[0], buyer, "/my-account/view-subscription/101/")
		},
		"a monthly plan gets none on the day it is paid": func(s shop) {
			subscription := order(100, day(0), testkit.ItemCache).Subscribe()
			subscription.Period, subscription.Next = "month", day(30).Add(5*time.Minute)
			s.Send(subscription)
			s.expect("Your Acme Cache license key")
			s.expectAt(day(1))
			s.expectAt(day(15).Add(time.Hour), "Your Acme Cache license renews in 15 days")
		},
		"a trial of 14 days gets only the last": func(s shop) {
			s.Must(s.Licenses.RequestTrial(s.T.Context(), "acme-forms-pro", buyer, ""))
			s.expect("Your Acme Forms Pro trial key")
			s.expectAt(day(6))
			s.expectAt(day(7), "Your Acme Forms Pro trial ends in 7 days")
			s.expectAt(day(14), "Your Acme Forms Pro trial has expired")
		},
		"a short term that is paid early begins when the old one ends": func(s shop) {
			s.ApplyCatalog(`products: [{slug: short, key_prefix: SHORT, plans: [{slug: one, seats: 1, term: 30d, woocommerce: [70], renew_url: "https://example.com/renew"}]}]`)
			s.Send(order(100, day(0), 70))
			s.expect("Your Short license key")
			s.SetClock(day(10))
			s.Send(order(101, day(10), 70))
			s.expect("Your Short license has been renewed")
			s.expectAt(day(31))
			s.says(s.expectAt(day(45), "Your Short license expires in 15 days")[0], buyer, "https://example.com/renew")
		},
		"a refund brings back the old term, with the reminders that it has not had": func(s shop) {
			s.buyForms()
			s.expectAt(day(335), expiresIn(30))
			again := order(101, day(335), testkit.ItemForms)
			s.Send(again)
			s.expect(renewed)
			s.SetClock(day(336))
			s.Send(again.Then("refunded", day(336)))
			s.expect()
			s.expectAt(day(350), expiresIn(15))
		},
		"an admin's extension begins a term": func(s shop) {
			l := s.grant(3)
			s.edit(l.ID, object{"expires_at": day(20)})
			s.expect()
			s.expectAt(day(5), expiresIn(15))
		},
		"an expiry that is brought forward is reminded of at once, and one that drifts is not again": func(s shop) {
			l := s.grant(365)
			s.SetClock(day(100))
			s.edit(l.ID, object{"expires_at": day(110)})
			s.expect(expiresIn(10))
			for _, drift := range []time.Duration{-time.Minute, time.Hour} {
				s.edit(l.ID, object{"expires_at": day(110).Add(drift)})
				s.expect()
			}
			s.expectAt(day(103).Add(time.Hour), expiresIn(7))
		},
		"a license that is synced late joins at its next reminder, and gets none whose day has passed": func(s shop) {
			s.Send(order(100, day(-345), testkit.ItemForms))
			s.expect()
			s.expectAt(day(5), expiresIn(15))
			s.Send(order(101, day(-357), testkit.ItemForms).By(0, owner))
			s.expect()
		},
		"a suspended or cancelled license gets none, and a reinstated one the nearest": func(s shop) {
			held, cancelled := s.grant(100), s.grant(100)
			s.edit(held.ID, object{"status": "suspended"})
			s.edit(cancelled.ID, object{"status": "cancelled"})
			s.expectAt(day(88))
			s.edit(held.ID, object{"status": "active"})
			s.expect(expiresIn(12))
		},
	})
}

func TestReminderDaysAreASetting(t *testing.T) {
	env := testdb.SQLite(t)
	off := open(t, env, "REMINDER_DAYS=none")
	off.buyForms()
	off.expectAt(day(310))
	open(t, env).expectAt(day(310))
	s := open(t, env, "REMINDER_DAYS=60,1")
	s.expectAt(day(310), expiresIn(55))
	s.expectAt(day(363))
	s.expectAt(day(364), "Your Acme Forms Pro license expires within a day")
}

func TestNoticeOfExpiry(t *testing.T) {
	subscription := order(100, day(0), testkit.ItemBackup).Subscribe()
	scenarios(t, map[string]func(shop){
		"it goes once, with the way to renew": func(s shop) {
			s.buyForms()
			s.says(s.expectAt(day(365), formsExpired)[0], buyer, "/?add-to-cart=13&quantity=1", "3 days")
			s.expectAt(day(370))
		},
		"a license ends at 00:00, and its renewal is paid at 06:00": func(s shop) {
			s.Send(subscription)
			s.expect(backupKey)
			s.expectAt(day(365))
			s.expectBacklog(0)
			s.expectAt(day(365).Add(6 * time.Hour))
			s.Send(subscription.Renew(200))
			s.expect("Your Acme Backup license has been renewed")
			s.expectAt(day(366))
		},
		"a card stays declined": func(s shop) {
			s.Send(subscription)
			s.expect(backupKey)
			s.expectAt(day(365))
			s.Send(subscription.FailRenewal(200))
			s.says(s.expectAt(day(366), "Your Acme Backup license has expired")[0], buyer, "payment method")
		},
		"an expiry that is weeks old is no news": func(s shop) {
			s.buyForms()
			s.expectAt(day(390))
			s.expectBacklog(0)
		},
	})
}
