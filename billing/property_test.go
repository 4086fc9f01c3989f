package billing_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"keybridge/test/testkit"
)

// shopper invents what one customer did, as the records that the store would send.
// The same draws give the same history, under other ids and another address.
type shopper struct {
	draw    func(n int) int
	email   string
	nextID  int
	now     time.Time
	records []testkit.WooRecord
}

func (h *shopper) id() int {
	h.nextID += 2
	return h.nextID
}

func (h *shopper) later() time.Time {
	h.now = h.now.Add(time.Duration(2+h.draw(100)) * time.Hour)
	return h.now
}

func (h *shopper) add(records ...testkit.WooRecord) {
	h.records = append(h.records, records...)
}

func (h *shopper) buysOnce(items ...int) {
	o := order(h.id(), h.later(), items...).By(0, h.email)
	o.Lines[0].Quantity = 1 + h.draw(3)
	if h.draw(2) == 0 {
		unpaid := o.Then("pending", o.Paid.Add(-time.Minute))
		unpaid.Created, unpaid.Paid = unpaid.Modified, time.Time{}
		h.add(unpaid)
	}
	if h.draw(3) == 0 {
		o.Created, o.Paid = o.Paid, time.Time{} // as after a bank transfer
	}
	h.add(o)
	statuses := []string{"processing", "completed", "on-hold", "failed", "cancelled", "refunded", "trash", "shipped"}
	for range h.draw(4) {
		h.add(o.Then(statuses[h.draw(len(statuses))], h.later()))
	}
}

func (h *shopper) subscribes(items ...int) {
	latest := order(h.id(), h.later(), items...).By(0, h.email)
	sub := latest.Subscribe()
	if h.draw(3) == 0 {
		sub.TrialEnd, sub.Next = h.now.AddDate(0, 2, 0), h.now.AddDate(0, 2, 0)
	}
	h.add(latest, sub)
	for range h.draw(6) {
		switch h.draw(8) {
		case 0, 1:
			if h.draw(2) == 0 {
				h.add(sub.FailRenewal(h.nextID + 2))
			}
			sub, latest = sub.Renew(h.id())
			sub.Modified, latest.Modified = sub.Modified.Add(time.Minute), sub.Modified.Add(time.Minute)
			h.now = sub.Modified
			h.add(sub, latest)
		case 2:
			h.add(latest.Then("refunded", h.later()))
		case 3:
			sub.Lines = slices.Clone(sub.Lines)
			if item := sub.Lines[0].Item; item == starter || item == pro {
				upgrade := order(h.id(), h.later(), starter+pro-item).By(0, h.email)
				upgrade.Meta = object{"_subscription_switch": strconv.Itoa(sub.ID)}
				sub.Lines[0] = line{ID: 10*upgrade.ID + 9, Item: starter + pro - item}
				h.add(upgrade, sub.Then("active", h.now))
			}
		case 4:
			h.add(sub.Then("on-hold", h.later()), sub.Then("active", h.later()))
		case 5:
			h.add(sub.Cancel(h.later()), sub.Then("active", h.later()))
		case 6:
			h.add(latest.Then("on-hold", h.later()), latest.Then("completed", h.later()))
		case 7:
			h.add(latest.Then("trash", h.later()))
		}
	}
	h.leaves(sub)
}

func (h *shopper) leaves(sub testkit.WooSubscription) {
	switch h.draw(6) {
	case 0:
		h.add(sub.Cancel(h.later()))
	case 1:
		h.add(sub.Stop(h.later()).Then("trash", h.now))
	case 2:
		failing, failed := sub.FailRenewal(h.id())
		h.now = failing.Modified
		h.add(failing, failed, failing.Stop(h.later()))
	case 3:
		h.add(sub.Cancel(h.later()), sub.Stop(sub.Next))
		h.now = sub.Next
		again := order(h.id(), h.later(), sub.Lines[0].Item).By(0, h.email)
		again.Meta = object{"_subscription_resubscribe": strconv.Itoa(sub.ID)}
		successor := again.Subscribe()
		successor.From, sub.To = sub.ID, successor.ID
		h.add(again, successor, sub.Stop(sub.Next).Then("cancelled", h.now))
	}
}

// wooHistory buys each product at most once, because which license a repeated purchase belongs to may depend on the order.
func wooHistory(h *shopper) {
	for _, buy := range []func(){
		func() { h.buysOnce(forms, addon) },
		func() { h.buysOnce(personal, testkit.ItemShirt, testkit.ItemBundle) },
		func() { h.subscribes(starter, backup) },
		func() { h.subscribes(cache) },
		func() { h.subscribes(gallery) },
	} {
		if h.now = day(0); h.draw(2) == 0 {
			buy()
		}
	}
}

// usable sums up a customer's licenses that validate. It leaves out whether one is a trial,
// because a trial that is first seen cancelled, or lapsed, shows as active.
func usable(s *server, email string) []string {
	var all []string
	for _, l := range testkit.List[testkit.License](s, "/licenses?q="+email) {
		if l.Status == "active" || l.Status == "trial" {
			s.ExpectEvents(l.ID, "license.created", 1)
			l.Status = fmt.Sprint(l.Product, " ", l.ExpiresAt)
			all = append(all, l.String())
		}
	}
	slices.Sort(all)
	return all
}

// replayable draws numbers once, and gives the same ones to each caller of the result.
func replayable(t *rapid.T) func() func(int) int {
	var drawn []int
	return func() func(int) int {
		next := 0
		return func(n int) int {
			if next == len(drawn) {
				drawn = append(drawn, rapid.IntRange(0, n-1).Draw(t, "choice"))
			}
			next++
			return drawn[next-1]
		}
	}
}

// scramble gives every delivery at least once, some twice, in any order.
func scramble[T any](t *rapid.T, deliveries []T) []T {
	if len(deliveries) == 0 {
		return nil
	}
	repeats := rapid.SliceOfN(rapid.SampledFrom(deliveries), 0, 4).Draw(t, "repeats")
	all := slices.Concat(deliveries, repeats)
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "order"), 0))
	random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all
}

func TestAnyOrderOfWooCommerceDeliveriesLeavesTheSameUsableLicenses(t *testing.T) {
	s := testkit.New(t)
	customers, compared := 0, 0
	testkit.Check(t, 40, func(rt *rapid.T) {
		draws := replayable(rt)
		s.Clock.Set(day(rapid.SampledFrom([]int{30, 400, 800}).Draw(rt, "today")))
		var results [2][]string
		for i := range results {
			customers++
			h := &shopper{draw: draws(), email: fmt.Sprintf("c%d@example.com", customers), nextID: customers * 1000}
			wooHistory(h)
			if i == 1 {
				h.records = scramble(rt, h.records)
			}
			for _, record := range h.records {
				rt.Logf("%d: %+v", i, record)
				s.PostWoo(record.Topic(), record.Body(t)).Want(http.StatusOK)
			}
			s.Settle()
			results[i] = usable(s, h.email)
		}
		if compared += len(results[0]); !slices.Equal(results[0], results[1]) {
			rt.Fatalf("in order:  %q\nscrambled: %q", results[0], results[1])
		}
	})
	if compared == 0 {
		t.Error("no history left a usable license")
	}
}
