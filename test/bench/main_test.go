// Package bench measures the real binary. Run it with make bench; docs/reference/performance.md gives the method and the figures.
package bench

import (
	"fmt"
	"iter"
	"os"
	"regexp"
	"strconv"
	"testing"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

func TestMain(m *testing.M) {
	testdb.Durable()
	testdb.Main(m)
}

const metricsToken = "a-metrics-token-for-the-benchmark"

// databases gives each kind of database by its name, with what makes a fresh one.
func databases() iter.Seq2[string, func(testing.TB) map[string]string] {
	return func(yield func(string, func(testing.TB) map[string]string) bool) {
		_ = yield("sqlite", testdb.SQLite) && yield("mariadb", testdb.MariaDB)
	}
}

func onEachDatabase(b *testing.B, run func(b *testing.B, s *testkit.Server)) {
	for name, open := range databases() {
		b.Run(name, func(b *testing.B) {
			s := testkit.On(b, open(b), "METRICS_TOKEN="+metricsToken)
			s.Clock.Resume()
			run(b, s)
			b.ReportMetric(0, "ns/op")
		})
	}
}

// The wrk script makes the same keys and sites.
func keyOf(n int) string { return fmt.Sprintf("FORMS-0000-0000-%04d-%04d", n/10000, n%10000) }

func siteOf(n, which int) string { return fmt.Sprintf("site%d.customer%d.com", which, n) }

// seed imports licenses with two sites each. They end evenly over the coming year, but withExpired a tenth have ended.
func seed(s *testkit.Server, licenses int, withExpired bool, changes ...func(n int, l *lifecycle.Imported)) {
	catalog, err := s.Licenses.Catalog(s.T.Context())
	s.Must(err)
	s.Must(s.DB.ExpectBulk(s.T.Context()))
	var batch []lifecycle.Imported
	for n := range licenses {
		l := lifecycle.Imported{
			Key: keyOf(n), Plan: catalog.Product("acme-forms-pro").Plan(""), Status: license.Active,
			Owner:     customer.Buyer{Email: fmt.Sprintf("owner%d@example.com", n), Organization: fmt.Sprintf("Company %d", n)},
			ExpiresAt: new(s.Now().Add(24*time.Hour + time.Duration(n%365_000)*86*time.Second)),
		}
		for which := range 2 {
			host := siteOf(n, which)
			l.Sites = append(l.Sites, lifecycle.ImportedSite{Site: license.Site{Host: host, Origin: "https://" + host}})
		}
		if withExpired && n%10 == 0 {
			l.ExpiresAt, l.Sites = new(l.ExpiresAt.AddDate(-2, 0, 0)), nil
		}
		for _, change := range changes {
			change(n, &l)
		}
		if batch = append(batch, l); len(batch) == 1000 || n == licenses-1 {
			_, err := s.Billing.Import(s.T.Context(), "bench", batch)
			s.Must(err)
			batch = batch[:0]
		}
	}
	s.Must(s.RunJobs(s.T.Context())) // so that the server has no backlog to work off
}

// peakMiB is the most memory that a process has had resident.
func peakMiB(b *testing.B, pid int) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		b.Skipf("memory is read from Linux's /proc: %v", err)
	}
	return number(b, `VmHWM:\s+(\d+)`, string(status)) / 1024
}

func number(b *testing.B, pattern, text string) float64 {
	b.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		b.Fatalf("no %s in %s", pattern, text)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	if err != nil {
		b.Fatal(err)
	}
	return value
}
