package lifecycle_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"keybridge/lifecycle"
	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// report gives the admin API's figures as lines, without the months in which nothing ended.
func (s shop) report(fields string) (lines []string) {
	s.T.Helper()
	answer := s.Admin(http.MethodGet, "/reports?"+fields, nil).Want(http.StatusOK).Object()
	for _, list := range []string{"renewals", "trials", "plugin_versions", "wp_versions", "php_versions"} {
		for _, row := range answer[list].([]any) {
			switch row := row.(object); {
			case strings.HasSuffix(list, "versions"):
				lines = append(lines, fmt.Sprint(list, " ", row["version"], ": ", row["sites"], ", ", row["percent"], "%"))
			case row["percent"] != nil:
				lines = append(lines, fmt.Sprintf("%s %s: %v of %v, %v%%, late %v, open %v, final %v",
					list, row["month"], row["paid"], row["ended"], row["percent"], row["late"], row["open"], row["final"]))
			}
		}
	}
	return lines
}

func TestTheRatesOfAHistoryWhoseAnswerIsKnown(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(_ *testing.T, server *testkit.Server) {
		s := shop{server}
		date := func(year int, month time.Month, day int) time.Time {
			return time.Date(year, month, day, 12, 0, 0, 0, time.UTC)
		}
		orders := 0
		buy := func(who string, item int) testkit.WooOrder {
			orders += 10
			order := testkit.Order(orders, s.Now(), item).By(0, who+"@example.org")
			s.Send(order)
			return order
		}
		refund := func(order testkit.WooOrder) { s.Send(order.Then("refunded", s.Now())) }

		// On 2026-07-01, seven buy a year. One has their money back, and one is given until August.
		for _, who := range []string{"extended", "early", "grace", "late", "lapsed", "regrets"} {
			buy(who, testkit.ItemForms)
		}
		refunded := buy("refunded", testkit.ItemForms)
		buy("lifetime", testkit.ItemBundle)
		yearly := buy("subscriber", testkit.ItemBackup).Subscribe()
		monthly := buy("monthly", testkit.ItemCache).Subscribe()
		monthly.Period, monthly.Next = "month", date(2026, 8, 1)
		s.Send(yearly, monthly)
		for _, who := range []string{"convinced", "unconvinced", "unmoved"} {
			s.Must(s.Licenses.RequestTrial(s.T.Context(), forms, who+"@example.org", ""))
		}
		// A sync brings an order whose year is long over. Of two imported keys, one ends in July by UTC and in August by the shop's zone.
		s.Send(testkit.Order(5, date(2025, 6, 1), testkit.ItemSEOAgency).By(0, "synced@example.org"))
		for _, end := range []time.Time{date(2026, 6, 30), date(2026, 7, 31).Add(11 * time.Hour)} {
			s.load(1, func(l *lifecycle.Imported) { l.ExpiresAt = &end })
		}
		s.SetClock(date(2026, 7, 10))
		refund(refunded)
		buy("convinced", testkit.ItemForms)
		s.Edit(1, object{"expires_at": date(2027, 8, 10)}).Want(http.StatusOK)

		s.SetClock(date(2026, 8, 1))
		monthly, renewal := monthly.Renew(1000)
		monthly.Next = date(2026, 9, 1)
		s.Send(monthly, renewal)
		s.SetClock(date(2027, 5, 15))
		buy("early", testkit.ItemForms)
		regretted := buy("regrets", testkit.ItemForms)
		s.equal("the first year", s.report(""), []string{
			"renewals 2026-08: 1 of 2, 50%, late 0, open 0, final true",
			"renewals 2026-09: 0 of 1, 0%, late 0, open 0, final true",
			"trials 2026-07: 1 of 3, 33.3%, late 0, open 0, final true",
		})

		s.SetClock(date(2027, 7, 1))
		refund(regretted)
		s.Send(yearly.Renew(1010))
		s.SetClock(date(2027, 7, 4))
		buy("grace", testkit.ItemForms)
		s.equal("a month that is not over", s.report("product="+forms), []string{"renewals 2027-07: 2 of 5, 40%, late 0, open 3, final false"})

		s.SetClock(date(2027, 8, 20))
		buy("late", testkit.ItemForms)
		s.equal("afterward", s.report("product="+forms), []string{
			"renewals 2027-07: 2 of 6, 33.3%, late 1, open 0, final true",
			"renewals 2027-08: 0 of 1, 0%, late 0, open 1, final false",
		})
		s.equal("a subscription", s.report("product=acme-backup"), []string{"renewals 2027-07: 1 of 1, 100%, late 0, open 0, final true"})
		s.equal("imported and synced", s.report("product=acme-seo&month=2026-12"), []string{"renewals 2026-08: 0 of 1, 0%, late 0, open 0, final true"})
		s.equal("lifetime", s.report("product=acme-bundle"), []string(nil))

		admin := s.SignInAdmin()
		admin.Get("/admin/reports?product="+forms).Has("28.6% in 12 months, 2 of 7", "July 2027: 33.3%, 2 of 6", "so far", "Earlier months", "None did")
		admin.Get("/admin/reports?month=2026-08&product=" + forms).Has("July 2026: 33.3%, 1 of 3").Lacks("Earlier months")
		for fields, status := range map[string]int{"product=none": 404, "month=2027-09": 400, "month=July": 400, "month=0000-01": 400} {
			s.Admin(http.MethodGet, "/reports?"+fields, nil).Want(status)
			admin.Get("/admin/reports?" + fields).Want(status)
		}
	}, "TIMEZONE=Europe/Berlin")
}

func TestTheTrialsOfAStoreConvertWithTheirFirstInvoice(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		store := testkit.NewStripeShop(t, env, testkit.NewShape)
		s := shop{store.Server}
		begin := func(who string) testkit.StripeSubscription {
			trial := testkit.StripeCustomer{ID: "cus_" + who, Email: who + "@example.org"}.Subscribes("sub_"+who, day(0), "price_backup_yearly")
			trial.TrialEnd = day(14)
			store.Emit(trial.Is("trialing", day(0)), trial.Bills("in_free_"+who, day(0)).Paid())
			return trial
		}
		stays, leaves := begin("stays"), begin("leaves")
		s.SetClock(day(3))
		store.Emit(leaves.Is("canceled", day(3)))
		s.SetClock(day(14))
		store.Emit(stays.Is("active", day(14)), stays.Bills("in_first", day(14)).Paid())
		s.SetClock(day(60))
		s.equal("the report", s.report(""), []string{"trials 2026-07: 1 of 2, 50%, late 0, open 0, final true"})
	})
}

func TestTheVersionsInUseAreKeptForEachMonth(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(_ *testing.T, server *testkit.Server) {
		s := shop{server}
		runs := func(l issued, site, product, plugin, wordPress, php string) {
			s.Request(http.MethodPost, "/v1/licenses/validate", object{
				"licenseKey": l.key, "domain": site, "product": product, "installedVersion": plugin, "wpVersion": wordPress, "phpVersion": php,
			}).Want(http.StatusOK)
			s.Must(s.Licenses.FlushSightings(s.T.Context()))
		}
		agency, bundle := s.issue(seo, "agency"), s.issue("acme-bundle", "lifetime")
		agency.activate("a.example.com", "b.example.com", "silent.example.com", "gone.example.com")
		bundle.activate("c.example.com")
		s.issue("acme-cache", "monthly", object{"expires_at": day(300)}).activate("staging.example.com")
		runs(agency, "a.example.com", seo, "1.9", "6.8.1", "8.1.2-1ubuntu2")
		runs(agency, "b.example.com", seo, "1.10", "6.8", "7.4.33")
		runs(bundle, "c.example.com", seo, "1.10", "6.7.2", "8.1.30")
		s.Request(http.MethodDelete, "/v1/licenses/"+agency.key+"/domains/gone.example.com", nil)
		july := []string{
			"plugin_versions 1.10: 2, 50%", "plugin_versions 1.9: 1, 25%", "plugin_versions <nil>: 1, 25%",
			"wp_versions 6.8: 2, 50%", "wp_versions 6.7: 1, 25%", "wp_versions <nil>: 1, 25%",
			"php_versions 8.1: 2, 50%", "php_versions 7.4: 1, 25%", "php_versions <nil>: 1, 25%",
		}
		s.equal("July", s.report("product="+seo), july)
		s.equal("a free staging site", s.report("product=acme-cache"), []string(nil))
		s.equal("the bundle's other product is counted too", slices.Contains(s.report(""), "php_versions 8.1: 2, 40%"), true)
		s.SignInAdmin().Get("/admin/reports").Has("Acme SEO · 1.10", "Not told")

		s.SetClock(day(20))
		s.SetClock(day(40))
		runs(agency, "a.example.com", seo, "2.0", "6.9", "8.3.1")
		august := []string{"plugin_versions 2.0: 1, 100%", "wp_versions 6.9: 1, 100%", "php_versions 8.3: 1, 100%"}
		s.equal("August", s.report("product="+seo), august)
		s.equal("July, looking back", s.report("month=2026-07&product="+seo), july)
		s.SignInAdmin().Get("/admin/reports?month=2026-06").Has("No versions were counted in June 2026")

		// A large installation shows what the job has counted.
		s.execute("UPDATE kb_tallies SET licenses = 20000 WHERE status = 'active'")
		s.equal("before the next count", s.report(""), []string(nil))
		s.Advance(6 * time.Hour)
		s.equal("after it", s.report(""), august)
		s.execute("DELETE FROM kb_reports")
		s.SignInAdmin().Get("/admin/reports").Has("have yet to be counted")
	})
}
