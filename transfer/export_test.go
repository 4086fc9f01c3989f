package transfer_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// trade gives a server licenses of every kind, in the ways in which a shop gets them.
func trade(s *server) {
	three := testkit.Order(10, testkit.Day(0), testkit.ItemForms).By(7, "a..b@example.jp")
	three.Lines[0].Quantity = 3
	s.Send(three)
	began := testkit.Order(20, testkit.Day(0), testkit.ItemBackup)
	s.Send(began, began.Subscribe())
	s.Send(testkit.Order(30, testkit.Day(0), testkit.ItemGallery).By(0, "-"))

	bundle := s.Issue("acme-bundle", "lifetime", object{"name": "=1+1", "organization": "'@home"})
	s.Activate(bundle.Key, "https://www.münchen.de:8443/blog").Want(http.StatusCreated)
	s.Request(http.MethodPost, "/v1/licenses/"+bundle.Key+"/domains", object{"domain": "[2001:db8::1]", "product": "acme-seo"}).Want(http.StatusCreated)
	s.Issue("acme-seo", "personal", object{"email": "hart@example.com", "name": "'t Hart", "organization": `"Quotes", Inc.; 株式会社`, "seats": 1})
	s.Issue("acme-seo", "personal", object{"email": "+tag@example.com", "seats": nil})
	s.Edit(s.Issue("acme-seo", "agency").ID, object{"status": "suspended"}).Want(http.StatusOK)
	s.Edit(s.Issue("acme-seo", "agency").ID, object{"status": "cancelled"}).Want(http.StatusOK)
	s.Edit(s.Issue("acme-seo", "agency").ID, object{"expires_at": testkit.Day(-9)}).Want(http.StatusOK)
	erased := s.Issue("acme-seo", "business", object{"email": "gone@example.com"})
	s.Admin(http.MethodPost, fmt.Sprintf("/licenses/%d/erase-customer", erased.ID), nil).Want(http.StatusOK)
}

func TestAnExportComesBackAsTheSameFile(t *testing.T) {
	t.Parallel()
	s := testkit.New(t)
	trade(s)
	imports(s, sample(t, "keybridge.csv"))
	exports(s,
		"acme-forms-pro,standard,active,a..b@example.jp,", ",9,,PLG-2026070001,10,,\n", ",,,PLG-2026070002,20,21,\n",
		"acme-gallery,standard,active,(no address),", ",'=1+1,''@home,,,", ",'t Hart,", ",'+tag@example.com,",
		"acme-forms-pro=xn--mnchen-3ya.de:8443 acme-seo=xn--mnchen-3ya.de:8443 acme-seo=[2001:db8::1],",
		"Z,1,,PLG-2026070005", "Z,unlimited,,PLG-2026070006", "business,active,(no address),,,",
		strings.SplitN(sample(t, "keybridge.csv"), "\n", 2)[1])
	first := export(s)

	file := first
	for _, database := range []func(testing.TB) map[string]string{testdb.MariaDB, testdb.SQLite} {
		next := testkit.On(t, database(t))
		equal(t, imports(next, file).Created, 16)
		file = export(next)
		equal(t, file, first)
		equal(t, next.License(4).Customer, s.License(4).Customer)
		equal(t, next.License(5).Customer, s.License(5).Customer)
	}
}

func TestExport(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"has no cell that a spreadsheet would run": func(s *server) {
			imports(s, "key,product,email,name,organization\n-KEY-1,acme-seo,=x@example.com,@SUM(1),＝1\n+KEY-2,acme-seo,a@example.com,'-2,''+3\n")
			rows, err := csv.NewReader(strings.NewReader(export(s))).ReadAll()
			s.Must(err)
			equal(s.T, fmt.Sprint(rows[1][0], rows[1][4:7], rows[2][0], rows[2][5:7]), "'-KEY-1['=x@example.com '@SUM(1) '＝1]'+KEY-2['-2 ''+3]")
			equal(s.T, s.License(2).Customer.Name+s.License(2).Customer.Organization, "-2'+3")
		},
		"goes on past a page, in the order of issue": func(s *server) {
			imports(s, manyRows(1100))
			rows := strings.Split(strings.TrimSpace(export(s)), "\n")[1:]
			equal(s.T, len(rows), 1100)
			for i, row := range rows {
				equal(s.T, strings.Split(row, ",")[0], fmt.Sprint("old-key-", i))
			}
		},
		"names the subscription that renews a license now": func(s *server) {
			imports(s, "key,product,email,expires_at,woocommerce_order\nold-key-1,acme-backup,buyer@example.com,2027-07-01,1\n")
			began := testkit.Order(1, testkit.Day(0), testkit.ItemBackup)
			s.Send(began, began.Subscribe())
			s.Send(began.Subscribe().Renew(3))
			exports(s, "PLG-2026070001,1,2,\n")
		},
		"leaves out the sites that were released": func(s *server) {
			l := s.Issue("acme-seo", "business")
			s.Activate(l.Key, "old.example.com")
			s.Activate(l.Key, "new.example.com")
			s.Request(http.MethodPost, "/v1/licenses/deactivate", object{"license_key": l.Key, "domain": "old.example.com"}).Want(http.StatusOK)
			exports(s, ",,new.example.com,")
		},
		"is in the admin API, for a search": func(s *server) {
			imports(s, sample(s.T, "keybridge.csv"))
			equal(s.T, string(s.Admin(http.MethodGet, "/export", nil).Want(http.StatusOK).Body), sample(s.T, "keybridge.csv"))
			lines := strings.SplitAfter(sample(s.T, "keybridge.csv"), "\n")
			equal(s.T, string(s.Admin(http.MethodGet, "/export?q=di@&status=trial", nil).Body), lines[0]+lines[5])
			s.Admin(http.MethodGet, "/export?status=odd", nil).Want(http.StatusBadRequest)
			s.Admin(http.MethodGet, "/export?q=100%", nil).Want(http.StatusBadRequest)
			s.Admin(http.MethodGet, "/export?q=di@;status=trial", nil).Want(http.StatusBadRequest)
			s.Request(http.MethodGet, "/admin/v1/export", nil).Want(http.StatusUnauthorized)
		},
	})
}
