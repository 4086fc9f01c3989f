package billing_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"keybridge/billing/rules"
	"keybridge/test/testkit"
)

func TestStripeRefundsOfCheckouts(t *testing.T) {
	session := stripeGuest.Buys("cs_1", day(0), testkit.PriceForms)
	charge := session.Charge()
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"part of the amount changes nothing, and all of it cancels": func(s *stripeShop) {
			s.Emit(session.Completed(), charge.PartlyRefunded(day(20)))
			s.Expect(boughtOnce)
			s.Emit(charge.Refunded(day(20)))
			s.Post(charge.PartlyRefunded(day(20)))
			s.SetClock(day(21))
			expectTold(s.Server, s.ExpectOne("standard cancelled").ID, true)
			s.ExpectAlerts()
		},
		"a purchase that is first seen refunded gets no license": func(s *stripeShop) {
			s.Emit(charge.Refunded(day(1)), session.Completed())
			s.SetClock(day(2))
			s.Expect()
			s.ExpectAlerts()
		},
		"a renewal that was paid twice loses only the refunded term": func(s *stripeShop) {
			twice := stripeGuest.Buys("cs_2", day(350), testkit.PriceForms)
			s.Emit(session.Completed(), twice.Completed())
			s.Expect("standard active 2028-07-01 3 seats")
			s.Emit(twice.Charge().Refunded(day(351)))
			s.Expect(boughtOnce)
		},
		"a lost dispute that is won after all gives a new license": func(s *stripeShop) {
			s.Emit(session.Completed(), charge.Disputed("needs_response", day(1)), charge.Disputed("lost", day(30)))
			s.Expect("standard cancelled")
			s.Emit(charge.Disputed("won", day(40)))
			s.Expect("standard cancelled", boughtOnce)
		},
	})
}

func TestStripeRefundsOfSubscriptions(t *testing.T) {
	sub := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceBackup)
	first, second := sub.Bills("in_1", day(0)), sub.Bills("in_2", day(365))
	stripeScenarios(t, anyKey, map[string]func(*stripeShop){
		"refunding the first invoice cancels, and a renewal then gives a new license": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			s.Emit(first.Charge().Refunded(day(3)))
			s.Expect("yearly cancelled")
			s.Emit(second.Paid())
			s.Expect("yearly cancelled", twoYearsPaid)
			s.ExpectAlerts()
		},
		"so does refunding the first one after a trial": func(s *stripeShop) {
			trial := stripeTrial()
			paid := trial.Bills("in_1", day(14))
			s.Emit(trial.Is("trialing", day(0)), trial.Bills("in_0", day(0)).Paid(), paid.Paid(), paid.Charge().Refunded(day(15)))
			s.Expect("yearly cancelled")
		},
		"a refund that comes before its invoice finds it": func(s *stripeShop) {
			s.Emit(first.Charge().Refunded(day(1)), first.Paid()[1:], first.Paid()[:1], sub.Is("active", day(0)))
			s.SetClock(day(2))
			s.Expect()
			s.ExpectAlerts()
		},
		"a refunded renewal is taken off, and does not come back when the next one fails": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			s.Emit(second.Paid(), second.Charge().Refunded(day(366)))
			s.Expect("yearly expired 2027-07-01 2 seats renews")
			s.Emit(sub.Is("active", day(731)), sub.Is("past_due", day(732)))
			s.SetClock(day(733))
			s.Expect("yearly expired 2027-07-01 2 seats renews")
		},
		"a refunded renewal never cancels, even as the only invoice seen": func(s *stripeShop) {
			s.Emit(second.Paid(), second.Charge().Refunded(day(366)))
			s.Expect("yearly expired 2027-07-01 2 seats renews")
		},
		"refunding an older payment is only an alert": func(s *stripeShop) {
			s.Emit(first.Paid(), second.Paid(), first.Charge().Refunded(day(370)))
			s.Expect(twoYearsPaid)
			s.ExpectAlerts(rules.AlertOlderPayment)
		},
		"so is refunding a switch": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceStarter)
			_, upgrade := sub.Switch("in_2", stripeLine{Price: testkit.PricePro}, day(10), day(365))
			s.Emit(upgrade.Paid(), upgrade.Charge().Refunded(day(11)))
			s.Expect("pro active 2027-07-01 10 seats renews")
			s.ExpectAlerts(rules.AlertOlderPayment)
		},
		"a dispute on last year's renewal is lost, and this year is paid": func(s *stripeShop) {
			s.Emit(first.Paid(), second.Paid(), sub.Bills("in_3", day(731)).Paid())
			s.Emit(second.Charge().Disputed("needs_response", day(740)), second.Charge().Disputed("lost", day(760)))
			s.Expect("yearly active 2029-07-01 2 seats renews")
			s.ExpectAlerts(rules.AlertOlderPayment)
		},
		"an inquiry is an alert, a chargeback a hold, and winning lifts it": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			key := s.ExpectOne(oneYearPaid).Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			s.Emit(first.Charge().Disputed("warning_needs_response", day(10)))
			s.ExpectVerdict(key, "example.com", "valid")
			s.ExpectAlerts(rules.AlertInquiry)
			s.Emit(first.Charge().Disputed("needs_response", day(10)), sub.Is("active", day(11)))
			s.Post(first.Charge().Disputed("warning_needs_response", day(10)))
			s.Settle()
			s.ExpectVerdict(key, "example.com", "revoked")
			s.Emit(first.Charge().Disputed("won", day(30)))
			s.Post(first.Charge().Disputed("under_review", day(12)))
			s.Settle()
			s.ExpectVerdict(key, "example.com", "valid")
		},
		"a lost dispute on the latest renewal cancels": func(s *stripeShop) {
			s.Emit(first.Paid(), second.Paid(), second.Charge().Disputed("lost", day(400)))
			s.Expect("yearly cancelled")
		},
		"a refund of something else changes nothing, and is an alert after an hour": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			s.Emit(testkit.StripeCharge{ID: "ch_other", Intent: "pi_other"}.Refunded(day(1)))
			s.ExpectAlerts()
			if asked := s.API.Requests(); len(slices.DeleteFunc(asked, func(path string) bool { return path != "charges/ch_other" })) > 1 {
				s.T.Error("the charge was read more than once")
			}
			s.Advance(2 * time.Hour)
			s.Expect(oneYearPaid)
			s.ExpectAlerts(rules.AlertUnplacedRefund)
		},
	})
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"without invoice_payment.paid, the API says which invoice was disputed": func(s *stripeShop) {
			s.Emit(first.Paid()[:1], first.Charge().Disputed("lost", day(30)))
			s.Expect("yearly cancelled")
		},
	})
}

func TestStripeDisputesOverWooCommerceOrders(t *testing.T) {
	charge := testkit.StripeCharge{ID: "ch_order100", Intent: "pi_unknown"}
	stripeScenarios(t, anyKey, map[string]func(*stripeShop){
		"a dispute holds the license until it is closed": func(s *stripeShop) {
			s.Send(order(100, day(0), forms))
			s.Emit(charge.Disputed("needs_response", day(5)))
			s.Expect("standard suspended 2027-07-01 3 seats")
			s.Emit(charge.Disputed("prevented", day(6)))
			s.Expect(boughtOnce)
		},
		"a dispute that is lost before the order arrives leaves no license": func(s *stripeShop) {
			s.Emit(charge.Disputed("lost", day(5)))
			s.Send(order(100, day(0), forms))
			s.SetClock(day(6))
			s.Expect()
			s.ExpectAlerts()
		},
		"a refund that both stores report is taken off once": func(s *stripeShop) {
			renewal := order(100, day(350), forms)
			s.Send(order(1, day(0), forms), renewal)
			s.Emit(charge.Refunded(day(351)))
			s.Expect(boughtOnce)
			s.Send(renewal.Then("refunded", day(351)))
			s.Expect(boughtOnce)
		},
		"another shop's order 100 on the same account is not ours": func(s *stripeShop) {
			s.Send(order(100, day(0), forms))
			theirs := testkit.StripeCharge{ID: "ch_elsewhere", Intent: "pi_elsewhere"}.Disputed("lost", day(5))
			theirs[0].Object.(testkit.RawStripe)["metadata"] = object{"order_id": "100"}
			s.Emit(theirs)
			s.Expect(boughtOnce)
		},
	})
}
