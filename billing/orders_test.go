package billing_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"keybridge/models"
	"keybridge/test/testkit"
)

const firstYear = "standard active 2027-07-01 3 seats"

func purchase(s *server, source string) (p models.Purchase) {
	s.T.Helper()
	s.Must(s.DB.Read(s.T.Context()).Where("source = ?", source).Take(&p).Error)
	return p
}

func TestOneOffOrders(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"completed, processing, completed and sent again gives one license and one piece of news": func(s *server) {
			o := order(1, day(0), forms)
			last := o.Then("completed", day(0).Add(2*time.Minute))
			s.Send(o, o.Then("processing", day(0).Add(time.Minute)), last, last)
			if events := s.EventTypes(s.ExpectOne(firstYear).ID); len(events) != 1 {
				s.T.Errorf("events %v", events)
			}
		},
		"an order that goes back to unpaid is held until it is paid again": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o.Then("on-hold", day(1)), o)
			s.Expect("standard suspended 2027-07-01 3 seats")
			s.Send(o.Then("completed", day(2)))
			s.Expect(firstYear)
		},
		"of two snapshots of one second the later arrival wins, even when the first is retried": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o.Then("on-hold", day(0)), o)
			s.Admin(http.MethodPost, "/deliveries/1/retry", nil).Want(http.StatusOK)
			s.Settle()
			s.Expect(firstYear)
		},
		"an order paid again after its refund gets a new key": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o, o.Then("refunded", day(1)), o.Then("pending", day(2)))
			s.Expect("standard cancelled")
			s.Send(o.Then("completed", day(3)), o.Then("completed", day(4)))
			s.Expect("standard cancelled", firstYear)
		},
		"a license that an admin cancelled does not come back with its order": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o.Then("processing", day(0)))
			s.Edit(1, object{"status": "cancelled"}).Want(http.StatusOK)
			s.Send(o.Then("completed", day(1)))
			s.Expect("standard cancelled")
		},
		"an order first seen refunded gets nothing": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o.Then("refunded", day(1)), o)
			s.Expect()
		},
		"a partial refund changes nothing and says so once": func(s *server) {
			o := order(1, day(0), forms)
			refunded := o.Then("completed", day(1))
			refunded.Refunds = []int{7}
			s.Send(o, refunded, refunded.Then("completed", day(2)))
			s.Expect(firstYear)
			s.ExpectAlerts("unplaced_refund")
		},
		"a status of some plugin changes nothing, and hides no older snapshot": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o.Then("shipped", day(1)), o.Then("trash", day(2)))
			s.Expect()
			s.ExpectAlerts("unknown_order_status")
			s.Send(o, o.Then("shipped", day(3)))
			s.Expect(firstYear)
			s.ExpectAlerts()
		},
		"a line that an admin replaces keeps its key": func(s *server) {
			o := order(1, day(0), forms, personal)
			edited := o.Then("completed", day(1))
			edited.Lines = []line{{ID: 77, Item: forms, Quantity: 2}}
			s.Send(o, edited)
			s.Expect("standard active 2027-07-01 6 seats", "personal cancelled")
		},
		"editing a plan's term moves no date": func(s *server) {
			o := order(1, day(0), gallery)
			s.Send(o)
			s.ApplyCatalog("products: [{slug: acme-gallery, plans: [{slug: standard, seats: 1, term: 30d, woocommerce: [25]}]}]")
			s.Send(o.Then("on-hold", day(1)), o.Then("completed", day(2)))
			s.Expect("standard active lifetime 1 seats")
		},
		"a late mapping loses nothing": func(s *server) {
			s.Send(order(1, day(0), 555, testkit.ItemShirt), order(2, day(0), 555).By(0, "second@example.com"))
			s.ExpectAlerts("unmapped_item")
			s.ApplyCatalog("products: [{slug: late, plans: [{slug: solo, seats: 1, term: 6m, woocommerce: [555]}]}]")
			s.Advance(time.Minute)
			s.Expect("solo active 2027-01-01 1 seats", "solo active 2027-01-01 1 seats")
			s.ExpectAlerts()
		},
		"an item that was ignored may be mapped later": func(s *server) {
			s.Send(order(1, day(0), testkit.ItemShirt))
			s.ApplyCatalog("products: [{slug: late, plans: [{slug: solo, seats: 1, term: 6m, woocommerce: [26]}]}]")
			s.Advance(time.Minute)
			s.Expect("solo active 2027-01-01 1 seats")
		},
		"a product deleted from the store was still bought": func(s *server) {
			s.Send(order(1, day(0), 0).Then("completed", day(1)), order(1, day(0), forms))
			s.Expect(firstYear)
		},
		"a purchase that is a week old when first seen is no news": func(s *server) {
			s.Send(order(1, day(-8), forms), order(2, day(-6), personal))
			var quiet []bool
			s.Must(s.DB.Read(s.T.Context()).Model(&models.Event{}).Order("id").Pluck("quiet", &quiet).Error)
			if fmt.Sprint(quiet) != "[true false]" {
				s.T.Errorf("quiet: %v", quiet)
			}
		},
	})
}

func TestBuyingAgain(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"within 60 days of expiry renews, and loses no time": func(s *server) {
			s.Send(order(1, day(0), forms), order(2, day(305), forms))
			s.ExpectEvents(s.ExpectOne("standard active 2028-07-01 3 seats").ID, "license.renewed", 1)
		},
		"earlier gives a second license": func(s *server) {
			s.Send(order(1, day(0), forms), order(2, day(304), forms))
			s.Expect(firstYear, "standard active 2028-05-01 3 seats")
		},
		"after expiry starts from the payment": func(s *server) {
			s.Send(order(1, day(0), forms))
			s.SetClock(day(400))
			s.Send(order(2, day(400), forms))
			s.Expect("standard active 2028-08-05 3 seats")
		},
		"a license that ends at midnight is valid until its renewal in the morning": func(s *server) {
			midnight := day(0).Add(-12 * time.Hour)
			s.Send(order(1, midnight, forms))
			key := s.ExpectOne(firstYear).Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			s.SetClock(midnight.AddDate(1, 0, 0).Add(3 * time.Hour))
			s.ExpectVerdict(key, "example.com", "valid")
			s.Advance(3 * time.Hour)
			s.Send(order(2, s.Now(), forms))
			s.SetClock(day(380))
			s.ExpectVerdict(key, "example.com", "valid")
		},
		"a renewal paid twice and refunded once adds one term": func(s *server) {
			twice := order(3, day(350).Add(time.Minute), forms)
			s.Send(order(1, day(0), forms), order(2, day(350), forms), twice, twice.Then("refunded", day(351)))
			s.Expect("standard active 2028-07-01 3 seats", "standard cancelled")
		},
		"a bigger plan upgrades at any time, and its refund takes that off": func(s *server) {
			upgrade := order(2, day(10), agency)
			s.Send(order(1, day(0), personal), upgrade)
			s.Expect("agency active 2028-07-01 unlimited seats")
			s.Send(upgrade.Then("refunded", day(11)))
			s.Expect("personal active 2027-07-01 1 seats")
		},
		"fewer seats never renew": func(s *server) {
			s.Send(order(1, day(0), business), order(2, day(360), personal))
			s.Expect("business active 2027-07-01 5 seats", "personal active 2028-06-26 1 seats")
		},
		"a lifetime license is upgraded only by a lifetime plan": func(s *server) {
			s.ApplyCatalog(`products: [{slug: acme-gallery, plans: [
				{slug: year, seats: 5, term: 1y, woocommerce: [501]}, {slug: ever, seats: 3, term: lifetime, woocommerce: [502]}]}]`)
			s.Send(order(1, day(0), gallery), order(2, day(0), 501), order(3, day(0), 502))
			s.Expect("ever active lifetime 3 seats", "year active 2027-07-01 5 seats")
		},
		"lines of one order never extend each other": func(s *server) {
			s.Send(order(1, day(0), personal, business))
			s.Expect("personal active 2027-07-01 1 seats", "business active 2027-07-01 5 seats")
		},
		"a product may always sell a new license": func(s *server) {
			s.ApplyCatalog("products: [{slug: each, repeat_purchase: new, plans: [{slug: month, seats: 1, term: 30d, woocommerce: [501]}]}]")
			s.Send(order(1, day(0), 501), order(2, day(1), 501))
			s.Expect("month active 2026-07-31 1 seats", "month active 2026-08-01 1 seats")
		},
		"a held license is not renewed": func(s *server) {
			s.Send(order(1, day(0), forms))
			s.Edit(1, object{"status": "suspended"}).Want(http.StatusOK)
			s.Send(order(2, day(365), forms))
			s.Expect("standard suspended 2027-07-01 3 seats", "standard active 2028-07-01 3 seats")
		},
		"a trial is promoted with its key and sites, from the payment": func(s *server) {
			s.Request(http.MethodPost, "/v1/trials", object{"product": "acme-forms-pro", "email": "Buyer@Example.com"}).Want(http.StatusAccepted)
			key := s.ExpectOne("standard trial 2026-07-15 3 seats").Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			paid := order(1, day(2), forms)
			s.Send(paid)
			s.Expect("standard active 2027-07-03 3 seats")
			s.ExpectVerdict(key, "example.com", "valid")
			s.Send(paid.Then("refunded", day(3)))
			s.ExpectVerdict(key, "example.com", "revoked")
		},
		"a trial that was suspended still counts as never paid": func(s *server) {
			s.Issue("acme-forms-pro", "standard", object{"email": "buyer@example.com", "trial": true, "expires_at": day(100)})
			s.Edit(1, object{"status": "suspended"}).Want(http.StatusOK)
			s.Edit(1, object{"status": "active"}).Want(http.StatusOK)
			s.Send(order(1, day(0), forms))
			s.Expect(firstYear)
		},
		"a renewal is added to an admin's expiry, and its refund returns there": func(s *server) {
			first, renewal := order(1, day(0), forms), order(2, day(0), forms)
			s.Send(first)
			s.Edit(1, object{"expires_at": day(30), "seats": 7}).Want(http.StatusOK)
			s.Send(first.Then("on-hold", day(1)), first.Then("completed", day(2)))
			s.Expect("standard active 2026-07-31 7 seats")
			s.Send(renewal)
			s.Expect("standard active 2027-07-31 7 seats")
			s.Send(renewal.Then("refunded", day(3)))
			s.Expect("standard active 2026-07-31 7 seats")
		},
		"a license given by hand outlives the refund of its renewal": func(s *server) {
			s.Issue("acme-forms-pro", "standard", object{"email": "buyer@example.com", "expires_at": day(30)})
			renewal := order(1, day(0), forms)
			s.Send(renewal, renewal.Then("refunded", day(1)))
			s.Expect("standard active 2026-07-31 3 seats")
		},
	})
}

func TestWhoOwnsALicense(t *testing.T) {
	owner := func(s *server, want string) {
		s.T.Helper()
		if got := s.License(1).Customer.Email; got != want {
			s.T.Errorf("the owner is %q, want %q", got, want)
		}
	}
	scenarios(t, map[string]func(*server){
		"typing another's address renews their license, and neither takes it nor earns its key": func(s *server) {
			s.Send(order(1, day(0), forms).By(5, "owner@example.com"), order(2, day(360), forms).By(6, "OWNER@example.com"))
			s.Deliver("customer.updated", object{"id": 6, "email": "stranger@example.com", "date_modified_gmt": "2027-07-01T00:00:00"})
			s.Expect("standard active 2028-07-01 3 seats")
			owner(s, "owner@example.com")
			if purchase(s, "woocommerce/order/1").ByAddress || !purchase(s, "woocommerce/order/2").ByAddress {
				s.T.Error("only the first buyer may see the key")
			}
		},
		"an account renews its license under any address": func(s *server) {
			s.Send(order(1, day(0), forms).By(5, "old@example.com"), order(2, day(360), forms).By(5, "new@example.com"))
			s.Expect("standard active 2028-07-01 3 seats")
			owner(s, "old@example.com")
			if purchase(s, "woocommerce/order/2").ByAddress {
				s.T.Error("the owner may see the key")
			}
		},
		"an account without an address renews its own license, and no other that has none": func(s *server) {
			s.Send(order(1, day(0), forms).By(5, "-"), order(2, day(0), forms).By(6, "-"), order(3, day(360), forms).By(6, "-"))
			s.Expect(firstYear, "standard active 2028-07-01 3 seats")
		},
		"a purchase without an address gets its license, and later its owner": func(s *server) {
			o := order(1, day(0), forms).By(0, "-")
			s.Send(o, order(2, day(360), forms).By(0, "-"))
			s.Expect(firstYear, "standard active 2028-06-26 3 seats")
			s.Send(o.By(0, "found@example.com").Then("completed", day(1)))
			owner(s, "found@example.com")
			s.ExpectAlerts("no_address")
		},
		"an address that no mail can reach is an alert": func(s *server) {
			s.Send(order(1, day(0), forms).By(0, "a@example.com, b@example.com"))
			s.ExpectAlerts("no_address")
		},
		"a renewal under a mistyped address is brought to an admin": func(s *server) {
			renewal := order(2, day(360), forms)
			s.Send(order(1, day(0), forms), renewal, renewal.By(0, "other@example.com").Then("completed", day(361)))
			owner(s, "buyer@example.com")
			s.ExpectAlerts("address_corrected")
		},
		"an owner set by an admin stays": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o)
			s.Edit(1, object{"email": "right@example.com"}).Want(http.StatusOK)
			s.Send(o.By(0, "other@example.com").Then("completed", day(1)))
			owner(s, "right@example.com")
		},
	})
}

func TestAddons(t *testing.T) {
	const withAddon = "standard active 2027-07-01 5 seats"
	scenarios(t, map[string]func(*server){
		"go to the license of their own order": func(s *server) {
			s.Send(order(1, day(0), forms), order(2, day(0), addon, forms))
			s.Expect(firstYear, withAddon)
		},
		"go to the only license, last through its renewal, and are taken off by a refund": func(s *server) {
			extra := order(2, day(1), addon)
			s.Send(order(1, day(0), forms), extra, order(3, day(360), forms))
			s.Expect("standard active 2028-07-01 5 seats")
			s.Send(extra.Then("refunded", day(361)))
			s.Expect("standard active 2028-07-01 3 seats")
		},
		"find a license whose order arrives late": func(s *server) {
			s.Send(order(2, day(1), addon))
			s.ExpectAlerts("unplaced_addon")
			s.Send(order(1, day(0), forms))
			s.Expect(withAddon)
			s.ExpectAlerts()
		},
		"wait for the subscription of their own order": func(s *server) {
			o := order(1, day(0), forms, addon)
			o.Lines[0].Meta = object{"_wcsatt_scheme": "1_year"}
			subscription := o.Subscribe()
			subscription.Lines = subscription.Lines[:1]
			s.Send(o)
			s.ExpectAlerts()
			s.Send(subscription)
			s.Expect(withAddon + " renews")
		},
		"go to the subscription that their order switches": func(s *server) {
			sub := order(1, day(0), forms).Subscribe()
			upgrade := order(3, day(1), forms, addon)
			upgrade.Meta = object{"_subscription_switch": "2", "_subscription_switch_data": object{"2": object{"switches": object{"30": object{}}}}}
			s.Send(sub, upgrade, sub.Then("active", day(1)))
			s.Expect(withAddon + " renews")
		},
		"follow to the new license of an order that is paid again": func(s *server) {
			o := order(1, day(0), forms)
			s.Send(o, order(2, day(1), addon), o.Then("cancelled", day(2)), o.Then("completed", day(3)))
			s.Expect("standard cancelled", withAddon)
		},
		"are placed by an admin when several licenses fit": func(s *server) {
			extra := order(3, day(1), addon)
			s.Send(order(1, day(0), forms), order(2, day(0), forms, personal), extra)
			s.Admin(http.MethodPost, "/alerts/1/place", object{"license_id": 3}).Want(http.StatusBadRequest)
			s.Admin(http.MethodPost, "/alerts/1/place", object{"license_id": 2}).Want(http.StatusOK)
			s.Send(extra.Then("completed", day(2)))
			s.Expect(firstYear, withAddon, "personal active 2027-07-01 1 seats")
			s.ExpectAlerts()
		},
	})
}
