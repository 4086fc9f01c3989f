package transfer_test

import (
	"net/http"
	"testing"
)

func TestAnAddressAloneTakesNoImportedKey(t *testing.T) {
	staysTheOwners := func(account int, tiedTo string) func(vendor) {
		return func(v vendor) {
			v.bringsIn("acme-forms-pro", 800, "", tiedTo)
			typed := order(2, day(-2), forms).By(account, "buyer@example.com")
			v.syncs(order(1, day(-300), forms), typed)
			receipt, err := v.Billing.OrderReceipt(v.T.Context(), "2", "wc_order_2")
			v.Must(err)
			equal(v.T, receipt.Licenses[0].Key, "")

			v.Send(typed.By(account, "other@example.com").Then("completed", day(0)))
			v.Deliver("customer.updated", object{"id": 9, "email": "other@example.com", "date_created_gmt": "2026-07-01T12:00:00", "date_modified_gmt": "2026-07-01T12:00:00"})
			v.wantOwners("buyer@example.com")
		}
	}
	shopScenarios(t, map[string]func(vendor){
		"when a guest corrects it":                           staysTheOwners(0, "1"),
		"when an account changes it":                         staysTheOwners(9, "1"),
		"when a guest corrects the order that the key names": staysTheOwners(0, "2"),
		"when an account paid the order that the key names":  staysTheOwners(9, "2"),
		"but a key that came without one follows its order": func(v vendor) {
			v.bringsInOwnerless("old-key", 1, forms, 335)
			o := order(1, day(-30), forms)
			v.Send(o, o.By(0, "right@example.com").Then("completed", day(0)))
			v.wantOwners("right@example.com")
		},
	})
}

func TestRefundsOfImportedKeys(t *testing.T) {
	first, renewal := order(1, day(-400), forms), order(2, day(-50), forms)
	shopScenarios(t, map[string]func(vendor){
		"an export names the first order that stands": func(v vendor) {
			v.syncs(first, renewal)
			v.syncs(first.Then("refunded", day(0)))
			exports(v.server, "PLG-2026070001,2,,\n")
			v.movesOn()
		},
		"a key that outlasts its refunded order stays, until its renewal is refunded too": func(v vendor) {
			v.bringsInOwnerless("old-key", 1, forms, 330)
			v.syncs(first.Then("refunded", day(-1)), renewal)
			v.Expect("standard active 2027-05-27 3 seats")
			v.ExpectAlerts(takenBack)
			exports(v.server, "PLG-2026070001,2,,\n")
			v.Send(renewal.Then("refunded", day(0)))
			v.Expect("standard cancelled")
		},
		"also when the refund comes later, and the renewal is never read": func(v vendor) {
			v.bringsIn("acme-forms-pro", 330, "", "1")
			v.Send(first)
			v.ExpectAlerts()
			v.Send(first.Then("refunded", day(0)))
			v.Expect("standard active 2027-05-27 3 seats")
			v.ExpectAlerts(takenBack)
		},
		"a refunded renewal that the expiry holds is brought to an admin": func(v vendor) {
			v.bringsIn("acme-forms-pro", 330, "", "1")
			v.Send(first, renewal, renewal.Then("refunded", day(0)))
			v.Expect("standard active 2027-05-27 3 seats")
			v.ExpectAlerts(takenBack)
		},
		"a subscription that is refunded and ended takes its key with it": func(v vendor) {
			v.bringsIn("acme-backup", 355, "", "1")
			began := order(1, day(-10), backup)
			v.Send(began, began.Subscribe(), began.Subscribe().Stop(day(0)), began.Then("refunded", day(0)))
			v.Expect("yearly cancelled")
		},
	})
}

func TestOrdersThatAnImportDoesNotName(t *testing.T) {
	shopScenarios(t, map[string]func(vendor){
		"a renewal from the week before is counted once": func(v vendor) {
			v.syncs(order(1, day(-360), forms), order(2, day(-3), forms))
			v.Expect("standard active 2027-07-06 3 seats")
			v.movesOn()
		},
		"also when its webhook comes before the named order": func(v vendor) {
			v.bringsIn("acme-forms-pro", 370, "", "1")
			v.Send(order(2, day(-3), forms), order(1, day(-360), forms))
			v.Expect("standard active 2027-07-06 3 seats")
		},
		"a renewal between export and import adds its year": func(v vendor) {
			v.bringsIn("acme-forms-pro", 5, "", "1")
			v.syncs(order(1, day(-360), forms), order(2, day(-1), forms))
			v.Expect("standard active 2027-07-06 3 seats")
		},
		"a purchase after the import is never held by its expiry": func(v vendor) {
			v.bringsIn("acme-forms-pro", 800, "", "1")
			v.SetClock(day(30))
			v.syncs(order(1, day(-300), forms), order(2, day(1), forms))
			v.Expect("standard active 2028-09-08 3 seats", "standard active 2027-07-02 3 seats")
		},
		"an earlier order gets no key of its own": func(v vendor) {
			v.bringsIn("acme-forms-pro", 345, "", "2")
			v.syncs(order(1, day(-380), forms), order(2, day(-20), forms))
			v.Expect("standard active 2027-06-11 3 seats")
		},
		"unless it is a second license that still runs": func(v vendor) {
			v.bringsIn("acme-forms-pro", 345, "", "2")
			v.syncs(order(1, day(-30), forms), order(2, day(-20), forms))
			v.Expect("standard active 2027-06-11 3 seats", "standard active 2027-06-01 3 seats")
		},
		"a larger plan is an upgrade": func(v vendor) {
			v.bringsIn("acme-seo", 800, "", "1")
			v.syncs(order(1, day(-300), personal), order(2, day(-20), business))
			v.Expect("business active 2029-09-08 5 seats")
		},
		"a larger quantity is a license of its own": func(v vendor) {
			v.bringsIn("acme-forms-pro", 800, "", "1")
			three := order(2, day(-20), forms)
			three.Lines[0].Quantity = 3
			v.syncs(order(1, day(-300), forms), three)
			v.Expect("standard active 2028-09-08 3 seats", "standard active 2027-06-11 9 seats")
		},
		"so is each order of a product that is never renewed": func(v vendor) {
			v.ApplyCatalog("products: [{slug: maps, repeat_purchase: new, plans: [{slug: solo, seats: 1, term: 1y, woocommerce: [70]}]}]")
			v.bringsIn("maps", 800, "", "1")
			v.syncs(order(1, day(-300), 70), order(2, day(-20), 70))
			v.Expect("solo active 2028-09-08 1 seats", "solo active 2027-06-11 1 seats")
		},
		"an upgrade to lifetime is counted once": func(v vendor) {
			v.ApplyCatalog("products: [{slug: maps, plans: [{slug: ever, seats: 5, term: lifetime, woocommerce: [71]}, {slug: solo, seats: 1, term: 1y, woocommerce: [70]}]}]")
			imports(v.server, "key,product,email,woocommerce_order\nold-key,maps,buyer@example.com,1\n")
			v.syncs(order(1, day(-300), 70), order(2, day(-20), 71))
			v.Expect("ever active lifetime 5 seats")
		},
		"an old order that is read late undoes no upgrade": func(v vendor) {
			v.bringsIn("acme-seo", 65, "", "1")
			v.Send(order(2, day(1), business), order(1, day(-300), personal))
			v.Expect("business active 2027-09-04 5 seats")
		},
	})
}

func TestAnImportedLimit(t *testing.T) {
	shopScenarios(t, map[string]func(vendor){
		"grows by a later add-on, until that is refunded": func(v vendor) {
			v.bringsIn("acme-forms-pro", 200, "4", "")
			more := order(1, day(1), addon)
			v.Send(more)
			v.Expect("standard active 2027-01-17 6 seats")
			v.Send(more.Then("refunded", day(2)))
			v.Expect("standard active 2027-01-17 4 seats")
		},
		"gives way to a larger plan, until that is refunded": func(v vendor) {
			v.bringsIn("acme-seo", 200, "2", "")
			upgrade := order(1, day(1), business)
			v.Send(upgrade)
			v.Expect("business active 2028-01-17 5 seats")
			v.Send(upgrade.Then("refunded", day(2)))
			v.Expect("personal active 2027-01-17 2 seats")
		},
		"outlasts a renewal": func(v vendor) {
			v.bringsIn("acme-forms-pro", 30, "12", "1")
			v.Send(order(1, day(-335), forms), order(2, day(1), forms))
			v.Expect("standard active 2027-07-31 12 seats")
		},
		"stays below the plan's when its order is read": func(v vendor) {
			v.bringsIn("acme-forms-pro", 30, "1", "1")
			v.Send(order(1, day(-335), forms))
			v.Expect("standard active 2026-07-31 1 seats")
		},
		"holds the add-ons and quantity that were bought before": func(v vendor) {
			two := order(1, day(-30), forms)
			two.Lines[0].Quantity = 2
			v.syncs(two, order(2, day(-20), addon))
			v.Expect("standard active 2027-06-01 8 seats")
			v.movesOn()
		},
		"ends when an admin sets the seats": func(v vendor) {
			v.bringsIn("acme-forms-pro", 200, "4", "")
			v.Edit(1, object{"seats": 9}).Want(http.StatusOK)
			v.Send(order(1, day(1), addon))
			v.Expect("standard active 2027-01-17 9 seats")
		},
	})
}
