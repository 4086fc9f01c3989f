package testkit

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-sql-driver/mysql"

	"keybridge/config"
	"keybridge/models"
	"keybridge/test/testdb"
	"keybridge/transfer"
	"keybridge/transfer/tables"
)

// Rivals gives the path of recorded tables and answers of other license plugins. They are not ours to ship, so without them the test is skipped.
func Rivals(t testing.TB, elements ...string) string {
	t.Helper()
	folder := os.Getenv("KEYBRIDGE_TEST_RIVALS")
	if folder == "" {
		t.Skip("KEYBRIDGE_TEST_RIVALS names no folder of recordings")
	}
	return filepath.Join(folder, filepath.Join(elements...))
}

// OldShop is WordPress's database, with the prefix wp_ and the tables of a license plugin.
type OldShop struct {
	tables.Source
	URL string
	t   testing.TB
	sql *sql.DB
}

// NewOldShop makes a MariaDB database and runs statements in it. secrets is the folder of defuse.txt.
// Importing only reads it, so many servers can move in from one.
func NewOldShop(t testing.TB, plugin config.Protocol, statements, secrets string) *OldShop {
	t.Helper()
	env := testdb.MariaDB(t)
	settings, err := config.Parse(env)
	if err != nil {
		t.Fatal(err)
	}
	target, cfg := settings.Database.MySQL, mysql.NewConfig()
	cfg.User, cfg.Passwd, cfg.Net, cfg.Addr, cfg.DBName, cfg.MultiStatements = target.User, target.Password, "tcp", target.Addr, target.Name, true
	cfg.InterpolateParams, cfg.Params = true, map[string]string{"sql_mode": "''"} // as in WordPress, which so gets dates of zeros
	shop := &OldShop{t: t, URL: env["KEYBRIDGE_DATABASE_URL"]}
	shop.Source = tables.Source{Plugin: plugin, Tables: config.WordPressTables{Database: target.Name, Prefix: "wp_"}, Secrets: secrets}
	if shop.sql, err = sql.Open("mysql", cfg.FormatDSN()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = shop.sql.Close() })
	if shop.DB, err = models.Visit(t.Context(), shop.URL); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = shop.DB.Close() })
	shop.Exec(statements)
	return shop
}

// RecordedShop loads tables.sql from a folder below Rivals, such as "lmfwc/v2.2".
func RecordedShop(t testing.TB, plugin config.Protocol, folder string) *OldShop {
	t.Helper()
	dump, err := os.ReadFile(Rivals(t, folder, "tables.sql"))
	if err != nil {
		t.Fatal(err)
	}
	return NewOldShop(t, plugin, string(dump), Rivals(t, folder))
}

// Exec runs statements in the shop's database.
func (o *OldShop) Exec(statements string, args ...any) {
	o.t.Helper()
	if _, err := o.sql.Exec(statements, args...); err != nil {
		o.t.Fatalf("%.200s: %v", statements, err)
	}
}

// MoveIn imports a shop's tables.
func (s *Server) MoveIn(shop *OldShop) (report transfer.Report) {
	s.T.Helper()
	if err := transfer.Move(s.T.Context(), s.Licenses, s.Billing, shop.Source, transfer.Options{Cause: "import"}, &report); err != nil {
		s.T.Fatalf("%v: %v", err, report.Faults.First)
	}
	return report
}
