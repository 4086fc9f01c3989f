package lifecycle_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"keybridge/lifecycle"
	"keybridge/models"
	"keybridge/test/testkit"
)

func TestOwners(t *testing.T) {
	const typo, right = "ann@exmaple.com", "ann@example.com"
	owner := func(s shop, id int64) string { return fmt.Sprint(s.License(id).Customer) }
	lastEntry := func(s shop, id int64) string {
		entries := testkit.List[struct{ Type, Detail string }](s.Server, fmt.Sprintf("/licenses/%d/events", id))
		entries = slices.DeleteFunc(entries, func(e struct{ Type, Detail string }) bool { return e.Type != "license.changed" })
		return entries[len(entries)-1].Detail
	}
	accountSays := func(s shop, email, on string) {
		s.Deliver("customer.updated", object{"id": 7, "email": email, "date_modified_gmt": on + "T00:00:00"})
	}
	testkit.ScenariosIn(t, map[string]func(shop){
		"an account's corrected address outlasts all but a new one from the store": func(s shop) {
			first := testkit.Order(1, day(0), testkit.ItemForms, testkit.ItemGallery).By(7, typo)
			s.Send(first)
			corrected := strings.Replace(owner(s, 1), typo, right, 1)
			s.Edit(1, object{"email": right}).Want(http.StatusOK)
			s.equal("history", lastEntry(s, 2), "The owner's address was corrected.")
			s.Send(first.Then("completed", day(1)), testkit.Order(2, day(360), testkit.ItemForms).By(7, typo))
			accountSays(s, typo, "2027-07-01")
			s.Expect("standard active 2028-07-01 3 seats", "standard active lifetime 1 seats")
			s.equal("owners", []string{owner(s, 1), owner(s, 2)}, []string{corrected, corrected})
			accountSays(s, "ann@new.example", "2027-07-02")
			s.equal("address", s.License(1).Customer.Email, "ann@new.example")
		},
		"a guest takes their name along, and leaves the other licenses of the mistyped address": func(s shop) {
			for range 2 {
				s.Issue(seo, "personal", object{"email": typo, "name": "Ann", "organization": "Archer"})
			}
			s.Edit(1, object{"email": right}).Want(http.StatusOK)
			s.equal("owners", []string{owner(s, 1), owner(s, 2)}, []string{"{ann@example.com Ann Archer}", "{ann@exmaple.com Ann Archer}"})
			s.equal("history", lastEntry(s, 1), "The owner's address was corrected. From Ann (ann@exmaple.com) to Ann (ann@example.com).")
			s.Admin(http.MethodPost, "/licenses/1/erase-customer", nil).Want(http.StatusOK)
			s.equal("the other owner", owner(s, 2), "{ann@exmaple.com Ann Archer}")
		},
		"erasing a guest covers the address that they mistyped": func(s shop) {
			s.Send(testkit.Order(1, day(0), testkit.ItemForms).By(0, typo))
			s.Edit(1, object{"email": right}).Want(http.StatusOK)
			s.Admin(http.MethodPost, "/licenses/1/erase-customer", nil).Want(http.StatusOK)
			s.equal("history", lastEntry(s, 1), "The owner's address was corrected. From a customer without personal data to a customer without personal data.")
		},
		"the alert about a missing address closes with the last license that lacks one": func(s shop) {
			s.Send(testkit.Order(1, day(0), testkit.ItemForms, testkit.ItemGallery).By(0, "-"), testkit.Order(2, day(0), testkit.ItemForms).By(7, "-"))
			s.Edit(3, object{"email": "account@example.com"}).Want(http.StatusOK)
			s.Edit(1, object{"email": right}).Want(http.StatusOK)
			alerts := testkit.List[object](s.Server, "/alerts")
			s.equal("alerts", len(alerts), 1)
			s.equal("its license", []any{alerts[0]["license_id"], strings.Contains(fmt.Sprint(alerts[0]["message"]), s.License(2).Entitlement)}, []any{2.0, true})
			s.Edit(2, object{"email": right}).Want(http.StatusOK)
			s.ExpectAlerts()
		},
		"a hand-over moves one license, and names both owners until one is erased": func(s shop) {
			order := testkit.Order(1, day(0), testkit.ItemForms, testkit.ItemGallery).By(7, right)
			s.Send(order)
			ann := s.License(1).Customer.Name + " (ann@example.com)"
			s.Admin(http.MethodPost, "/licenses/1/hand-over", object{"email": "nobody"}).Want(http.StatusBadRequest)
			s.Admin(http.MethodPost, "/licenses/9/hand-over", object{"email": right}).Want(http.StatusNotFound)
			s.Admin(http.MethodPost, "/licenses/1/hand-over", object{"email": "Bo@example.com", "name": "Bo"}).Want(http.StatusOK)
			s.Send(order.Then("completed", day(1)))
			s.equal("owners", []string{owner(s, 1), s.License(2).Customer.Email}, []string{"{bo@example.com Bo }", right})
			s.equal("history", lastEntry(s, 1), "Handed to another customer. From "+ann+" to Bo (bo@example.com).")
			s.Admin(http.MethodPost, "/licenses/2/erase-customer", nil).Want(http.StatusOK)
			s.equal("history", lastEntry(s, 1), "Handed to another customer. From a customer without personal data to Bo (bo@example.com).")
		},
		"the shop's correction of an order names both owners too": func(s shop) {
			order := testkit.Order(1, day(0), testkit.ItemForms).By(0, typo)
			s.Send(order, order.By(0, right).Then("completed", day(1)))
			s.equal("history", lastEntry(s, 1), fmt.Sprintf("Handed to another customer. From %[1]s (%s) to %[1]s (%[3]s).", s.License(1).Customer.Name, typo, right))
			s.equal("an event without names", lifecycle.IsHandOver(models.Event{Type: "license.changed", Detail: "Handed to another customer."}), true)
		},
		"an admin's suspension outlasts the store's hold, also after the expiry": func(s shop) {
			live, lapsed := testkit.Order(1, day(0), testkit.ItemForms), testkit.Order(2, day(-400), testkit.ItemSEOPersonal)
			s.Send(live, lapsed, live.Then("on-hold", day(1)), lapsed.Then("on-hold", day(1)))
			for _, id := range []int64{1, 2, 1} {
				s.Edit(id, object{"status": "suspended"}).Want(http.StatusOK)
			}
			s.ExpectEvents(1, "hold.placed", 2)
			s.Send(live.Then("completed", day(2)), lapsed.Then("completed", day(2)))
			s.Expect("standard suspended 2027-07-01 3 seats", "personal expired 2026-05-27 1 seats")
			s.ExpectVerdict(s.License(2).Key, "a.com", "revoked")
		},
	}, func(t *testing.T, env map[string]string) shop { return shop{Server: testkit.On(t, env)} })
}
