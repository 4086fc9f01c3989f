package bench

import (
	"errors"
	"flag"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/test/testkit"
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

// seedOrders gives each license an order, as far as a search by its number goes. Licensing a million would take an hour.
func seedOrders(s *testkit.Server) {
	s.Must(s.DB.Write(s.T.Context(), func(tx *gorm.DB) error {
		err := tx.Exec(`INSERT INTO kb_purchases (id, source, line, round, license_id, bought_in, buyer_id, by_address, item, plan_id, quantity,
				addon_seats, term, standing, paid_at, trial, running, auto_renews, awaits_payment, plan_overruled)
			SELECT id, id, '1', 0, id, id, id, FALSE, '1', plan_id, 1, 0, '1y', 'stands', issued_at, FALSE, FALSE, FALSE, FALSE, FALSE FROM kb_licenses`).Error
		if err != nil {
			return err
		}
		return tx.Exec(`INSERT INTO kb_payments (purchase_id, ref, number, total, status, paid_at) SELECT id, id, id, '', 'paid', paid_at FROM kb_purchases`).Error
	}))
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

func BenchmarkMillion(b *testing.B) {
	onEachDatabase(b, func(b *testing.B, s *testkit.Server) {
		seed(s, *manyLicenses, true)
		seedOrders(s)
		b.ReportMetric(minuteJobMs(s), "minute-job-ms")
		server := testkit.Install(b, s.Env).Serve()

		const one = 54321
		search := func(words string) string { return "/licenses?q=" + url.QueryEscape(words) }
		for name, path := range map[string]string{
			"overview": "/overview", "list": "/licenses", "active": "/licenses?status=active", "expired": "/licenses?status=expired",
			"suspended": "/licenses?status=suspended", "product": "/licenses?product=acme-forms-pro",
			"key": search(keyOf(one)), "last-four": search("4321"), "code": search(s.License(one).Entitlement), "order": search("654321"),
			"email": search("owner54321@"), "organization": search("company 54321"), "site": search(siteOf(one, 1)),
			"common-start": search("owner"), "old-start": search("owner12"), "nothing": search("zzzzz"),
			"very-common-old-start": search("owner1"), "product-and-status": "/licenses?product=acme-forms-pro&status=suspended",
		} {
			b.ReportMetric(medianMs(func() { server.HTTP.Admin(http.MethodGet, path, nil).Want(http.StatusOK) }), name+"-ms")
		}

		// This should ask for more licenses than the cache holds: compare the last two figures.
		b.ReportMetric(wrk(b, "http://"+server.Addr, 120, *manyLicenses).requests, "asked")
		b.ReportMetric(metric(b, server, "cache_licenses"), "cached")
		b.ReportMetric(peakMiB(b, server), "peak-MiB")
	})
}
