package bench

import (
	"errors"
	"flag"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"keybridge/internal/testkit"
)

var manyLicenses = flag.Int("licenses", 1_000_000, "how many licenses BenchmarkMillion seeds")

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

func BenchmarkMillion(b *testing.B) {
	onEachDatabase(b, func(b *testing.B, s *testkit.Server) {
		seed(s, *manyLicenses, true)
		s.Send(testkit.Order(4711, s.Now(), testkit.ItemForms))
		server := testkit.Install(b, s.Env).Serve()

		const one = 54321
		search := func(words string) string { return "/licenses?q=" + url.QueryEscape(words) }
		for name, path := range map[string]string{
			"overview": "/overview", "list": "/licenses", "active": "/licenses?status=active", "expired": "/licenses?status=expired",
			"suspended": "/licenses?status=suspended", "product": "/licenses?product=acme-forms-pro",
			"key": search(keyOf(one)), "last-four": search("4321"), "code": search(s.License(one).Entitlement), "order": search("4711"),
			"email": search("owner54321@"), "organization": search("company 54321"), "site": search(siteOf(one, 1)),
			"common-start": search("owner"), "old-start": search("owner12"), "nothing": search("zzzzz"),
			"very-common-old-start": search("owner1"), "product-and-status": "/licenses?product=acme-forms-pro&status=suspended",
		} {
			b.ReportMetric(medianMs(func() { server.HTTP.Admin(http.MethodGet, path, nil).Want(http.StatusOK) }), name+"-ms")
		}
		b.ReportMetric(medianMs(func() {
			ctx := b.Context()
			_, err := s.Licenses.DueForRelease(ctx)
			s.Must(errors.Join(err, s.Licenses.RecordExpiries(ctx), s.Billing.Review(ctx), s.Mail.QueueReminders(ctx)))
		}), "minute-job-ms")

		// This asks for more licenses than the cache holds, and spans a writing of last-seen times.
		wrk(b, "http://"+server.Addr, 60, *manyLicenses)
		b.ReportMetric(metric(b, server, "cache_licenses"), "cached")
		b.ReportMetric(peakMiB(b, server), "peak-MiB")
	})
}
