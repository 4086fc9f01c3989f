package transfer_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"keybridge/test/testkit"
	"keybridge/transfer"
)

var eddLicenses = []string{
	"business active 2047-07-16 5 seats", "agency active lifetime unlimited seats",
	"standard expired 2024-02-03 3 seats", "standard suspended 2047-07-16 7 seats",
}

func TestMovingInFromEDD(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"keeps keys, expiries, limits and sites, and reports a site that cannot be one": func(s *server) {
			report := imports(s, sample(s.T, "edd.csv"))
			s.Expect(eddLicenses...)
			exports(s, "sean@example.com,Seán O'Brien,,2047-07-16T23:59:59Z,,(as stored) example.com example.org intranet shop.acme,")
			s.ExpectVerdict("5f4dcc3b5aa765d61d8327deb882cf99", "https://example.org/shop/", "valid")
			equal(s.T, fmt.Sprint(report.SitesLeftOut.First), `[line 2, column 14 (Activated URLs): the site is left out: "*/" must be a host name or a URL, such as example.com]`)
		},
		"reports sites beyond the limit, and products that a plugin could not name": func(s *server) {
			s.ApplyCatalog("products: [{slug: maps, edd_item_id: 7, free_staging: true, plans: [{slug: solo, seats: 1, term: 1y}]}]")
			const rest = `,lifetime,1,"staging.example.com/, example.com/, example.com/shop/"` + "\n"
			file := "License Key,License Status,Customer Email,Product Name,Expiration Date,Activation Limit,Activated URLs\n" +
				"k1,active,al@example.com,maps" + rest + "k2,active,al@example.com,Acme SEO" + rest
			for _, dryRun := range []bool{true, false} {
				report := imports(s, file, transfer.Options{DryRun: dryRun})
				equal(s.T, fmt.Sprint(report.OverLimit.First, report.NoItemID), "[line 3, column 7 (Activated URLs): 2 sites take a seat, and the limit is 1] [acme-seo]")
			}
			equal(s.T, len(imports(s, sample(s.T, "keybridge.csv")).NoItemID), 0)
		},
		"lets a better plan raise a limit that was the plan's": func(s *server) {
			imports(s, sample(s.T, "edd.csv"))
			s.Edit(1, object{"plan": "agency"}).Want(http.StatusOK)
			equal(s.T, s.License(1).Seats, nil)
		},
		"reads a header in another language by its order": func(s *server) {
			_, rows, _ := strings.Cut(sample(s.T, "edd.csv"), "\n")
			imports(s, "Lizenzen\nLizenz-ID,License Key,Lizenzstatus,Kunden-ID,E-Mail,Name,Benutzer-ID,Produkt,Preis-ID,Kaufdatum,Ablaufdatum,Limit,Anzahl,URLs\n"+rows)
			s.Expect(eddLicenses...)
		},
		"reads an expiry on the store's clock": func(s *server) {
			zone, err := time.LoadLocation("America/Los_Angeles")
			s.Must(err)
			equal(s.T, imports(s, sample(s.T, "edd.csv"), transfer.Options{Zone: zone}).Zone, zone)
			exports(s, "2047-07-17T06:59:59Z", "2024-02-04T07:59:59Z")
		},
		"finds a product whose title has HTML or a price option in it, and guesses none": func(s *server) {
			s.ApplyCatalog("products: [{slug: maps, name: Maps & More, plans: [{slug: year, seats: 5, term: 1y}, {slug: ever, seats: 5, term: lifetime}]}]")
			const header = "License Key,License Status,Customer Email,Product Name,Expiration Date,Activation Limit\n"
			refuses(s, header+"k1,active,al@example.com,Acme SEO - Sitemaps,lifetime,5\nk2,pending,al@example.com,Acme SEO,lifetime,5\n", "line 2, column 4", "line 3, column 2")
			imports(s, header+"k1,active,al@example.com,MAPS &amp; more,lifetime,5\nk2,active,al@example.com,Acme SEO – Business,lifetime,6\n")
			s.Expect("ever active lifetime 5 seats", "business active lifetime 6 seats")
		},
	})
}

func TestMovingInFromWooCommercePlugins(t *testing.T) {
	scenarios(t, map[string]func(*server){
		"License Manager: sold keys come in, and stock is counted": func(s *server) {
			report := imports(s, sample(s.T, "lmfwc.csv"), transfer.Options{Zone: time.FixedZone("", 9*60*60)})
			equal(s.T, fmt.Sprint(report.Format, report.Unsold, report.Ignored, report.Ownerless), "License Manager for WooCommerce2 1 3")
			s.Expect("standard active 2047-07-16 3 seats", "business active 2047-07-02 12 seats", "standard active lifetime unlimited seats")
			exports(s, "LM-AAAA-0001,acme-forms-pro,standard,active,(no address),,,2047-07-16T14:47:47Z,,,PLG-2026070001,1029,,")
		},
		"Digital License Manager: a key loses its HTML, and a disabled one stays unusable": func(s *server) {
			report := imports(s, sample(s.T, "dlm.csv"))
			equal(s.T, fmt.Sprint(report.Format, report.Unsold), "Digital License Manager1")
			s.Activate("DLM-A&B-0001", "example.com").Want(http.StatusCreated)
			s.ExpectVerdict("DLM-BBBB-0002", "example.com", "revoked")
		},
		"the owner comes with the order's next webhook, and no second key": func(s *server) {
			imports(s, sample(s.T, "lmfwc.csv"))
			s.Send(testkit.Order(1029, testkit.Day(-30), testkit.ItemForms).By(4, "al@example.com"))
			equal(s.T, len(s.AllLicenses()), 3)
			exports(s, "LM-AAAA-0001,acme-forms-pro,standard,active,al@example.com,", "2047-07-16T14:47:47Z")
		},
		"columns may be switched off, but not those that a license needs": func(s *server) {
			refuses(s, "order_id,product_id,license_key\n1,13,k1\n", "line 1: the column expires_at is missing")
			imports(s, "license_key,expires_at,order_id,product_id,email\nk1,0000-00-00 00:00:00,1,13,\nk2,,,13,\nk3,,,13,al@example.com\n")
			s.Expect("standard active lifetime 3 seats", "standard active lifetime 3 seats")
		},
		"a key without a product is left out with its line, and stock without one is stock": func(s *server) {
			report := imports(s, "order_id,product_id,license_key,expires_at,status\n1,,k1,,DELIVERED\n2,13,k2,,DELIVERED\n,0,k3,,SOLD\n,,k4,,ACTIVE\n")
			equal(s.T, fmt.Sprint(report.Created, report.KeysLeftOut.Count, report.Unsold), "1 2 1")
			equal(s.T, report.KeysLeftOut.First[0].Error(), "line 2, column 2 (product_id): the key is left out: it has no product; write a product's id here to bring it in")
		},
		"a key in use is no stock, and no reason to refuse the file": func(s *server) {
			report := imports(s, "order_id,product_id,license_key,expires_at,status,times_activated\n"+
				",13,used,,ACTIVE,1\n,13,paused,,INACTIVE,2.0\n,13,new,,ACTIVE,0\n,13,newer,,ACTIVE,\n,77,unlisted,,ACTIVE,1\n")
			s.Expect("standard active lifetime 3 seats", "standard active lifetime 3 seats")
			equal(s.T, fmt.Sprint(report.Unsold, report.KeysLeftOut.First[0].Line, report.NoUsesColumn, report.NoStatusColumn), "2 6 false false")
		},
		"a file that either plugin may have written loses only WordPress's HTML": func(s *server) {
			report := imports(s, "order_id,product_id,license_key,expires_at\n1,13,R&amp;D-1,\n2,13,A&LT-2,\n")
			exports(s, "\nR&D-1,", "\nA&LT-2,")
			equal(s.T, fmt.Sprint(report.NoUsesColumn, report.NoStatusColumn), "true true")
		},
		"an unknown product, a lost key and a row of totals are faults": func(s *server) {
			refuses(s, "order_id,product_id,license_key,expires_at,activations_limit\n1,77,k1,,1\n2,13,,,1\n3,900,k3,,1\n,,,,3\n",
				`line 2, column 2 (product_id): "77" is not in the catalog`, "line 3, column 3", "line 4, column 2", "line 5, column 3")
		},
	})
}
