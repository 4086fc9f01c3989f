package transfer_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"keybridge/models"
	"keybridge/test/testkit"
)

func TestKeysOfRenewalOrders(t *testing.T) {
	began := order(1, day(-500), backup).By(4, "")
	subscription, renewal := began.Subscribe().Renew(3)
	nextSubscription, nextRenewal := subscription.Renew(5)
	const thisYear, nextYear = "yearly active 2027-02-16 2 seats renews", "yearly active 2028-02-16 2 seats renews"
	shopScenarios(t, map[string]func(vendor){
		"the newest of a key for each year goes on": func(v vendor) {
			v.bringsInOwnerless("year-one", 1, backup, -135)
			v.bringsInOwnerless("year-two", 3, backup, 230)
			v.syncs(began, renewal, subscription)
			v.wantOwners("buyer@example.com", "buyer@example.com")
			v.Send(nextRenewal, nextSubscription)
			v.Expect("yearly expired 2026-02-16 2 seats", nextYear)
		},
		"also when its order is the last to come": func(v vendor) {
			v.bringsInOwnerless("year-one", 1, backup, -135)
			v.bringsInOwnerless("year-two", 3, backup, 230)
			v.Send(subscription, began, renewal, nextRenewal, nextSubscription)
			equal(v.T, v.License(2).String(), nextYear)
		},
		"a subscription that comes before the order finds the key by its owner": func(v vendor) {
			v.bringsIn("acme-backup", 230, "", "3")
			v.Send(subscription)
			v.Expect(thisYear)
			v.syncs(began, renewal, subscription)
			v.Send(nextRenewal, nextSubscription)
			v.Expect(nextYear)
		},
		"a key without an owner is renewed once its order has come": func(v vendor) {
			v.bringsInOwnerless("old-key", 3, backup, 230)
			v.Send(subscription, renewal, nextRenewal, nextSubscription)
			equal(v.T, v.License(1).String(), nextYear)
		},
	})
}

func TestMoreKeysThanUnits(t *testing.T) {
	shopScenarios(t, map[string]func(vendor){
		"all get the owner, and fall with a refund": func(v vendor) {
			v.bringsInOwnerless("key-a", 1, forms, 335)
			v.bringsInOwnerless("key-b", 1, forms, 335)
			o := order(1, day(-30), forms)
			v.Send(o, o.Then("processing", day(-1)))
			v.Expect(slices.Repeat([]string{"standard active 2027-06-01 3 seats"}, 2)...)
			v.wantOwners("buyer@example.com", "buyer@example.com")
			v.Send(o.Then("refunded", day(0)))
			v.Expect("standard cancelled", "standard cancelled")
			v.Send(o.Then("completed", day(1)))
			equal(v.T, len(v.AllLicenses()), 3)
		},
		"all are renewed": func(v vendor) {
			v.bringsInOwnerless("key-a", 1, backup, 365)
			v.bringsInOwnerless("key-b", 1, backup, 365)
			v.Send(order(1, day(0), backup).Subscribe().Renew(3))
			v.Expect(slices.Repeat([]string{"yearly active 2028-07-01 2 seats renews"}, 2)...)
		},
		"but a unit that is given up stops its key": func(v vendor) {
			v.bringsInOwnerless("key-a", 1, backup, 365)
			v.bringsInOwnerless("key-b", 1, backup, 365)
			two, one := order(1, day(0), backup).Subscribe(), order(1, day(0), backup).Subscribe()
			two.Lines[0].Quantity = 2
			v.Send(two)
			v.Send(one.Renew(3))
			v.Expect("yearly active 2028-07-01 2 seats renews", "yearly active 2027-07-01 2 seats")
		},
	})
}

func TestMoreUnitsThanKeys(t *testing.T) {
	shopScenarios(t, map[string]func(vendor){
		"the first key gets the unit that is added": func(v vendor) {
			v.bringsInOwnerless("key-a", 1, backup, 365)
			v.bringsInOwnerless("key-b", 1, backup, 365)
			two, three := order(1, day(0), backup).Subscribe(), order(1, day(0), backup).Subscribe()
			two.Lines[0].Quantity, three.Lines[0].Quantity = 2, 3
			v.Send(two)
			v.Send(three.Renew(3))
			v.Expect("yearly active 2028-07-01 4 seats renews", "yearly active 2028-07-01 2 seats renews")
		},
		"and all fall with a refund": func(v vendor) {
			v.bringsInOwnerless("key-a", 1, forms, 335)
			v.bringsInOwnerless("key-b", 1, forms, 335)
			o := order(1, day(-30), forms)
			o.Lines[0].Quantity = 3
			v.Send(o)
			v.Expect("standard active 2027-06-01 6 seats", "standard active 2027-06-01 3 seats")
			v.Send(o.Then("refunded", day(0)))
			v.Expect("standard cancelled", "standard cancelled")
		},
	})
}

func TestRefundingOneOfThreeUnits(t *testing.T) {
	const kept = "standard active 2027-06-01 3 seats"
	three := order(1, day(-30), forms)
	three.Lines[0].ID, three.Lines[0].Quantity = 11, 3
	refundsOne := func(v vendor) {
		refunded := three.Then("completed", day(-1))
		refunded.Refunds = []int{7}
		v.shop.Refund(1, 7, map[int]int{three.Lines[0].ID: 1})
		v.syncs(refunded)
	}
	file := func(column string, cells ...string) string {
		file := "order_id,product_id,expires_at,license_key," + column + "\n"
		for i, cell := range cells {
			file += fmt.Sprintf("1,%d,%s,key-%d,%s\n", forms, dateOf(335), i, cell)
		}
		return file
	}
	shopScenarios(t, map[string]func(vendor){
		"spares the key that the file shows in use": func(v vendor) {
			imports(v.server, file("times_activated", "", "", "1"))
			refundsOne(v)
			v.Expect(kept, kept, "standard cancelled")
			exports(v.server, "key-2,acme-forms-pro,standard,active")
			v.movesOn()
		},
		"takes no second key beside a disabled one": func(v vendor) {
			imports(v.server, file("status", "DISABLED", "DELIVERED", "DELIVERED"))
			refundsOne(v)
			v.Expect("standard cancelled", kept, kept)
		},
		"lowers the limit of a key for all three, once": func(v vendor) {
			imports(v.server, file("activations_limit", "9"))
			v.syncs(three)
			refundsOne(v)
			v.Expect("standard active 2027-06-01 6 seats")
			v.movesOn()
		},
	})
}

func TestReadingOwners(t *testing.T) {
	shopScenarios(t, map[string]func(vendor){
		"issues nothing, and tells nobody": func(v vendor) {
			v.shop.Put(order(1, day(-2), forms, personal), order(2, day(-100), backup).By(4, "al@example.com"))
			v.bringsInOwnerless("key-a", 1, forms, 363)
			v.bringsInOwnerless("key-b", 1, forms, 363)
			v.bringsInOwnerless("key-c", 2, backup, 265)
			v.readsOwners()
			v.wantOwners("buyer@example.com", "buyer@example.com", "al@example.com")
			equal(v.T, v.count(&models.Event{}, "NOT quiet OR NOT read_for_webhooks")+v.count(&models.Fact{}, "TRUE")+v.count(&models.OrderNote{}, "TRUE"), 0)
			v.readsOwners()
			equal(v.T, strings.Join(v.shop.Requests(), ", "), "GET orders/1, GET orders/2")
		},
		"gives way to an address that the shop corrects, but not over an admin's": func(v vendor) {
			v.shop.Put(order(1, day(-2), forms).By(0, "bob@gmial.example"), order(2, day(-2), personal).By(0, "bob@gmial.example"))
			v.bringsInOwnerless("key-a", 1, forms, 363)
			v.bringsInOwnerless("key-b", 2, personal, 363)
			v.readsOwners()
			v.Edit(2, testkit.Object{"email": "chosen@example.com"}).Want(http.StatusOK)
			v.Send(order(1, day(-2), forms).By(0, "bob@example.com"), order(2, day(-2), personal).By(0, "bob@example.com"))
			v.wantOwners("bob@example.com", "chosen@example.com")
		},
		"brings back nobody who was erased": func(v vendor) {
			v.shop.Put(order(1, day(-2), forms))
			v.bringsInOwnerless("old-key", 1, forms, 363)
			v.readsOwners()
			v.Admin(http.MethodPost, "/licenses/1/erase-customer", nil).Want(http.StatusOK)
			v.readsOwners()
			v.wantOwners("")
		},
	})
}
