package lifecycle_test

import (
	"testing"
	"time"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/query"
	"keybridge/test/testkit"
)

func TestTheOverviewCountsWhatTheListWouldShow(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(_ *testing.T, server *testkit.Server) {
		s := shop{server}
		s.forms()
		s.trial()
		s.forms().edit(object{"status": "suspended"})
		s.forms().edit(object{"status": "cancelled"})
		s.issue("acme-gallery", "standard")
		later := s.issue("acme-seo", "personal", object{"expires_at": day(40)})
		sooner := s.issue("acme-seo", "personal", object{"expires_at": day(12), "trial": true})
		s.issue("acme-seo", "personal", object{"expires_at": day(41)})
		s.Clock.Set(day(10)) // and no job records the expiries

		o, err := s.Query.Overview(s.T.Context(), time.UTC)
		s.Must(err)
		s.equal("counts", o.Counts, map[license.Status]int64{"trial": 1, "active": 3, "expired": 2, "suspended": 1, "cancelled": 1})
		s.equal("expiring", []int64{o.ExpiringCount, o.Expiring[0].ID, o.Expiring[1].ID}, []int64{2, sooner.id, later.id})
	})
}

func TestSalesAreCountedByTheShopsDaysWithoutOldPurchases(t *testing.T) {
	t.Parallel()
	testkit.Each(t, func(_ *testing.T, server *testkit.Server) {
		s := shop{server}
		auckland, err := time.LoadLocation("Pacific/Auckland") // where day 0 is the midnight that starts July 2
		s.Must(err)
		s.Clock.Set(day(0).Add(-time.Second))
		first := s.forms()
		s.Clock.Set(day(0))
		first.bill(paidThrough(400))
		s.Send(testkit.Order(1, day(0), testkit.ItemGallery, 777), testkit.Order(2, day(-200), testkit.ItemSEOAgency))

		o, err := s.Query.Overview(s.T.Context(), auckland)
		s.Must(err)
		s.equal("the last days", o.Days[query.OverviewDays-2:], []query.DaySales{
			{Day: day(-1).In(auckland), New: 1}, {Day: day(0).In(auckland), New: 1, Renewed: 1},
		})
		s.equal("active licenses and alerts", []int64{o.Counts[license.Active], o.OpenAlerts}, []int64{3, 1})
	})
}
