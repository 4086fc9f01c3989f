package rules_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"keybridge/billing/fact"
	"keybridge/billing/rules"
	"keybridge/lifecycle/customer"
)

// market is what some customers paid for, and the deliveries that tell of it.
type market struct {
	*rand.Rand
	deliveries []fact.Fact
	paidFor    map[fact.Ref]credit // by order or subscription, without what was refunded
}

// credit is so many days, paid for on a day that is counted from the start of 2026.
type credit struct{ day, days int }

func dayNumber(n int) time.Time {
	return at("2026-01-01").AddDate(0, 0, n)
}

func newMarket(seed uint64) *market {
	m := &market{Rand: rand.New(rand.NewPCG(seed, 0)), paidFor: map[fact.Ref]credit{}}
	for n := range 2 + m.IntN(10) {
		buyer := []customer.Buyer{ann, annLoggedIn, bob}[m.IntN(3)]
		[]func(int, customer.Buyer){m.buyOnce, m.buyOnce, m.buyOnce, m.subscribe, m.subscribeInStripe}[m.IntN(5)](100*(n+1), buyer)
	}
	for range m.IntN(4) {
		m.deliveries = append(m.deliveries, m.deliveries[m.IntN(len(m.deliveries))])
	}
	m.Shuffle(len(m.deliveries), func(i, j int) { m.deliveries[i], m.deliveries[j] = m.deliveries[j], m.deliveries[i] })
	return m
}

func (m *market) send(facts ...fact.Fact) {
	m.deliveries = append(m.deliveries, facts...)
}

func (m *market) buyOnce(id int, buyer customer.Buyer) {
	item, bought := month, credit{day: m.IntN(300), days: 30}
	if m.IntN(3) == 0 {
		item, bought.days = season, 100
	}
	o := paidAt(id, dayNumber(bought.day), item).by(buyer)
	if m.send(new(o.Order)); m.IntN(4) > 0 {
		m.paidFor[o.Ref] = bought
		return
	}
	o.State, o.AsOf = fact.Refunded, o.AsOf.AddDate(0, 0, 1)
	m.send(&o.Order)
}

// subscribe sells the theme, which is never renewed by another purchase: a subscription that continues a license does not add to its days.
func (m *market) subscribe(id int, buyer customer.Buyer) {
	bought := credit{day: m.IntN(300), days: 30}
	latest := paidAt(id, dayNumber(bought.day), theme).by(buyer)
	latest.Lines[0].Billing = fact.Recurring
	s := subscribed(id+1, latest).every("30d")
	m.send(new(latest.Order), new(s.Subscription))
	for n := range m.IntN(4) {
		latest, s, bought.days = s.renewal(id+2+n), s.renewed(), bought.days+30
		m.send(new(latest.Order), new(s.Subscription))
	}
	if bought.days > 30 && m.IntN(3) == 0 {
		latest.State, latest.AsOf, bought.days = fact.Refunded, latest.AsOf.AddDate(0, 0, 1), bought.days-30
		m.send(&latest.Order)
	}
	m.paidFor[s.Ref] = bought
}

func (m *market) subscribeInStripe(id int, _ customer.Buyer) {
	bought := credit{day: m.IntN(300)}
	s := inStripe(id, dayNumber(bought.day).Format(time.DateOnly), yearly)
	m.send(&s.Subscription)
	for n := range 1 + m.IntN(4) {
		from := dayNumber(bought.day + bought.days)
		m.send(new(s.invoiceFor(id+1+n, from, from.AddDate(0, 0, 30)).Order))
		bought.days += 30
	}
	m.paidFor[s.Ref] = bought
}

// daysGranted counts the days from the first payment to the expiry, but for those on which the days paid so far had run out.
func daysGranted(credits []credit, expiry time.Time) (granted int) {
	last := slices.MaxFunc(credits, func(a, b credit) int { return a.day - b.day }).day
	for day, left := 0, 0; dayNumber(day).Before(expiry); day++ {
		for _, c := range credits {
			if c.day == day {
				left += c.days
			}
		}
		if left > 0 || day >= last {
			granted, left = granted+1, left-1
		}
	}
	return granted
}

func TestTheDaysGrantedAreTheDaysPaidFor(t *testing.T) {
	renewals := 0
	for seed := range uint64(300) {
		m, s := newMarket(seed), newShop(t)
		for _, f := range m.deliveries {
			s.do(s.news(f))
		}
		paidFor, granted, credits := 0, 0, map[int64][]credit{}
		for _, bought := range m.paidFor {
			paidFor += bought.days
		}
		for _, p := range s.state.Purchases {
			if bought, stands := m.paidFor[p.Source]; stands {
				credits[p.LicenseID] = append(credits[p.LicenseID], bought)
			}
		}
		for _, l := range s.state.Licenses {
			if !l.Revoked && credits[l.ID] == nil && l.ExpiresAt.After(s.now) {
				t.Fatalf("seed %d: nothing pays for %s", seed, s.describe(l))
			}
			if !l.Revoked && credits[l.ID] != nil {
				granted, renewals = granted+daysGranted(credits[l.ID], *l.ExpiresAt), renewals+len(credits[l.ID])-1
			}
		}
		if granted != paidFor {
			t.Fatalf("seed %d: %d days are granted, and %d were paid for", seed, granted, paidFor)
		}
	}
	if renewals < 100 {
		t.Errorf("only %d purchases went to a license that had one", renewals)
	}
}

func TestABatchDecidesAsItsDeliveriesDoOneByOne(t *testing.T) {
	for seed := range uint64(100) {
		single, together := newShop(t), newShop(t)
		var batch rules.Batch
		var moves []any
		for _, f := range newMarket(seed).deliveries {
			batch = append(batch, together.news(f))
			for _, change := range single.do(single.news(f)).Licenses {
				moves = append(moves, change)
			}
		}
		together.catalog = single.catalog
		for i, change := range together.do(batch).Licenses {
			if !reflect.DeepEqual(moves[i], change) {
				t.Fatalf("seed %d: change %d is %+v, and one by one %+v", seed, i, change, moves[i])
			}
		}
		single.state.ReferenceOf, together.state.ReferenceOf = nil, nil // functions are never equal
		if !reflect.DeepEqual(single.state, together.state) {
			t.Fatalf("seed %d: together\n%+v\none by one\n%+v", seed, together.state, single.state)
		}
	}
}
