package transfer_test

import (
	"fmt"
	"net/http"
	"testing"

	"keybridge/config"
	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/test/testkit"
)

func TestMovingInAgain(t *testing.T) {
	const asSold = "standard active 2026-10-09 3 seats"
	start := func(v leaver) {
		v.sold("KEY", 1, 0, 100)
		v.activated(1, "token", "a.example.com")
		v.old.Exec("INSERT INTO wp_wc_orders (id, billing_email) VALUES (1, 'buyer@example.com')")
		v.moves()
	}
	set := func(v leaver, columns string, args ...any) {
		v.old.Exec("UPDATE wp_lmfwc_licenses SET "+columns+" WHERE id = 1", args...)
	}
	bought, renewal := order(1, day(-265), forms), order(2, day(95), forms)
	moveScenarios(t, config.LMFWC, map[string]func(leaver){
		"brings new keys, dates, limits and sites, and frees the sites that have left": func(v leaver) {
			start(v)
			v.sold("NEW", 2, 0, 100)
			v.activated(1, "later", "b.example.com")
			v.old.Exec("UPDATE wp_lmfwc_activations SET deactivated_at = NOW() WHERE token = 'token'")
			set(v, "expires_at = ?, times_activated_max = 5", sqlDate(50))
			report := v.moves()
			equal(v.T, [3]int{report.Created, report.Changed, report.LostSites}, [3]int{1, 1, 1})
			v.Expect("standard active 2026-08-20 5 seats", asSold)
			equal(v.T, v.Validate("KEY", "a.example.com")["valid"], false)
			v.ExpectVerdict("KEY", "b.example.com", "valid")

			v.old.Exec("UPDATE wp_lmfwc_activations SET deactivated_at = NULL; DELETE FROM wp_lmfwc_activations WHERE token = 'later'")
			v.moves()
			equal(v.T, [2]bool{v.isLive("token"), v.isLive("later")}, [2]bool{true, false})
			v.syncs(bought)
			v.Expect("standard active 2026-08-20 5 seats", asSold)
		},
		"a site keeps its seat while one of its tokens is live": func(v leaver) {
			start(v)
			v.activated(1, "second", "a.example.com")
			v.moves()
			v.old.Exec("DELETE FROM wp_lmfwc_activations WHERE token = 'second'")
			v.moves()
			equal(v.T, [2]bool{v.isLive("token"), v.isLive("second")}, [2]bool{true, false})
		},
		"stale tables undo nothing that has happened here": func(v leaver) {
			start(v)
			v.Edit(1, object{"expires_at": dateOf(500), "seats": 8}).Want(http.StatusOK)
			v.Request(http.MethodPost, "/v1/licenses/deactivate", object{"license_key": "KEY", "domain": "a.example.com"}).Want(http.StatusOK)
			v.Activate("KEY", "b.example.com").Want(http.StatusCreated)
			equal(v.T, v.moves().Changed, 0)

			set(v, "expires_at = ?, times_activated_max = 2", sqlDate(200))
			v.moves()
			v.Expect("standard active 2027-11-13 8 seats")
			equal(v.T, v.Validate("KEY", "a.example.com")["valid"], false)
			v.ExpectVerdict("KEY", "b.example.com", "valid")
		},
		"a renewal that both systems have seen counts once": func(v leaver) {
			start(v)
			v.SetClock(day(96))
			v.syncs(bought, renewal)
			set(v, "expires_at = ?", sqlDate(466))
			v.moves()
			v.syncs(bought, renewal)
			v.Expect("standard active 2027-10-10 3 seats")
		},
		"also when its order comes after the import": func(v leaver) {
			start(v)
			v.SetClock(day(96))
			set(v, "expires_at = ?", sqlDate(465))
			v.moves()
			v.syncs(bought, renewal)
			v.Expect("standard active 2027-10-09 3 seats")
		},
		"a limit that both systems have lowered for a refund falls once": func(v leaver) {
			start(v)
			set(v, "times_activated_max = 12")
			v.moves()
			three := bought
			three.Lines = []testkit.WooLine{{ID: 11, Item: forms, Quantity: 3}}
			v.syncs(three)
			v.SetClock(day(2))
			refunded := three.Then("completed", day(1))
			refunded.Refunds = []int{7}
			v.shop.Refund(1, 7, map[int]int{11: 1})
			v.syncs(refunded)
			v.Expect("standard active 2026-10-09 8 seats")
			set(v, "times_activated_max = 10")
			v.moves()
			v.Send(refunded.Then("completed", day(2)))
			v.Expect("standard active 2026-10-09 10 seats")
		},
		"a renewal there brings back the sites that were released here": func(v leaver) {
			start(v)
			v.SetClock(day(110))
			equal(v.T, v.isLive("token"), false)
			set(v, "expires_at = ?", sqlDate(465))
			v.moves()
			v.ExpectVerdict("KEY", "a.example.com", "valid")
			equal(v.T, v.isLive("token"), true)
		},
		"a key that is disabled or deleted is suspended, until it is back": func(v leaver) {
			start(v)
			v.sold("OTHER", 2, 0, 100)
			for _, step := range []struct{ change, status string }{
				{"status = 5", "suspended"}, {"status = 2", "active"}, {"id = 99", "active"},
			} {
				set(v, step.change)
				v.moves()
				equal(v.T, v.License(1).Status, step.status)
			}
			v.old.Exec("DELETE FROM wp_lmfwc_licenses WHERE id = 99")
			says(v.T, v.moves().Deleted, "row 99: its key is gone, so license 1 is suspended")
			equal(v.T, v.License(1).Status, "suspended")
			v.sold("KEY", 1, 0, 100)
			v.moves()
			v.Expect(asSold, asSold)
		},
		"but emptied tables lock nobody out": func(v leaver) {
			start(v)
			v.old.Exec("DROP TABLE wp_lmfwc_activations")
			equal(v.T, v.moves().LacksTokens && v.isLive("token"), true)
			v.wantProtocol(config.LMFWC)
			v.old.Exec("DELETE FROM wp_lmfwc_licenses")
			equal(v.T, v.moves().Vanished, 1)
			v.Expect(asSold)
		},
		"a replaced key does not come back, nor do its sites": func(v leaver) {
			start(v)
			v.Must(v.Licenses.ReplaceKey(v.T.Context(), "test", 1))
			v.activated(1, "pirate", "pirate.example.com")
			v.moves()
			equal(v.T, v.Expect(asSold)[0].SeatsUsed, 0)
			v.ExpectVerdict("KEY", "a.example.com", "invalid")
		},
		"a new owner there is the owner here, unless the license has been handed over or erased": func(v leaver) {
			start(v)
			v.sold("HANDED-OVER", 2, 0, 100)
			v.sold("ERASED", 3, 0, 100)
			v.old.Exec("INSERT INTO wp_wc_orders (id, billing_email) VALUES (2, 'two@example.com'), (3, 'three@example.com'); INSERT INTO wp_users VALUES (7, 'ann@example.com')")
			v.moves()
			v.Admin(http.MethodPost, "/licenses/2/hand-over", object{"email": "new@example.com"}).Want(http.StatusOK)
			v.Must(v.EraseOwner(v.T.Context(), "test", 3))
			v.old.Exec("UPDATE wp_lmfwc_licenses SET user_id = 7")
			v.moves()
			v.wantOwners("ann@example.com", "new@example.com", "")
			v.old.Exec("UPDATE wp_users SET user_email = 'anne@example.com'")
			v.moves()
			v.wantOwners("anne@example.com", "new@example.com", "")
		},
		"a key that a file brought earlier gets its sites, tokens and order": func(v leaver) {
			imports(v.server, fmt.Sprintf("key,product,email,expires_at\nKEY,acme-forms-pro,buyer@example.com,%s\nOTHER,acme-seo,buyer@example.com,\n", dateOf(50)))
			v.sold("OTHER", 2, 0, 100)
			v.sold("KEY", 1, 0, 100)
			v.activated(1, "token", "a.example.com")
			says(v.T, v.moves().Noted, "row 2: the key is here for another product")
			equal(v.T, v.isLive("token"), true)
			v.syncs(bought)
			v.Expect(asSold, "personal active lifetime 1 seats")
		},
		"credentials that were revoked there stop working": func(v leaver) {
			v.old.Exec("INSERT INTO wp_lmfwc_api_keys (permissions, consumer_key, consumer_secret) VALUES ('read', ?, 'a'), ('read_write', ?, 'b'), ('write', ?, 'c')",
				license.HashConsumerKey("ck_a"), license.HashConsumerKey("ck_b"), license.HashConsumerKey("ck_c"))
			admitted := func() (secrets string) {
				for _, secret := range []string{"a", "b", "c"} {
					admission, err := v.Query.Admit(v.T.Context(), "ck_"+secret, secret, license.RouteActivate)
					if v.Must(err); admission == query.Admitted {
						secrets += secret
					}
				}
				return secrets
			}
			v.moves()
			equal(v.T, admitted(), "ab")
			v.old.Exec("DELETE FROM wp_lmfwc_api_keys WHERE consumer_secret = 'b'")
			equal(v.T, v.moves().Revoked, 1)
			equal(v.T, admitted(), "a")
			v.old.Exec("DELETE FROM wp_lmfwc_api_keys")
			v.moves()
			equal(v.T, admitted(), "a")
		},
	})
}
