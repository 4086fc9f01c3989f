package shop_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/lifecycle/catalog"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type object = testkit.Object

const (
	personal, business = testkit.ItemSEOPersonal, testkit.ItemSEOBusiness
	shopURL            = "https://shop.example.com"
)

var (
	day = testkit.Day
	ann = account{5, "ann@example.com", day(-30)}
	bob = account{6, "bob@example.com", day(-20)}
)

type account struct {
	id      int
	email   string
	created time.Time
}

func (a account) json() object { return object{"id": a.id, "created": a.created} }

func (a account) buys(id int, at time.Time, item int) testkit.WooOrder {
	return testkit.Order(id, at, item).By(a.id, a.email)
}

// shop asks as the plugin does.
type shop struct{ *testkit.Server }

func stories(t *testing.T, all map[string]func(shop)) {
	testkit.ScenariosIn(t, all, func(t *testing.T, env map[string]string) shop {
		s := shop{testkit.On(t, env, "WOO_URL="+shopURL, "WOO_ALIASES=shop.example.de")}
		s.Must(s.Licenses.SetStorefront(t.Context(), catalog.Storefront{Shop: shopURL, Plugin: true}))
		s.tellOf(ann, day(-1))
		return s
	})
}

func (s shop) tellOf(a account, at time.Time) {
	const form = "2006-01-02T15:04:05"
	s.Deliver("customer.updated", object{"id": a.id, "email": a.email, "username": "u", "date_created_gmt": a.created.Format(form), "date_modified_gmt": at.Format(form)})
}

// said is the text of an answer.
type said struct {
	testing.TB
	text string
}

func (s shop) ask(route string, request object) said {
	s.T.Helper()
	return said{s.T, strings.ReplaceAll(string(s.Request(http.MethodPost, "/shop/v1/"+route, request, s.ShopHeaders()...).Want(http.StatusOK).Body), `\u0026`, "&")}
}

func (s shop) tab(a account) said {
	s.T.Helper()
	return s.ask("licenses", object{"account": a.json()})
}

func (s shop) order(id int, viewer object) said {
	s.T.Helper()
	return s.ask("order", object{"order": object{"id": id, "key": fmt.Sprint("wc_order_", id)}, "items": [][]int{{personal}}, "account": viewer})
}

func (a said) has(parts ...string) said { a.Helper(); return a.check(true, parts) }
func (a said) lacks(parts ...string)    { a.Helper(); a.check(false, parts) }

func (a said) check(want bool, parts []string) said {
	a.Helper()
	for _, part := range parts {
		if strings.Contains(a.text, part) != want {
			a.Errorf("has %q: %v, in %s", part, !want, a.text)
		}
	}
	return a
}

func (s shop) key(id int64) string { return s.License(id).Key }

func (s shop) reference(id int64) string {
	record, err := s.Query.Record(s.T.Context(), id)
	s.Must(err)
	return record.Reference
}

const none = `"licenses":[]`

func TestTheTabListsWhatAnAccountOwns(t *testing.T) {
	stories(t, map[string]func(shop){
		"with its sites, downloads and offers": func(s shop) {
			s.Publish("acme-seo", "1.2.0")
			s.Send(ann.buys(1, day(0), personal))
			s.Activate(s.key(1), "example.com")
			s.tab(ann).has(s.key(1), `"site":"example.com"`, `"version":"1.2.0"`, "add-to-cart=15&quantity=1&keybridge_license=kb_", "add-to-cart=16")
		},
		"never what an address matches": func(s shop) {
			s.Send(testkit.Order(1, day(0), personal).By(0, ann.email), testkit.Order(2, day(0), testkit.ItemForms).By(bob.id, ann.email))
			s.tab(ann).has(none)
			s.tab(bob).has(s.key(2)).lacks(s.key(1))
		},
		"nor what the account has only paid for": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			renewal := bob.buys(2, day(0), personal)
			renewal.Lines[0].Meta = object{"_keybridge_license": s.reference(1)}
			s.Send(renewal)
			s.tab(bob).has(none)
			s.order(2, bob.json()).has(none, `"others":["Acme SEO"]`)
		},
		"an account that got another's id sees nothing": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			s.tab(account{id: ann.id, created: day(-3)}).has(none)
			s.tab(account{id: ann.id, created: ann.created.Add(time.Second)}).has(none)
		},
		"also before the account has been read": func(s shop) {
			s.Send(bob.buys(1, day(0), personal))
			s.tab(bob).has(s.key(1))
			s.tab(account{id: bob.id, created: day(3)}).has(none)
		},
		"a change of the shop's time zone makes no new account": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			s.tellOf(account{ann.id, ann.email, ann.created.Add(-5*time.Hour - 30*time.Minute)}, day(0))
			s.tab(ann).has(s.key(1))
			s.ExpectAlerts()
		},
		"a cancelled key is masked": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			s.Edit(1, object{"status": "cancelled"})
			s.tab(ann).has("cancelled").lacks(s.key(1), "renew_url")
		},
		"only the owner releases a site": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			s.Activate(s.key(1), "example.com")
			s.ask("release-site", object{"account": bob.json(), "license": 1, "site": "example.com"}).has(`"released":false`)
			s.ExpectVerdict(s.key(1), "example.com", "valid")
			s.ask("release-site", object{"account": ann.json(), "license": 1, "site": "example.com"}).has(`"released":true`)
			s.ExpectVerdict(s.key(1), "example.com", "domain_not_activated")
		},
	})
}

func TestAnOrderShowsItsKeys(t *testing.T) {
	stories(t, map[string]func(shop){
		"for a week to whoever has its order key, and for good to its owner": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			s.order(1, nil).has(s.key(1)).lacks("wait_url")
			s.SetClock(day(8))
			s.order(1, nil).has(none)
			s.order(1, bob.json()).has(none)
			s.order(1, ann.json()).has(s.key(1))
		},
		"a replaced key only to its owner": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			s.Admin(http.MethodPost, "/licenses/1/replace-key", nil).Want(http.StatusOK)
			s.order(1, nil).has(none)
			s.order(1, ann.json()).has(s.key(1))
		},
		"not for another order with its id": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			other := object{"id": 1, "key": "wc_order_other"}
			s.ask("order", object{"order": other, "account": ann.json()}).has(none)
			s.ask("record", object{"kind": "order", "record": other}).has(none)
		},
		"and waits only if it sells a license": func(s shop) {
			s.order(1, nil).has("/portal/order/1?key=wc_order_1")
			s.ask("order", object{"order": object{"id": 1, "key": "k"}, "items": [][]int{{testkit.ItemShirt}}}).lacks("wait_url")
		},
		"the shop's manager sees them masked": func(s shop) {
			first := ann.buys(1, day(0), testkit.ItemBackup)
			s.Send(first, first.Subscribe())
			for kind, id := range map[string]int{"order": 1, "subscription": 2} {
				key := map[int]any{1: "wc_order_1", 2: first.Subscribe().Body(s.T)["order_key"]}[id]
				s.ask("record", object{"kind": kind, "record": object{"id": id, "key": key}}).has("/admin/licenses/1").lacks(s.key(1), "token=")
			}
		},
	})
}

func TestAQuoteTellsOnlyWhatACheckoutShows(t *testing.T) {
	stories(t, map[string]func(shop){
		"of an upgrade": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			s.SetClock(day(292))
			s.ask("quote", object{"reference": s.reference(1), "item": []int{business, 14}}).
				has(`"effect":"upgrade"`, `"plan":"Personal"`, `"prorated":true`, `"share":0.2,`, `"credit_items":[15`, `"credit_share":0.2}`).
				lacks(s.key(1)[len(s.key(1))-4:]+`"`, ann.email, s.License(1).Entitlement)
			s.ask("quote", object{"reference": "kb_unknown", "item": []int{business}}).has(`"effect":"refused"`, `"names_license":false`)
		},
	})
}

func TestThePrivacyToolsReachAnAddress(t *testing.T) {
	stories(t, map[string]func(shop){
		"an owner": func(s shop) {
			s.Send(ann.buys(1, day(0), personal), bob.buys(2, day(0), personal))
			s.Activate(s.key(1), "example.com")
			s.ask("export", object{"email": "Ann@Example.com"}).has(ann.email, `"domain":"example.com"`, `"order":"1"`).lacks(s.key(1), bob.email, "token=")
			s.ask("erase", object{"email": ann.email}).has(`"erased":true`)
			s.ask("export", object{"email": ann.email}).has(none, `"payments":[]`)
			s.ask("export", object{"email": bob.email}).has(bob.email)
			s.ExpectVerdict(s.key(1), "example.com", "valid")
		},
		"someone who paid for another's license": func(s shop) {
			s.Send(ann.buys(1, day(0), personal))
			renewal := bob.buys(2, day(0), personal)
			renewal.Lines[0].Meta = object{"_keybridge_license": s.reference(1)}
			s.Send(renewal)
			s.ask("export", object{"email": bob.email}).has(none, `"order":"2"`).lacks(ann.email)
			s.ask("erase", object{"email": bob.email}).has(`"erased":true`)
			s.ask("erase", object{"email": bob.email}).has(`"erased":false`)
			s.tab(ann).has(s.key(1))
		},
	})
}

func TestTheTokenOpensOnlyTheShopsRoutes(t *testing.T) {
	s := testkit.New(t, "WOO_URL="+shopURL, "WOO_ALIASES=shop.example.de")
	token := s.ShopHeaders()[0]
	ping := func(s *testkit.Server, token, address string) testkit.Answer {
		return s.Request(http.MethodPost, "/shop/v1/ping", object{}, token, "X-Keybridge-Shop: "+address)
	}
	s.Request(http.MethodGet, "/admin/v1/licenses", nil, token).Want(http.StatusUnauthorized)
	ping(s, "Authorization: Bearer "+testkit.AdminToken, shopURL).Want(http.StatusUnauthorized)
	ping(s, "Authorization: Bearer ", shopURL).Want(http.StatusUnauthorized)
	for _, address := range []string{shopURL, "http://www.shop.example.com/de/", "https://shop.example.de"} {
		ping(s, token, address).Want(http.StatusOK)
	}
	for _, copied := range []string{"", "https://staging.shop.example.com", shopURL + "/staging"} {
		ping(s, token, copied).Want(http.StatusForbidden)
	}
	for _, bad := range []string{"", "[]", `{"email": "@"}`, `{"email": 7}`} {
		s.Request(http.MethodPost, "/shop/v1/erase", bad, s.ShopHeaders()...).Want(http.StatusBadRequest)
	}

	changing := testkit.On(t, s.Env, "WOO_WEBHOOK_SECRET=another-secret", "WOO_WEBHOOK_SECRET_PREVIOUS="+testkit.WooSecret)
	ping(changing, token, shopURL).Want(http.StatusOK)
	ping(testkit.On(t, s.Env, "WOO_WEBHOOK_SECRET=another-secret"), token, shopURL).Want(http.StatusUnauthorized)
}
