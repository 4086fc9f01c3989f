package transfer_test

import (
	"encoding/csv"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/test/history"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

var seeds = flag.Int("seeds", 2, "how many generated shops are exported and imported again")

// comesBack imports a server's export into an empty database with its catalog and its time, and wants the same export from that.
func comesBack(s *server, into map[string]string) *server {
	s.T.Helper()
	file := export(s)
	next := testkit.Selling(s.T, into, string(s.Admin(http.MethodGet, "/catalog", nil).Want(http.StatusOK).Body))
	next.Clock.Set(s.Now())
	equal(s.T, imports(next, file).Created, len(s.AllLicenses()))
	oneSpelling := strings.NewReplacer("@xn--bcher-kva.", "@bücher.") // an import makes one customer of both
	again := strings.Split(oneSpelling.Replace(export(next)), "\n")
	for i, line := range strings.Split(oneSpelling.Replace(file), "\n") {
		equal(s.T, again[i], line)
	}
	return next
}

// oddities makes what strangers and stores send. Keybridge may refuse any of it, but what it takes has to come back.
type oddities struct{ *rand.Rand }

func (o oddities) oneOf(choices ...string) string {
	return choices[o.IntN(len(choices))]
}

func (o oddities) text() (text string) {
	for range o.IntN(5) {
		text += o.oneOf("a", "Z", "7", " ", "\t", "\n", "\r", "\x00", ",", ";", `"`, "'", `\`, "=", "+", "-", "@", "＝", ".", "<", "(", "```", "null", "key",
			"İ", "ß", "u\u0308", "😀", "\u00a0", "\u200b", "\ufeff", "\ufffd", "\u2028", "1.5E+10", "(no address)", "(as stored) ", strings.Repeat("é", 130))
	}
	return text
}

func (o oddities) address() string {
	domain := o.oneOf("example.com", "localhost", "bücher.example", "xn--bcher-kva.example", "BU\u0308CHER.example", "[127.0.0.1]", "example.com.", o.text()+".de")
	return o.oneOf(o.text(), o.text()+"@"+domain, "al@"+domain, "al@"+domain+o.text(), "x@example.com, y@example.com")
}

func (o oddities) site() string {
	return o.oneOf("", "http://", "www.", "www.www.", "_a.") + o.oneOf("example.com", "müller.de", "co.uk", "localhost", "127.0.0.1", "[::1]", "a.test.", "faß.de", o.text()+".org") +
		o.oneOf("", "", ":443", ":8080", "/?a=b,c")
}

func (o oddities) moment() time.Time {
	years := []int{1, 1969, 1970, 2026, 2027, 2998, 2999, 3000, 9999}
	return time.Date(years[o.IntN(len(years))], time.Month(1+o.IntN(12)), 31, 23, 59, 59, 0, time.UTC)
}

func (o oddities) trade(s *testkit.StripeShop, n int) {
	switch o.IntN(4) {
	case 0:
		order := testkit.Order(10*n, testkit.Day(0), testkit.ItemForms).By(o.IntN(3)*n, "")
		order.Lines[0].Quantity = 1 + o.IntN(2)*o.IntN(1_000_000)
		order.Fields = object{"billing": object{"email": o.address(), "first_name": o.text(), "company": o.text()}, "date_paid_gmt": o.moment().Format("2006-01-02T15:04:05")}
		s.Send(order)
	case 1:
		buyer := testkit.StripeCustomer{ID: fmt.Sprint("cus_", n), Email: o.address()}
		subscription := buyer.Subscribes(fmt.Sprint(o.oneOf("sub_", "su_", "sub_a.b:"), n), testkit.Day(0), "price_backup_yearly")
		s.Emit(subscription.Is("active", testkit.Day(0)), subscription.Bills(fmt.Sprint("in_", n), testkit.Day(0)).Paid())
	case 2:
		s.Admin(http.MethodPost, "/licenses", object{"product": "acme-bundle", "plan": "lifetime", "email": o.address(), "name": o.text(), "organization": o.text()})
	case 3:
		var file strings.Builder
		s.Must(csv.NewWriter(&file).WriteAll([][]string{
			{"key", "product", "email", "name", "sites"}, {o.text(), "acme-seo", o.oneOf("al@example.com", o.address()), o.text(), o.oneOf("", o.site())},
		}))
		_, _ = tryImport(s.Server, file.String())
	}
}

func (o oddities) change(s *server, id int64) {
	for range o.IntN(4) {
		s.Request(http.MethodPost, "/v1/licenses/"+url.PathEscape(s.License(id).Key)+"/domains", object{"domain": o.site()})
	}
	edits := []object{
		{}, {"expires_at": o.moment()}, {"expires_at": nil}, {"seats": 1 + o.IntN(3)}, {"seats": nil}, {"email": o.address()},
		{"name": o.text(), "organization": o.text()}, {"status": o.oneOf("suspended", "cancelled")},
	}
	s.Edit(id, edits[o.IntN(len(edits))])
}

func TestWhateverKeybridgeTakesComesBackFromItsExport(t *testing.T) {
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			from, into := testdb.SQLite, testdb.MariaDB
			if seed%2 == 1 {
				from, into = into, from
			}
			s, o := testkit.NewStripeShop(t, from(t), testkit.NewShape), oddities{rand.New(rand.NewPCG(seed, 0))}
			for n := range 80 {
				o.trade(s, n+1)
			}
			licenses := s.AllLicenses()
			if len(licenses) < 20 {
				t.Fatalf("only %d licenses were made", len(licenses))
			}
			for _, l := range licenses {
				o.change(s.Server, l.ID)
			}
			comesBack(s.Server, into(t))
		})
	}
}

func TestAShopWithAHistoryComesBackFromItsExport(t *testing.T) {
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			s := history.Open(t, testdb.SQLite(t), seed)
			history.Play(s, seed, history.Hooks{})
			comesBack(s.Server, testdb.SQLite(t))
		})
	}
}

func TestAnExportImportsAgain(t *testing.T) {
	store := func(s *server, statement string) {
		s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error { return tx.Exec(statement).Error }))
	}
	scenarios(t, map[string]func(*server){
		"without a license": func(s *server) {
			comesBack(s, testdb.SQLite(s.T))
		},
		"with an address that only a store would take": func(s *server) {
			s.Send(testkit.Order(1, testkit.Day(0), testkit.ItemForms).By(0, "x@example.com, y@example.com"))
			exports(s, `,"(as stored) x@example.com, y@example.com",`)
			equal(s.T, comesBack(s, testdb.SQLite(s.T)).License(1).Customer.Email, "x@example.com, y@example.com")
			refuses(s, "key,product,email,stripe_subscription\nk,acme-seo,(as stored),(as stored) a/b\n", "line 2, column 3 (email)", "line 2, column 4 (stripe_subscription)")
		},
		"with a plan that has become an add-on": func(s *server) {
			s.Issue("acme-seo", "business")
			s.ApplyCatalog("products: [{slug: acme-seo, key_prefix: SEO, plans: [{slug: business, addon: true, seats: 5}]}]")
			exports(s, ",acme-seo,personal,active,", "Z,5,")
			comesBack(s, testdb.SQLite(s.T))
		},
		"with dates beyond the years of an import": func(s *server) {
			s.Issue("acme-seo", "business")
			s.Issue("acme-seo", "business")
			store(s, "UPDATE kb_licenses SET expires_at = CASE id WHEN 1 THEN '1969-12-31 00:00:00' ELSE '3001-01-01 00:00:00' END")
			exports(s, "1970-01-01T00:00:00Z", "2999-12-31T23:59:59Z")
			comesBack(s, testdb.SQLite(s.T))
		},
		"with a site whose top-level domain is gone": func(s *server) {
			key := s.Issue("acme-seo", "business").Key
			s.Activate(key, "example.com").Want(http.StatusCreated)
			s.Activate(key, "example.org").Want(http.StatusCreated)
			store(s, "UPDATE kb_activations SET site = 'shop.doosan' WHERE id = 1")
			exports(s, ",,(as stored) shop.doosan example.org,")
			comesBack(s, testdb.SQLite(s.T))
		},
	})
}
