package transfer_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/config"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
	"keybridge/transfer"
)

// leaver is a vendor whose shop runs another license plugin.
type leaver struct {
	vendor
	old *testkit.OldShop
}

func moveScenarios(t *testing.T, plugin config.Protocol, stories map[string]func(v leaver)) {
	t.Helper()
	testkit.ScenariosIn(t, stories, func(t *testing.T, env map[string]string) leaver {
		shop := testkit.NewWooShop(t)
		return leaver{vendor{testkit.On(t, env, shop.Settings()...), shop}, testkit.EmptyOldShop(t, plugin)}
	})
}

func sqlDate(n int) string {
	return day(n).Format(time.DateTime)
}

// sold adds a key of Acme Forms Pro to LMFWC's tables, for an order and a user. Its id is that of the order.
func (v leaver) sold(key string, order, user, expires int) {
	v.old.Exec("INSERT INTO wp_lmfwc_licenses (id, order_id, product_id, user_id, license_key, expires_at, times_activated_max) VALUES (?, ?, ?, ?, ?, ?, 3)",
		order, order, forms, user, testkit.Encrypt(key), sqlDate(expires))
}

func (v leaver) activated(row int, token, site string) {
	v.old.Exec("INSERT INTO wp_lmfwc_activations (license_id, token, user_agent) VALUES (?, ?, ?)", row, token, "WordPress/6.8; https://"+site)
}

func (v leaver) tries(options transfer.Options) (report transfer.Report, err error) {
	err = transfer.Move(v.T.Context(), v.Licenses, v.Billing, v.old.Source, options, &report)
	return report, err
}

// moves imports after a dry run that must say the same, and then once more, which must change nothing. Nobody may be told of any of it.
func (v leaver) moves() transfer.Report {
	v.T.Helper()
	events := func(where string) int { return int(v.count(&models.Event{}, where)) }
	before, all := export(v.server), events("TRUE")
	dry, err := v.tries(transfer.Options{DryRun: true})
	v.Must(err)
	equal(v.T, fmt.Sprint(export(v.server), events("TRUE")), fmt.Sprint(before, all))

	told := events("NOT quiet OR NOT read_for_webhooks")
	report := v.MoveIn(v.old)
	equal(v.T, fmt.Sprintf("%+v", dry), fmt.Sprintf("%+v", report))
	if events("NOT quiet OR NOT read_for_webhooks") > told {
		v.T.Error("the import has written an event that leads to mail or a webhook")
	}

	all = events("TRUE")
	again := v.MoveIn(v.old)
	equal(v.T, [4]int{again.Created, again.Changed, again.Deleted.Count, events("TRUE") - all}, [4]int{})
	return report
}

func (v leaver) isLive(token string) bool {
	l, found, err := v.Query.ByToken(v.T.Context(), token)
	v.Must(err)
	return l.Known() && l.IsLive(found)
}

func (v leaver) opens(key string) (ids []int64) {
	found, err := v.Query.ByOtherKey(v.T.Context(), key)
	v.Must(err)
	for _, l := range found {
		ids = append(ids, l.ID)
	}
	return ids
}

func says(t testing.TB, remarks transfer.Remarks, want ...string) {
	t.Helper()
	var got []string
	for _, remark := range remarks.First {
		got = append(got, remark.Error())
	}
	if !slices.EqualFunc(got, want, strings.Contains) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestMovingInFromTables(t *testing.T) {
	moveScenarios(t, config.LMFWC, map[string]func(leaver){
		"keys come with their owners, orders and sites": func(v leaver) {
			v.sold("OF-A-USER", 1, 7, 100)
			v.sold("OF-A-GUEST", 2, 0, 100)
			v.sold("OF-AN-OLD-ORDER", 3, 8, 100) // whose user has been deleted
			v.old.Exec(`INSERT INTO wp_users VALUES (7, 'Ann@Example.com'); INSERT INTO wp_usermeta VALUES (7, 'first_name', 'Ann'), (7, 'billing_company', 'Ünïcode & Co');
				INSERT INTO wp_wc_orders (id, billing_email) VALUES (1, 'billing@example.com'), (2, 'guest@example.com');
				INSERT INTO wp_wc_order_addresses VALUES (2, 'shipping', 'Not', 'Them', ''), (2, 'billing', 'Gus', 'Guest', '');
				INSERT INTO wp_postmeta VALUES (2, '_billing_email', 'stale@example.com'), (3, '_billing_email', 'old@example.com')`)
			v.activated(1, "first", "www.ann.example.com")
			v.activated(1, "second", "ann.example.com/de")
			v.activated(1, "freed", "gone.example.com")
			v.old.Exec("UPDATE wp_lmfwc_activations SET deactivated_at = NOW() WHERE token = 'freed'; UPDATE wp_lmfwc_licenses SET times_activated = 3 WHERE id = 1")

			report := v.moves()
			equal(v.T, [3]int{report.Created, report.Ownerless, report.UnnamedSites}, [3]int{3, 0, 1})
			exports(v.server, "ann@example.com,Ann,Ünïcode & Co,"+dateOf(100)+",,ann.example.com,PLG-2026070001,1,", "guest@example.com,Gus Guest,", "old@example.com,")
			equal(v.T, [4]bool{v.isLive("first"), v.isLive("second"), v.isLive("freed"), v.isLive("FIRST")}, [4]bool{true, true, false, false})

			v.syncs(order(1, day(-265), forms).By(7, "billing@example.com"))
			v.Send(order(1, day(-265), forms).By(7, "billing@example.com").Then("refunded", day(0)))
			v.Expect("standard cancelled", "standard active 2026-10-09 3 seats", "standard active 2026-10-09 3 seats")
		},
		"without WordPress's tables, an account's address comes from its order": func(v leaver) {
			v.sold("KEY", 1, 7, 100)
			v.old.Exec("DROP TABLE wp_users, wp_wc_orders, wp_postmeta")
			equal(v.T, fmt.Sprint(v.moves().UnreadTables), "[wp_users wp_wc_orders]")
			v.shop.Put(order(1, day(-265), forms).By(7, "ann@example.com"))
			v.readsOwners()
			v.wantOwners("ann@example.com")
		},
		"what can become no license is left out, and the rest comes in": func(v leaver) {
			for i, key := range []string{"GOOD", "NO-PRODUCT", "DAMAGED", "good", "STOCK", "IN-USE", "SHIRT", "ZEROS", "TWO\nLINES"} {
				v.sold(key, i+1, 0, 100)
			}
			v.activated(6, "token", "partner.example.com")
			v.old.Exec(`UPDATE wp_lmfwc_licenses SET product_id = NULL WHERE id = 2; UPDATE wp_lmfwc_licenses SET license_key = CONCAT(LEFT(license_key, 150), '00') WHERE id = 3;
				UPDATE wp_lmfwc_licenses SET order_id = NULL, status = 3 WHERE id IN (5, 6); UPDATE wp_lmfwc_licenses SET product_id = 26 WHERE id = 7;
				UPDATE wp_lmfwc_licenses SET expires_at = '0000-00-00 00:00:00', created_at = '2026-01-01' WHERE id = 8`)
			report := v.moves()
			says(v.T, report.KeysLeftOut, "wp_lmfwc_licenses, row 2: the key has no product", "row 3: the key is empty, or cannot be decrypted", "row 4: row 1 has the same key", "row 9: the key holds a line break")
			says(v.T, report.Noted, "row 8: its expiry is 0000-00-00")
			equal(v.T, [2]int{report.Unsold, report.Ignored}, [2]int{1, 1})
			v.Expect("standard active 2026-10-09 3 seats", "standard active 2026-10-09 3 seats", "standard expired 2026-01-01 3 seats")
		},
		"a key that was sold twice is one license, with both limits and the later date": func(v leaver) {
			v.sold("SAME", 1, 0, 100)
			v.sold("SAME", 2, 0, 200)
			v.activated(2, "token", "second.example.com")
			v.moves()
			v.syncs(order(1, day(-265), forms), order(2, day(-165), forms))
			equal(v.T, v.Expect("standard active 2027-01-17 6 seats")[0].SeatsUsed, 1)
		},
		"a product that the catalog lacks stops all of it, and is named once": func(v leaver) {
			for i := range 3 {
				v.sold(fmt.Sprint("KEY-", i), i+1, 0, 100)
			}
			v.old.Exec("UPDATE wp_lmfwc_licenses SET product_id = 555 WHERE id > 1")
			report, err := v.tries(transfer.Options{})
			equal(v.T, errors.Is(err, transfer.ErrFaults), true)
			says(v.T, report.Faults, "row 2: product 555 is not in the catalog")
			v.Expect()
			v.wantProtocol("")
		},
		"another shop's secret, or none, or other tables, are errors": func(v leaver) {
			v.sold("KEY", 1, 0, 100)
			fails := func(want string) {
				if _, err := v.tries(transfer.Options{}); err == nil || !strings.Contains(err.Error(), want) {
					v.T.Errorf("got %v, want %q", err, want)
				}
			}
			v.old.Exec("UPDATE wp_lmfwc_licenses SET license_key = CONCAT('def50200', REPEAT('ab', 90))")
			fails("no key can be decrypted")
			v.Must(os.WriteFile(v.old.Secrets+"/defuse.txt", []byte("def00000"), 0o600))
			fails("is damaged")
			v.old.Secrets = ""
			fails("wp-content/uploads/lmfwc-files")
			v.old.Tables.Prefix = "other_"
			fails("check that --tables names")
		},
		"a shop without a table of activations is on version 2.2": func(v leaver) {
			v.old.Exec("DROP TABLE wp_lmfwc_activations")
			v.moves()
			v.wantProtocol(config.LMFWC22)
		},
	})
}

func (v leaver) wantProtocol(want config.Protocol) {
	v.T.Helper()
	form, err := v.Licenses.ImportedProtocol(v.T.Context(), v.old.Plugin)
	v.Must(err)
	equal(v.T, form, want)
}

func TestMovingInFromAPIManager(t *testing.T) {
	const columns = "INSERT INTO wp_wc_am_api_resource (product_order_api_key, master_api_key, user_id, order_id, product_id, activations_purchased_total, access_expires, access_granted, sub_id) VALUES "
	line := func(v leaver, key string, user, order, seats int) {
		v.old.Exec(columns+"(?, ?, ?, ?, 13, ?, ?, 1, 0); INSERT IGNORE INTO wp_users VALUES (?, ?)",
			key, fmt.Sprint("master-", user), user, order, seats, day(100).Unix(), user, fmt.Sprintf("user%d@example.com", user))
	}
	moveScenarios(t, config.APIManager, map[string]func(leaver){
		"a master key opens what its account owns, now and later": func(v leaver) {
			line(v, "one", 7, 1, 9)
			line(v, "two", 7, 2, 100000)
			line(v, "theirs", 8, 3, 3)
			v.old.Exec("INSERT INTO wp_wc_am_associated_api_key (associated_api_key, api_resource_id) VALUES ('ancient', 2)")
			v.moves()
			v.Expect("standard active 2026-10-09 9 seats", "standard active 2026-10-09 unlimited seats", "standard active 2026-10-09 3 seats")
			v.Send(order(4, day(0), business).By(7, "user7@example.com"))
			equal(v.T, fmt.Sprint(v.opens("master-7"), v.opens("master-8"), v.opens("ancient"), v.opens("")), "[1 2 4] [3] [2] []")
			equal(v.T, len(testkit.List[testkit.License](v.server, "/licenses?q=master-7")), 3)

			v.Must(v.Licenses.ReplaceKey(v.T.Context(), "test", 2))
			v.Admin("POST", "/licenses/1/hand-over", object{"email": "new@example.com"}).Want(200)
			v.old.Exec("UPDATE wp_wc_am_api_resource SET master_api_key = 'changed' WHERE user_id = 8")
			v.moves()
			equal(v.T, fmt.Sprint(v.opens("master-7"), v.opens("ancient"), v.opens("master-8"), v.opens("changed")), "[4] [] [] [3]")
		},
		"a disabled master key, a line that is off and one refunded in full are suspended": func(v leaver) {
			for i := range 3 {
				line(v, fmt.Sprint("key-", i), 7+i, 1+i, 3)
			}
			v.old.Exec(`INSERT INTO wp_usermeta VALUES (7, 'wc_am_master_api_key_status', 'disabled');
				UPDATE wp_wc_am_api_resource SET active = 0 WHERE user_id = 8; UPDATE wp_wc_am_api_resource SET refund_qty = 1 WHERE user_id = 9`)
			v.moves()
			v.Expect(slices.Repeat([]string{"standard suspended 2026-10-09 3 seats"}, 3)...)
		},
		"a subscription's key lasts as far as that is paid, and is never lifetime": func(v leaver) {
			for id := 51; id <= 54; id++ {
				v.old.Exec(columns+"(?, '', 0, ?, 19, 2, 0, ?, ?)", fmt.Sprint("key-", id), id-50, day(-500).Unix(), id)
			}
			v.old.Exec(`INSERT INTO wp_wc_orders (id, status) VALUES (51, 'wc-active'), (52, 'wc-cancelled'); INSERT INTO wp_posts VALUES (53, 'shop_subscription', 'wc-pending-cancel', NOW());
				INSERT INTO wp_wc_orders_meta VALUES (51, '_schedule_next_payment', ?), (51, '_schedule_end', '0'), (52, '_schedule_end', ?); INSERT INTO wp_postmeta VALUES (53, '_schedule_end', ?)`,
				sqlDate(30), sqlDate(-30), sqlDate(60))
			equal(v.T, v.moves().GuessedTerms, 1)
			v.Expect("yearly active 2026-07-31 2 seats", "yearly expired 2026-06-01 2 seats", "yearly active 2026-08-30 2 seats", "yearly active 2027-02-16 2 seats")
			exports(v.server, "PLG-2026070001,1,51,")

			before := export(v.server)
			v.old.Exec("DROP TABLE wp_wc_orders, wp_wc_orders_meta, wp_posts, wp_postmeta")
			equal(v.T, v.moves().Changed, 0)
			equal(v.T, export(v.server), before)
		},
		"an active subscription whose renewal is overdue gets a month, once": func(v leaver) {
			v.old.Exec(columns+"('key', '', 0, 1, 19, 2, 0, 1, 51); INSERT INTO wp_wc_orders (id, status) VALUES (51, 'wc-active');"+
				"INSERT INTO wp_wc_orders_meta VALUES (51, '_schedule_next_payment', ?)", sqlDate(-34))
			equal(v.T, v.moves().GuessedTerms, 1)
			v.SetClock(day(20))
			v.moves()
			v.Expect("yearly active 2026-07-31 2 seats")
		},
		"the master key of an account without a line opens what it buys later": func(v leaver) {
			v.old.Exec(`INSERT INTO wp_usermeta VALUES (7, 'wc_am_master_api_key', 'spare'), (8, 'wc_am_master_api_key', 'barred'), (8, 'wc_am_master_api_key_status', 'disabled')`)
			v.moves()
			v.Send(order(1, day(0), forms).By(7, "seven@example.com"), order(2, day(0), forms).By(8, "eight@example.com"))
			equal(v.T, fmt.Sprint(v.opens("spare"), v.opens("barred")), "[1] []")
		},
		"an instance that has been activated here outlasts its row": func(v leaver) {
			line(v, "key", 7, 1, 3)
			v.old.Exec("INSERT INTO wp_wc_am_api_activation (api_resource_id, instance, object) VALUES (1, 'abc', 'a.example.com'), (1, 'def', 'b.example.com')")
			v.moves()
			v.old.Exec("DELETE FROM wp_wc_am_api_activation WHERE instance = 'abc'")
			asks := func(action string) object {
				return v.Request("POST", "/?wc-api=wc-am-api&api_key=key&product_id=13&instance=abc&wc_am_action="+action, nil).Object()
			}
			equal(v.T, asks("activate")["activated"], true)
			v.moves()
			equal(v.T, asks("status")["status_check"], "active")
		},
		"a site of a network has its network's users": func(v leaver) {
			line(v, "key", 7, 1, 3)
			v.old.Exec("RENAME TABLE wp_wc_am_api_resource TO wp_2_wc_am_api_resource, wp_wc_am_api_activation TO wp_2_wc_am_api_activation")
			v.old.Tables.Prefix = "wp_2_"
			v.moves()
			v.wantOwners("user7@example.com")
		},
		"a product goes by its variation, its parent, its title and what its sites have sent": func(v leaver) {
			line(v, "key", 7, 1, 5)
			v.old.Exec(`UPDATE wp_wc_am_api_resource SET product_id = 16, variation_id = 16, parent_id = 14, product_title = 'Acme SEO - Business';
				INSERT INTO wp_wc_am_api_activation (api_resource_id, instance, object, product_id) VALUES (1, 'abc', 'a.example.com/shop', 'Old Title')`)
			v.moves()
			for _, name := range []string{"16", "15", "14", "ACME SEO - Business", "Old Title", "Acme SEO"} {
				products, err := v.Query.ProductsCalled(v.T.Context(), name)
				if v.Must(err); len(products) != 1 || products[0].Slug != "acme-seo" {
					v.T.Errorf("%q finds %v", name, products)
				}
			}
			v.ExpectVerdict("key", "a.example.com", "valid")
			equal(v.T, v.isLive("abc"), false) // as a token of DLM's, an instance would open the key to whoever guesses it
		},
	})
}

// The truth was noted when the shops were made, without their tables.
func TestRecordedShopsMoveInWhole(t *testing.T) {
	for folder, plugin := range map[string]config.Protocol{"lmfwc": config.LMFWC, "lmfwc/v2.2": config.LMFWC, "dlm": config.DLM} {
		t.Run(folder, func(t *testing.T) {
			read := func(path ...string) []byte {
				data, err := os.ReadFile(testkit.Rivals(t, path...))
				if err != nil {
					t.Fatal(err)
				}
				return data
			}
			v := leaver{old: testkit.RecordedShop(t, plugin, folder)}
			v.server = testkit.Selling(t, testdb.SQLite(t), string(read(string(plugin), "catalog.yaml")))
			var truth struct {
				Licenses []struct {
					Key, Status, Note string
					OrderID           int64  `json:"order_id"`
					ProductID         int64  `json:"product_id"`
					ExpiresAt         string `json:"expires_at"`
					Limit             config.Seats
					Activations       []struct {
						Token  string
						Active bool
					}
				}
			}
			v.Must(json.Unmarshal(read(folder, "truth.json"), &truth))
			equal(t, v.moves().Created, len(truth.Licenses)-4)
			for _, want := range truth.Licenses {
				l, err := v.Cache.Lookup(t.Context(), want.Key)
				v.Must(err)
				if equal(t, l.Known(), want.ProductID != 0 && !strings.HasPrefix(want.Note, "Unsold")); !l.Known() {
					continue
				}
				sale, err := v.Query.SaleOf(t.Context(), l)
				v.Must(err)
				expiry := ""
				if l.ExpiresAt != nil {
					expiry = l.ExpiresAt.Format(time.DateTime)
				}
				equal(t, fmt.Sprint(sale.Key, sale.OrderID, sale.ItemID, expiry, l.Limit, l.Held),
					fmt.Sprint(want.Key, want.OrderID, want.ProductID, want.ExpiresAt, cmp.Or(want.Limit, config.Unlimited), want.Status == "DISABLED"))
				for _, a := range want.Activations {
					equal(t, v.isLive(a.Token), a.Active && a.Token != "")
				}
			}
		})
	}
}
