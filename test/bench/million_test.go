package bench

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/models"
	"keybridge/test/testkit"
)

var (
	validateFor = flag.Int("validate", 120, "for how many seconds BenchmarkMillion fills the cache; 0 leaves that out")
	listEach    = flag.Bool("each", false, "has BenchmarkMillion print the time of each search")
)

// medianMs runs fn five times.
func medianMs(fn func()) float64 {
	var times []float64
	for range 5 {
		start := time.Now()
		fn()
		times = append(times, time.Since(start).Seconds()*1000)
	}
	slices.Sort(times)
	return times[2]
}

// minuteJobMs starts on a day when licenses end, and lets a minute pass before each run, so that expiries and reminders fall due.
func minuteJobMs(s *testkit.Server) float64 {
	s.Advance(25 * time.Hour)
	defer s.Clock.Resume()
	return medianMs(func() {
		ctx := s.T.Context()
		s.Clock.Set(s.Now().Add(time.Minute))
		_, err := s.Licenses.DueForRelease(ctx)
		s.Must(errors.Join(err, s.Licenses.RecordExpiries(ctx), s.Billing.Review(ctx), s.Mail.QueueReminders(ctx)))
	})
}

// secondsOf times a job after undo has given it its work back.
func secondsOf(s *testkit.Server, undo func(*gorm.DB) error, job func() error) float64 {
	s.Must(s.DB.Write(s.T.Context(), undo))
	start := time.Now()
	s.Must(job())
	return time.Since(start).Seconds()
}

func measureLongJobs(b *testing.B, s *testkit.Server) {
	const sample = 20_000
	unindex := func(tx *gorm.DB) error {
		return errors.Join(tx.Exec("DELETE FROM kb_words WHERE license_id <= ?", sample).Error, models.SetUnindexedThrough(tx, sample))
	}
	b.ReportMetric(secondsOf(s, unindex, func() error { return s.Licenses.BuildIndex(b.Context()) }), "index-20000-s")
	uncount := func(tx *gorm.DB) error { return tx.Exec("DELETE FROM kb_reports").Error }
	b.ReportMetric(secondsOf(s, uncount, func() error { return s.Query.KeepCount(b.Context(), s.Settings.Zone) }), "report-count-s")
}

// searches lists some of each kind. All find something, but for the kinds "nothing" and "disjoint".
func searches(s *testkit.Server) map[string][]string {
	code := s.License(one + 1).Entitlement
	return map[string][]string{
		"key":          {keyOf(one), "4321", "FORMS-****-****-****-4321", code},
		"order":        {"#54321", "WC-2026-54321", "WooCommerce order wc-2026-54321"},
		"name":         {"weisskopf", "muller", "Family1234", "иванов", "山田", "ma"},
		"words":        {"maria weisskopf", "hernandez maría", "mar her", "john smith gmail", "company 54321", "company owner1"},
		"email":        {"owner54321@", "owner54321@bücher.example", "@bucher.example", "@gmail.com"},
		"site":         {siteOf(one, 1), "customer54321.com", "https://www." + siteOf(one, 0) + "/shop"},
		"common-start": {"owner", "com", "c"},
		"old-start":    {"owner12", "owner1", "customer1"},
		"nothing":      {"zzzzz", "company zzzzz", "+++"},
		"disjoint":     {"@gmail.com @example.com"},
	}
}

// measureSearches reports the slowest of each kind, alone and with a state or product.
func measureSearches(b *testing.B, s *testkit.Server, server *testkit.Process) {
	filters := []string{"", "status=active", "status=expired", "status=suspended", "product=acme-seo", "product=acme-gallery", "product=acme-seo&status=expired"}
	kinds := searches(s)
	for _, kind := range slices.Sorted(maps.Keys(kinds)) {
		slowest := map[bool]float64{}
		for _, search := range kinds[kind] {
			for _, filter := range filters {
				var found struct{ Data []any }
				ms := medianMs(func() {
					server.HTTP.Admin(http.MethodGet, "/licenses?q="+url.QueryEscape(search)+"&"+filter, nil).Want(http.StatusOK).Decode(&found)
				})
				if findsNone := kind == "nothing" || kind == "disjoint"; filter == "" && findsNone != (len(found.Data) == 0) {
					b.Errorf("%q finds %d licenses", search, len(found.Data))
				}
				if slowest[filter != ""] = max(slowest[filter != ""], ms); *listEach {
					fmt.Printf("%6.1f ms %3d found  %s  %s\n", ms, len(found.Data), search, filter)
				}
			}
		}
		b.ReportMetric(slowest[false], "search-"+kind+"-ms")
		b.ReportMetric(slowest[true], "search-"+kind+"-filtered-ms")
	}
}

func BenchmarkMillion(b *testing.B) {
	onEachMillion(b, func(b *testing.B, s *testkit.Server) {
		b.ReportMetric(minuteJobMs(s), "minute-job-ms")
		measureLongJobs(b, s)
		server := testkit.Install(b, s.Env).Serve()

		for name, path := range map[string]string{
			"overview": "/overview", "list": "/licenses", "active": "/licenses?status=active", "expired": "/licenses?status=expired",
			"suspended": "/licenses?status=suspended", "product": "/licenses?product=acme-forms-pro",
			"product-and-status": "/licenses?product=acme-forms-pro&status=suspended", "reports": "/reports",
		} {
			b.ReportMetric(medianMs(func() { server.HTTP.Admin(http.MethodGet, path, nil).Want(http.StatusOK) }), name+"-ms")
		}
		admin := s.SignInAdmin()
		admin.Get("/admin/reports").Has("Counted", "PHP versions")
		b.ReportMetric(medianMs(func() { admin.Get("/admin/reports").Want(http.StatusOK) }), "reports-page-ms")
		measureSearches(b, s, server)

		if *validateFor > 0 {
			// This should ask for more licenses than the cache holds: compare the last two figures.
			b.ReportMetric(wrk(b, "http://"+server.Addr, *validateFor, *manyLicenses).requests, "asked")
			b.ReportMetric(metric(b, server, "cache_licenses"), "cached")
			b.ReportMetric(peakMiB(b, server.PID()), "peak-MiB")
		}
	})
}
