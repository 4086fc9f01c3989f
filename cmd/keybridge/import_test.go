package main

import (
	"strings"
	"testing"

	"keybridge/config"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestLicensesMoveThroughAPipe(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		p := stocked(t, env)
		p.Stdin = string(testkit.ReadFile(t, "imports", "keybridge.csv"))
		succeeds(t, p.Run("import", "--dry-run", "-"), "Would import 6 licenses", "nothing has changed")
		succeeds(t, p.Run("import", "-"), "Imported 6 licenses from a file of Keybridge.")
		succeeds(t, p.Run("import", "/dev/stdin"), "Imported 0 licenses", "Already here, and left as they are: 6")
		if got := p.Run("export").Stdout; got != p.Stdin {
			t.Errorf("the export is\n%s", got)
		}
	})
}

func TestImportSaysWhatToMend(t *testing.T) {
	t.Parallel()
	fails(t, testkit.Install(t, begun(t)).Run("import", "-"), "catalog apply")
	p := stocked(t, testdb.SQLite(t))
	fails(t, p.Run("import", "missing.csv"), "missing.csv", "check its path")
	fails(t, p.Run("import", "."), "folder")
	fails(t, p.Run("import", "-"), "standard input: the file is empty")
	fails(t, p.Run("import", "-", "--date-order", "ymd"), "dmy")
	fails(t, p.Run("import", "-", "--timezone", "Mars"), "no time zone")

	const header, row = "key,product,email,expires_at\n", "secret-key-1,acme-seo,al@example.com,01/02/2040\n"
	write(t, p, "keys.csv", header+strings.Repeat(row, 60))
	result := p.Run("import", "keys.csv")
	mentions(t, result.Stderr, "line 2, column 4 (expires_at)", "--date-order dmy", "and 19 more", "keys.csv has 119 faults, so nothing was imported")
	if result.Code != 1 || strings.Contains(result.Stderr, "secret-key-1") {
		t.Errorf("%+v", result)
	}
	write(t, p, "keys.csv", header+row)
	succeeds(t, p.Run("import", "keys.csv", "--date-order", "dmy", "--timezone", "Asia/Tokyo"), "read in Asia/Tokyo")
	succeeds(t, p.Run("export"), "2040-02-01T14:59:59Z")

	write(t, p, "edd.csv", "License Key,License Status,Customer Email,Product Name,Expiration Date,Activation Limit,Activated URLs\n"+
		`k1,active,al@example.com,Acme SEO,lifetime,1,"example.com/, localhost/"`)
	succeeds(t, p.Run("import", "edd.csv", "--dry-run"), "2 sites take a seat", "free_staging", "no edd_item_id", "acme-seo")
}

func TestImportReadsOwnersFromTheShop(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		shop := testkit.NewWooShop(t)
		shop.Put(
			testkit.Order(1029, testkit.Day(-400), testkit.ItemForms).By(4, "al@example.com"),
			testkit.Order(1030, testkit.Day(-400), testkit.ItemSEOBusiness).By(0, "bo@example.com"),
		)
		p, file := stocked(t, testkit.WithSettings(env, shop.Settings()...)), testkit.Path("imports", "lmfwc.csv")

		shop.Intercept(testkit.WooMaintenance)
		result := p.Run("import", file)
		succeeds(t, result, "Imported 3 licenses", "Unsold stock, left out: 2")
		mentions(t, result.Stderr, "Warning: not every owner could be read")

		shop.Intercept(nil)
		succeeds(t, p.Run("import", file), "owners of 3 orders")
		owned := p.Run("export")
		succeeds(t, owned, "0001,acme-forms-pro,standard,active,al@example.com,", "2047-07-16T14:47:47Z",
			"0002,acme-seo,business,active,bo@example.com,", "0003,acme-gallery,standard,active,(no address),")

		succeeds(t, p.Run("sync", "--all"))
		if after := p.Run("export").Stdout; after != owned.Stdout || strings.Count(after, "\n") != 4 {
			t.Errorf("a sync changed the licenses to\n%s", after)
		}
	})
}

func TestImportSaysWhatAFileCannotShow(t *testing.T) {
	t.Parallel()
	p := stocked(t, testdb.SQLite(t))
	p.Stdin = "order_id,product_id,license_key,expires_at\n1,13,k1,\n2,,k2,\n,13,k3,\n"
	succeeds(t, p.Run("import", "-"), "Imported 1 license ", "line 3, column 2 (product_id): the key is left out", "no column status", "may be in use", "import --from")
	if said := p.Run("import", testkit.Path("imports", "lmfwc.csv")).Stdout; strings.Contains(said, "Warning") {
		t.Errorf("a file with every column gives\n%s", said)
	}
}

func TestImportFromAPluginsTables(t *testing.T) {
	t.Parallel()
	shop := testkit.EmptyOldShop(t, config.DLM)
	shop.Exec("INSERT INTO wp_dlm_licenses (product_id, license_key) VALUES (13, ?), (NULL, ?)", testkit.Encrypt("SECRET-1"), testkit.Encrypt("SECRET-2"))
	from := []string{"import", "--from", "dlm", "--tables", shop.Tables.String(), "--secrets", shop.Secrets}

	onSQLite := stocked(t, testdb.SQLite(t))
	fails(t, onSQLite.Run(from...), "--database-url must name")
	fails(t, onSQLite.Run(append(from, "--database-url", "postgres://x")...), "--database-url", "mysql://")
	succeeds(t, onSQLite.Run(append(from, "--database-url", shop.URL)...), "Imported 1 license from the tables of Digital License Manager.", "wp_dlm_licenses, row 2")

	p := stocked(t, testdb.MariaDB(t))
	fails(t, p.Run("import"), "either a CSV file")
	fails(t, p.Run("import", "a.csv", "--from", "dlm"), "either a CSV file")
	fails(t, p.Run("import", "a.csv", "--tables", "a.b"), "go with --from")
	fails(t, p.Run("import", "--from", "edd"), "api-manager")
	fails(t, p.Run("import", "--from", "dlm"), "--tables is missing")
	fails(t, p.Run("import", "--from", "dlm", "--tables", "a`.b"), "--tables cannot be read")
	mentions(t, p.Run("doctor").Stdout, "keybridge import --from dlm --tables "+shop.Tables.String()+" --secrets DIR --dry-run")
	succeeds(t, p.Run(append(from, "--dry-run")...), "Would import 1 license", "nothing has changed")
	succeeds(t, p.Run(from...), "Imported 1 license")
	mentions(t, p.Run("doctor").Stdout, "Digital License Manager has been imported")
}
