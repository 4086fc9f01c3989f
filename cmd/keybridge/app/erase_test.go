package app_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// everything gives all that the database holds, in lower case.
func everything(s *testkit.Server) string {
	var all bytes.Buffer
	if s.Settings.Database.MySQL == nil {
		files, err := filepath.Glob(filepath.Join(s.Settings.DataDir, "keybridge.db*"))
		s.Must(err)
		for _, file := range files {
			data, err := os.ReadFile(file)
			s.Must(err)
			all.Write(data)
		}
		return strings.ToLower(all.String())
	}
	db := s.DB.Read(s.T.Context())
	var tables []string
	s.Must(db.Raw("SHOW TABLES").Scan(&tables).Error)
	for _, table := range tables {
		var rows []map[string]any
		s.Must(db.Table(table).Find(&rows).Error)
		fmt.Fprintf(&all, "%s\n", rows)
	}
	return strings.ToLower(all.String())
}

func TestAnErasedCustomerIsGoneAndTheirLicensesKeepWorking(t *testing.T) {
	testkit.Each(t, func(t *testing.T, s *testkit.Server) {
		const address = "forget.me@example.com"
		personal := []string{address, "earlier@example.com", "zebedee", "quixotic", "192.0.2.1", "telltale", "scribbled"}
		deliver := func(record testkit.WooRecord, headers ...string) {
			body := record.Body(t)
			body["billing"] = testkit.Object{"first_name": "Zebedee", "company": "Quixotic Ltd", "email": body["billing"].(testkit.Object)["email"]}
			s.PostWoo(record.Topic(), body, headers...)
			s.Settle()
		}
		s.Admin(http.MethodPost, "/webhook-endpoints", testkit.Object{"url": "http://127.0.0.1:9/", "event_types": []string{"license.created"}}).Want(http.StatusCreated)
		parent := testkit.Order(1, testkit.Day(0), testkit.ItemBackup).By(5, "earlier@example.com")
		account := testkit.Object{"id": 5, "email": address, "date_modified_gmt": "2026-07-01T12:00:00"}
		deliver(parent)
		deliver(parent.Subscribe())
		s.Deliver("customer.updated", account)
		deliver(testkit.Order(10, testkit.Day(0), testkit.ItemForms).By(0, "Forget.Me@example.com"))
		deliver(testkit.Order(11, testkit.Day(0), testkit.ItemForms).By(0, address).Then("failed", testkit.Day(0)))
		deliver(testkit.Order(12, testkit.Day(0), testkit.ItemForms).By(0, address), "X-WC-Webhook-Source: https://staging.example.com/")
		other := s.Issue("acme-seo", "personal")
		key := s.License(1).Key
		s.Request(http.MethodPost, "/v1/licenses/"+key+"/domains", testkit.Object{"domain": "example.com"}, "User-Agent: Telltale").Want(http.StatusCreated)
		portal := s.SignInCustomer(address)
		portal.Get("/portal?lang=de")
		s.Admin(http.MethodPost, "/customers/1/notes", testkit.Object{"text": "Scribbled"}).Want(http.StatusCreated)
		s.Advance(0)

		expect := func(kept bool) {
			t.Helper()
			stored := everything(s)
			for _, word := range personal {
				if strings.Contains(stored, word) != kept {
					t.Errorf("is %q stored: %t", word, !kept)
				}
			}
		}
		expect(true)
		s.Admin(http.MethodPost, "/licenses/1/erase-customer", nil).Want(http.StatusOK)
		expect(false)
		s.ExpectVerdict(key, "example.com", "valid")
		portal.Get("/portal").Lacks(key)
		if s.License(other.ID).Customer.Email != "owner@example.com" {
			t.Error("another customer was erased too")
		}

		renewed, renewal := parent.Subscribe().Renew(20)
		deliver(renewed)
		deliver(renewal)
		s.Deliver("customer.updated", account)
		s.Must(s.DB.Scrub(t.Context()))
		expect(false)
		if got := s.License(1).String(); got != "yearly active 2028-07-01 2 seats renews" {
			t.Errorf("after its renewal: %s", got)
		}
	})
}

func TestAnErasureReachesTheAddressesThatWereCorrected(t *testing.T) {
	s := testkit.New(t)
	order := testkit.Order(1, testkit.Day(0), testkit.ItemForms).By(0, "first@example.com")
	s.Send(order)
	s.Admin(http.MethodPost, "/customers/1/notes", testkit.Object{"text": "Scribbled"}).Want(http.StatusCreated)
	s.Send(order.By(0, "second@example.com").Then("completed", testkit.Day(1)))
	s.SignInCustomer("second@example.com").Get("/portal").Has(s.License(1).Key)
	s.Edit(1, testkit.Object{"email": "third@example.com"}).Want(http.StatusOK)

	s.Admin(http.MethodPost, "/licenses/1/erase-customer", nil).Want(http.StatusOK)
	stored := everything(s)
	for _, word := range []string{"first@example", "second@example", "third@example", "scribbled"} {
		if strings.Contains(stored, word) {
			t.Errorf("%q is still stored", word)
		}
	}
}
