package transfer_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
	"keybridge/transfer"
)

func manyRows(n int) string {
	var file strings.Builder
	file.WriteString("key,product,email,sites\n")
	for i := range n {
		fmt.Fprintf(&file, "old-key-%d,acme-seo,owner%d@example.com,site%[1]d.example.com\n", i, i%700)
	}
	return file.String()
}

func TestImport(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"needs only a key, a product and an address": func(s *server) {
			report := imports(s, "key,product,email,Notes\nold-key-1,acme-seo,Al@Example.com,VIP\n")
			equal(s.T, s.ExpectOne("personal active lifetime 1 seats").Customer.Email, "al@example.com")
			equal(s.T, fmt.Sprint(report.UnknownColumns, report.NoExpiryColumn), `["Notes"] true`)
		},
		"knows an international address in either spelling": func(s *server) {
			s.Issue("acme-seo", "personal", testkit.Object{"email": "anna@bücher.example"})
			imports(s, "key,product,email\nk-1,acme-seo,anna@xn--bcher-kva.example\nk-2,acme-seo,bo@xn--bcher-kva.example\nk-3,acme-seo,Bo@Bücher.example\n")
			equal(s.T, s.License(2).Customer, s.License(1).Customer)
			equal(s.T, s.License(4).Customer, s.License(3).Customer)
		},
		"gives keys that validate on their sites, and keep their limit and state": func(s *server) {
			imports(s, sample(s.T, "keybridge.csv"))
			s.ExpectVerdict("forms-7k2p-9xq4-lm83-tb5d", "https://www.example.com/", "valid")
			s.Activate("FORMS-7K2P-9XQ4-LM83-TB5D", "third.example.com").Want(http.StatusCreated)
			s.Activate("FORMS-7K2P-9XQ4-LM83-TB5D", "fourth.example.com").Want(http.StatusConflict)
			for key, want := range map[string]string{"old-key-0002": "revoked", "old-key-0004": "expired", "old-key-0006": "revoked"} {
				s.ExpectVerdict(key, "example.com", want)
			}
		},
		"gives a key that its subscription renews": func(s *server) {
			imports(s, "key,product,email,expires_at,sites,woocommerce_subscription\nold-key-1,acme-backup,al@example.com,2027-07-01,example.com,2\n")
			s.Send(testkit.Order(1, testkit.Day(0), testkit.ItemBackup).Subscribe().Renew(3))
			s.SetClock(testkit.Day(500))
			s.ExpectOne("yearly active 2028-07-01 2 seats renews")
			s.ExpectVerdict("old-key-1", "example.com", "valid")
		},
		"keeps the sites of a lapsed key for a renewal that has not been read yet": func(s *server) {
			imports(s, "key,product,email,expires_at,sites,woocommerce_order\nold-key-1,acme-backup,al@example.com,2026-06-01,example.com,1\n")
			s.Advance(time.Hour)
			s.ExpectVerdict("old-key-1", "example.com", "expired")
			s.Send(testkit.Order(1, testkit.Day(-395), testkit.ItemBackup).Subscribe().Renew(3))
			s.ExpectVerdict("old-key-1", "example.com", "valid")
		},
		"reports a row whose order has its license already": func(s *server) {
			s.Send(testkit.Order(1029, testkit.Day(0), testkit.ItemForms))
			for _, dryRun := range []bool{true, false} {
				untied := imports(s, sample(s.T, "keybridge.csv"), transfer.Options{DryRun: dryRun}).Untied
				equal(s.T, fmt.Sprint(untied.Count, untied.First[0].Line), "1 2")
			}
			exports(s, "PLG-2025070001,,,\n")
		},
		"changes nothing in a dry run, or the second time": func(s *server) {
			file := sample(s.T, "lmfwc.csv")
			foreseen := imports(s, file, transfer.Options{DryRun: true})
			s.Expect()
			equal(s.T, fmt.Sprint(imports(s, file)), fmt.Sprint(foreseen))

			s.Edit(1, object{"seats": 9}).Want(http.StatusOK)
			before, events := export(s), len(s.EventTypes(1))
			again := imports(s, file)
			equal(s.T, fmt.Sprint(again.Created, again.Known, len(s.EventTypes(1))), fmt.Sprint(0, 3, events))
			equal(s.T, export(s), before)
		},
		"can be run again after it was interrupted": func(s *server) {
			file := manyRows(1800)
			ctx, interrupt := context.WithCancel(s.T.Context())
			defer interrupt()
			report, err := transfer.Import(ctx, s.Licenses, s.Billing, section(file), transfer.Options{Progress: func(pass transfer.Pass, offset int64) {
				if pass == transfer.Storing && offset > int64(len(file))*2/3 {
					interrupt()
				}
			}})
			if !errors.Is(err, context.Canceled) || report.Created != 1000 {
				s.T.Fatalf("%d created: %v", report.Created, err)
			}
			report = imports(s, file)
			equal(s.T, fmt.Sprint(report.Known, report.Created), "1000 800")

			undisturbed := testkit.New(s.T)
			imports(undisturbed, file)
			equal(s.T, export(s), export(undisturbed))
		},
		"lists every fault, and imports none of the good rows": func(s *server) {
			refuses(s, `key,product,plan,status,email,expires_at,seats,sites,woocommerce_order,stripe_subscription
good-key,acme-seo,,,al@example.com,,,,,

,acme-maps,,,,,,,,
GOOD–KEY,acme-forms-pro,extra-sites,paused,al@example,2027-02-30,0,,x1,cus_1
`+strings.Repeat("k", 256)+`,acme-seo,,expired,al@example.com,,1000001,example.con acme-backup=example.com,,
1.23457E+15,acme-seo,,expired,al@example.com,2027-01-01,,,,
key-8,acme-seo,,,al@example.com,9999-12-31,,,,
key-9,acme-seo,,,al@example.com
key-10,acme-seo,,,al@example.com,,,a.com,b.com,,1
key-11,acme-seo,"a"b,,al@example.com,,,,,
"key
12",acme-seo,,,al@example.com,,,,,
key-14,acme-seo,,,"al@example.com,,,,,
`,
				"line 4, column 1 (key): the key is missing", `line 4, column 2 (product): "acme-maps" is not`, "line 4, column 5 (email): the address is missing",
				"line 5, column 3 (plan)", "line 5, column 4 (status)", "line 5, column 5 (email)", "line 5, column 6 (expires_at)", "line 5, column 7 (seats)",
				"line 5, column 9 (woocommerce_order)", "line 5, column 10 (stripe_subscription)", "line 5, column 1 (key): the key is on line 2 too",
				"line 6, column 1 (key): the key is longer than 255", "line 6, column 4 (status): the license is expired, but", "line 6, column 7 (seats)",
				`line 6, column 8 (sites): "example.con" must end`, "line 6, column 8 (sites): a license of acme-seo does not cover",
				"line 7, column 1 (key): a spreadsheet has rounded", "line 7, column 4 (status)",
				`line 8, column 6 (expires_at): "9999-12-31" is not in the years 1970 to 2999`,
				"line 9, column 6 (expires_at): the row ends early", "line 10, column 11: the header has only 10 columns",
				"line 11, column 3 (plan): the quotes", "line 12, column 1 (key): the key holds a line break", "line 14, column 5 (email): the quotes")
		},
		"takes a key of 255 characters, and the first and last years": func(s *server) {
			key := strings.Repeat("é", 255)
			imports(s, "key,product,email,expires_at\n"+key+",acme-seo,al@example.com,2999-12-31\nold-key-2,acme-seo,al@example.com,1970-01-01T00:00:00Z\n")
			exports(s, key+",acme-seo,personal,active,al@example.com,,,2999-12-31T23:59:59Z", "expired,al@example.com,,,1970-01-01T00:00:00Z")
		},
		"ends a license now that expired today": func(s *server) {
			imports(s, "key,product,email,status,expires_at\nold-key-1,acme-seo,al@example.com,expired,2026-07-01\n")
			s.Activate("old-key-1", "example.com").Want(http.StatusForbidden)
		},
	})
}

func TestAnImportTellsNobody(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		var posts atomic.Int32
		endpoint := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { posts.Add(1) }))
		defer endpoint.Close()
		mailbox := testkit.NewMailbox(t)
		s := testkit.On(t, env, append(mailbox.Settings(), "ADMIN_EMAILS=admin@example.com")...)
		s.Admin(http.MethodPost, "/webhook-endpoints", object{"url": endpoint.URL}).Want(http.StatusCreated)

		for _, name := range []string{"keybridge.csv", "edd.csv", "lmfwc.csv", "dlm.csv"} {
			imports(s, sample(t, name))
		}
		imports(s, "key,product,email,expires_at,sites\nlong-over,acme-seo,al@example.com,2025-01-01,over.example.com\njust-over,acme-seo,al@example.com,2026-06-30,just.example.com\n")
		s.Advance(time.Minute)
		s.Advance(time.Minute)
		equal(t, fmt.Sprint(len(mailbox.All()), posts.Load()), "0 0")

		s.Issue("acme-seo", "personal")
		s.Advance(time.Minute)
		equal(t, fmt.Sprint(len(mailbox.All()), posts.Load()), "1 1")
	})
}

func TestLimits(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	report, _ := tryImport(s, strings.ReplaceAll(manyRows(250), "acme-seo", "acme-maps"))
	equal(t, fmt.Sprint(report.Faults.Count, len(report.Faults.First)), "250 100")

	for _, start := range []string{"", `"`, "k,\"\n\n"} {
		refuses(s, manyRows(1)+start+strings.Repeat("x", 3<<20), "line 3: the row is longer than 2 MiB")
	}
	_, err := transfer.Import(t.Context(), s.Licenses, s.Billing, io.NewSectionReader(strings.NewReader(""), 0, transfer.MaxFileBytes+1), transfer.Options{})
	equal(t, fmt.Sprint(err), "the file is larger than 2 GiB; split it, and give each part the header")
}
