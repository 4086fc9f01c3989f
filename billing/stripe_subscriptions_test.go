package billing_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"keybridge/billing/rules"
	"keybridge/billing/stripe"
	"keybridge/test/testkit"
)

// subscribeAtStripe sends a new subscription to one price, and its first invoice.
func subscribeAtStripe(s *stripeShop, price string) testkit.StripeSubscription {
	s.T.Helper()
	sub := stripeBuyer.Subscribes("sub_1", day(0), price)
	first := sub.Bills("in_1", day(0))
	s.Emit(sub.Is("incomplete", day(0)), first.Paid(), sub.Is("active", day(0)))
	return sub
}

func stripeTrial() testkit.StripeSubscription {
	sub := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceBackup)
	sub.TrialEnd = day(14)
	return sub
}

func TestStripeSubscriptions(t *testing.T) {
	sub := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceBackup)
	first := sub.Bills("in_1", day(0))
	stripeScenarios(t, anyKey, map[string]func(*stripeShop){
		"a paid invoice is enough, and a late incomplete snapshot leaves it active": func(s *stripeShop) {
			twin := first.Paid()[:1]
			twin[0].Type = "invoice.payment_succeeded"
			s.Emit(first.Paid(), twin)
			l := s.ExpectOne(oneYearPaid)
			s.Emit(sub.Is("incomplete", day(0).Add(time.Second)))
			s.Expect(oneYearPaid)
			s.ExpectEvents(l.ID, "license.created", 1)
			expectOwner(s.Server, l.ID, "ann@example.com")
			s.SetClock(day(1))
			s.ExpectAlerts()
		},
		"the subscription's own period proves no payment": func(s *stripeShop) {
			s.Emit(sub.Is("active", day(0)))
			s.Expect()
			s.Emit(first.Paid(), sub.Is("active", day(365)))
			s.Expect("yearly expired 2027-07-01 2 seats renews")
			s.Emit(sub.Bills("in_2", day(365)).Paid())
			s.Expect(twoYearsPaid)
		},
		"an incomplete subscription that expires grants nothing": func(s *stripeShop) {
			s.Emit(stripeTrial().Is("incomplete", day(0)), stripeTrial().Is("incomplete_expired", day(1)))
			s.Expect()
		},
		"an old invoice that is paid late takes no time away": func(s *stripeShop) {
			late := first
			late.PaidAt = day(366)
			s.Emit(sub.Bills("in_2", day(365)).Paid(), late.Paid())
			s.Expect(twoYearsPaid)
		},
		"past due, unpaid and paused let the date pass": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			for i, status := range []string{"past_due", "unpaid", "paused"} {
				s.Emit(sub.Is(status, day(10+i)))
				s.Expect(oneYearPaid)
			}
			s.SetClock(day(400))
			s.Expect("yearly expired 2027-07-01 2 seats renews")
		},
		"either way of planning a cancellation stops auto-renewal until it is withdrawn": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			portal, api := sub, sub
			portal.CancelAt, api.AtPeriodEnd = day(365), true
			for i, leaving := range []testkit.StripeSubscription{portal, api} {
				s.Emit(leaving.Is("active", day(10+2*i)))
				s.Expect("yearly active 2027-07-01 2 seats")
				s.Emit(sub.Is("active", day(11+2*i)))
				s.Expect(oneYearPaid)
			}
		},
		"a cancellation ends the license then, and no snapshot revives it": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			s.Emit(sub.Is("canceled", day(10)))
			s.Post(sub.Is("active", day(11)))
			s.SetClock(day(40))
			s.Expect("yearly expired 2026-07-11 2 seats")
		},
		"a cancellation after failed renewals adds no time, and coming back keeps the key": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			s.Emit(sub.Is("past_due", day(365)), sub.Is("canceled", day(395)))
			s.SetClock(day(400))
			s.Expect("yearly expired 2027-07-01 2 seats")
			s.Emit(stripeBuyer.Subscribes("sub_2", day(400), testkit.PriceBackup).Bills("in_2", day(400)).Paid())
			s.Expect("yearly active 2028-08-05 2 seats renews")
		},
		"a one-off item on the invoice is a purchase of its own": func(s *stripeShop) {
			mixed := first
			mixed.Lines = slices.Concat([]stripeLine{{Price: testkit.PriceForms, From: day(0), Through: day(900)}}, first.Lines)
			s.Emit(mixed.Paid())
			s.Expect(oneYearPaid, boughtOnce)
		},
		"the lines of a tiered price add up": func(s *stripeShop) {
			tiered := first
			tiered.Lines = slices.Concat(first.Lines, first.Lines)
			tiered.Lines[1].Quantity = 2
			s.Emit(tiered.Paid())
			s.Expect("yearly active 2027-07-01 6 seats renews")
		},
		"the address follows the customer, and an old invoice does not bring back the old one": func(s *stripeShop) {
			subscribeAtStripe(s, testkit.PriceBackup)
			s.Emit(testkit.StripeCustomer{ID: "cus_ann", Email: "new@example.com"}.Updated(day(5)), first.Paid())
			s.SetClock(day(500))
			expectOwner(s.Server, 1, "new@example.com")
		},
	})
}

func TestStripePlanChanges(t *testing.T) {
	const onStarter, onPro = "starter active 2027-07-01 1 seats renews", "pro active 2027-07-01 10 seats renews"
	stripeScenarios(t, anyKey, map[string]func(*stripeShop){
		"the newer of invoice and snapshot sets plan and quantity, and the sites stay": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceStarter)
			key := s.ExpectOne(onStarter).Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			sub, upgrade := sub.Switch("in_2", stripeLine{Price: testkit.PricePro}, day(10), day(365))
			s.Emit(upgrade.Paid())
			s.Expect(onPro)
			sub, _ = sub.Switch("", stripeLine{Price: testkit.PriceStarter, Quantity: 3}, day(20), day(365))
			s.Emit(sub.Is("active", day(20)), upgrade.Paid())
			s.Expect("starter active 2027-07-01 3 seats renews")
			s.ExpectVerdict(key, "example.com", "valid")
			s.ExpectAlerts()
		},
		"a switch that replaces the item keeps the key, also when the one before is missing": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceStarter)
			sub, _ = sub.Switch("in_2", stripeLine{Item: "si_2", Price: testkit.PriceBackup}, day(10), day(365))
			_, upgrade := sub.Switch("in_3", stripeLine{Item: "si_3", Price: testkit.PricePro}, day(20), day(365))
			s.Emit(upgrade.Paid())
			s.Expect(onPro)
		},
		"a switch leaves the subscription's other items alone": func(s *stripeShop) {
			sub := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceStarter, testkit.PriceBackup)
			_, upgrade := sub.Switch("in_2", stripeLine{Item: "si_2", Price: testkit.PricePro}, day(10), day(365))
			s.Emit(sub.Bills("in_1", day(0)).Paid(), upgrade.Paid())
			s.Expect(onPro, oneYearPaid)
		},
		"prorations that lead a renewal's invoice are passed over": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceStarter)
			sub, upgrade := sub.Switch("", stripeLine{Price: testkit.PricePro}, day(10), day(365))
			renewal := sub.Bills("in_2", day(365))
			renewal.Lines = slices.Concat(upgrade.Lines, renewal.Lines)
			s.Emit(renewal.Paid())
			s.Expect("pro active 2028-07-01 10 seats renews")
		},
	})

	truncated := func(sub testkit.StripeSubscription) testkit.StripeInvoice {
		_, upgrade := sub.Switch("", stripeLine{Price: testkit.PricePro}, day(10), day(365))
		renewal := sub.Bills("in_2", day(365))
		renewal.Lines, renewal.Hidden = slices.Concat(upgrade.Lines[:1], renewal.Lines), 1
		return renewal
	}
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"the lines that an event leaves out are read from the API": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceBackup)
			s.Emit(truncated(sub).Paid(), truncated(sub).Paid())
			s.Expect(twoYearsPaid)
			s.ExpectAlerts()
		},
		"of two changes in one second, the API says which came last": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceStarter)
			bigger, _ := sub.Switch("", stripeLine{Price: testkit.PricePro}, day(10), day(365))
			s.Emit(bigger.Is("active", day(10)))
			s.Post(sub.Is("active", day(10)))
			s.Settle()
			s.Expect(onPro)
		},
	})
	stripeScenarios(t, keyless, map[string]func(*stripeShop){
		"lines that are left out raise an alert, until a retry with the key": func(s *stripeShop) {
			sub := subscribeAtStripe(s, testkit.PriceBackup)
			s.Emit(truncated(sub).Paid()[:1])
			s.ExpectAlerts(stripe.AlertNeedsKey)
			s = withKeyAdded(s)
			retryStripeDelivery(s, lastStripeDelivery(s.Server).ID)
			s.Expect(twoYearsPaid)
			s.ExpectAlerts()
		},
	})
}

func TestStripeTrials(t *testing.T) {
	sub := stripeTrial()
	free := sub.Bills("in_0", day(0))
	stripeScenarios(t, anyKey, map[string]func(*stripeShop){
		"an invoice of 0 is a trial to its end, and the first paid one promotes it": func(s *stripeShop) {
			s.Emit(free.Paid())
			s.Expect()
			s.Emit(sub.Is("trialing", day(0)))
			key := s.ExpectOne(inTrial).Key
			s.Emit(sub.Is("active", day(14)))
			s.Expect("yearly expired 2026-07-15 2 seats renews")
			s.Emit(sub.Bills("in_1", day(14)).Paid())
			if s.ExpectOne("yearly active 2027-07-15 2 seats renews").Key != key {
				s.T.Error("the key has changed")
			}
		},
		"a change of plan during a trial is no payment": func(s *stripeShop) {
			change := sub.Bills("in_1", day(3))
			change.Reason = "subscription_update"
			s.Emit(change.Paid(), sub.Is("incomplete", day(0)))
			s.Expect()
			s.Emit(sub.Is("trialing", day(3)))
			s.Expect(inTrial)
		},
		"a trial that is cancelled ends then": func(s *stripeShop) {
			s.Emit(sub.Is("trialing", day(0)), free.Paid(), sub.Is("canceled", day(3)))
			s.Expect("yearly expired 2026-07-04 2 seats")
		},
		"an invoice of 0 without a trial is a paid period": func(s *stripeShop) {
			gift := stripeBuyer.Subscribes("sub_1", day(0), testkit.PriceBackup)
			gift.Items[0].Free = true
			s.Emit(gift.Bills("in_1", day(0)).Paid())
			s.Expect()
			s.Emit(gift.Is("active", day(0)))
			s.Expect(oneYearPaid)
			s.Emit(gift.Bills("in_2", day(365)).Paid())
			s.Expect(twoYearsPaid)
		},
	})
	stripeScenarios(t, keyed, map[string]func(*stripeShop){
		"the customer is read before the license is chosen": func(s *stripeShop) {
			s.Issue("acme-backup", "yearly", object{"email": "ann@example.com", "expires_at": day(5)})
			s.Emit(sub.Is("trialing", day(0)))
			if all := s.AllLicenses(); len(all) != 1 {
				s.T.Fatalf("licenses %v, want the one that Ann had", all)
			}
			s.ExpectAlerts()
		},
		"a customer that Stripe does not know holds up no license": func(s *stripeShop) {
			s.API.Fail("customers", http.StatusNotFound)
			s.Emit(sub.Is("trialing", day(0)))
			s.Expect(inTrial)
			s.ExpectAlerts(rules.AlertNoAddress)
		},
	})
	session := testkit.StripeSession{ID: "cs_1", Customer: stripeBuyer, Created: day(0), Subscription: sub.ID}
	fills := func(events []testkit.StripeEvent) func(*stripeShop) {
		return func(s *stripeShop) {
			s.Emit(sub.Is("trialing", day(0)))
			s.ExpectAlerts(rules.AlertNoAddress)
			s.Emit(events)
			expectOwner(s.Server, s.ExpectOne(inTrial).ID, "ann@example.com")
			s.ExpectAlerts()
		}
	}
	stripeScenarios(t, keyless, map[string]func(*stripeShop){
		"the session fills in the address": fills(session.Completed()),
		"the invoice fills in the address": fills(free.Paid()),
	})
}
