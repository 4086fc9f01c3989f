package demo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"time"
)

const day = 24 * time.Hour

// happening is something that the sample shop or one of its customers did.
type happening struct {
	at time.Time
	do func(context.Context) error
}

// fill plays the shop's past through the webhook route, with the clock set back, so that the dashboard has something to show.
func (t *Tour) fill(ctx context.Context) error {
	now := t.app.Clock.Now()
	past := t.invent(now)
	slices.SortStableFunc(past, func(a, b happening) int { return a.at.Compare(b.at) })
	defer t.app.Clock.Resume()
	for _, h := range past {
		if h.at.After(now) {
			break
		}
		t.app.Clock.Set(h.at)
		if err := h.do(ctx); err != nil {
			return err
		}
	}
	t.app.Clock.Resume()
	if err := t.app.Licenses.RecordExpiries(ctx); err != nil {
		return err
	}
	var all struct{ Data []license }
	if err := t.call(ctx, http.MethodGet, "/admin/v1/licenses?limit=500", nil, &all); err != nil {
		return err
	}
	t.tell("A year of sample orders, renewals and refunds arrives as signed webhooks.", "%d licenses", len(all.Data))
	return nil
}

func (t *Tour) invent(now time.Time) (past []happening) {
	random := rand.New(rand.NewPCG(1, 2))
	firsts := strings.Fields("Ada Bruno Chiara Dev Elif Farid Greta Hana Ivan Jo Kenji Lena Mateo")
	lasts := strings.Fields("Novak Okafor Lindqvist Moreau Tanaka Silva Keller Haddad Byrne")
	places := strings.Fields("Harbor Juniper Northlight Copper Meadow Atlas Lantern Orchard Summit Willow Pixel")
	trades := strings.Fields("Studio Bakery Digital Outdoors Dental Press Academy")
	offers := []sale{{item: 11, total: "39.00"}, {item: 12, total: "79.00"}, {item: subscriptionItem, total: "99.00"}, {item: 12, total: "79.00"}, {item: 13, total: "199.00"}}

	for i := range 56 {
		s := offers[random.IntN(len(offers))]
		s.order, s.first, s.last = 1000+10*i, firsts[i%len(firsts)], lasts[i%len(lasts)]
		s.company = places[i%len(places)] + " " + trades[i%len(trades)]
		domain := strings.ToLower(strings.ReplaceAll(s.company, " ", "-")) + ".example"
		s.email = strings.ToLower(s.first) + "@" + domain
		// Half bought about a year ago, and are due by now or soon.
		age := time.Duration(random.Int64N(int64(88 * day)))
		if i%2 == 0 {
			age += 340 * day
		}
		s.paid = now.Add(-age - time.Hour).Truncate(time.Second)

		past = append(past, happening{s.paid, func(ctx context.Context) error { return t.sell(ctx, s, domain) }})
		switch {
		case i%2 == 0 && i%8 != 0:
			past = append(past, happening{s.paid.AddDate(1, 0, 0), func(ctx context.Context) error { return t.renew(ctx, s) }})
		case i == 7 || i == 21 || i == 33:
			status, at := map[int]string{7: "refunded", 21: "refunded", 33: "on-hold"}[i], s.paid.Add(day)
			past = append(past, happening{at, func(ctx context.Context) error { return t.deliver(ctx, "order.updated", s.orderBody(status, at)) }})
		}
	}
	for i := range 3 {
		past = append(past, happening{now.Add(-time.Duration(2+4*i) * day), func(ctx context.Context) error {
			return t.call(ctx, http.MethodPost, "/v1/trials", object{"product": "acme-forms", "email": fmt.Sprintf("%s@trial.example", firsts[i]), "name": firsts[i]}, &object{})
		}})
	}
	unmapped := sale{order: 1900, first: "Sample", last: "Early", email: "early@example.com", item: 31, itemName: "Acme Gallery", total: "29.00", paid: now.Add(-day)}
	return append(past, happening{unmapped.paid, func(ctx context.Context) error {
		return t.deliver(ctx, "order.created", unmapped.orderBody("completed", unmapped.paid))
	}})
}

func (t *Tour) sell(ctx context.Context, s sale, domain string) error {
	if err := t.deliver(ctx, "order.created", s.orderBody("completed", s.paid)); err != nil {
		return err
	}
	if s.item == subscriptionItem {
		if err := t.deliver(ctx, "subscription.created", s.subscriptionBody()); err != nil {
			return err
		}
	}
	l, err := t.licenseOf(ctx, s)
	if err != nil {
		return err
	}
	sites := []string{domain, "shop." + domain, "staging." + domain, "blog." + domain}
	if l.Seats > 0 {
		sites = sites[:1+s.order/10%l.Seats]
	}
	for _, site := range sites {
		if err := t.call(ctx, http.MethodPost, "/v1/licenses/"+l.Key+"/domains", object{"domain": site}, &object{}); err != nil {
			return err
		}
	}
	return nil
}

func (t *Tour) renew(ctx context.Context, first sale) error {
	again := first
	again.order, again.paid = first.order+5, first.paid.AddDate(1, 0, 0)
	order := again.orderBody("completed", again.paid)
	if first.item == subscriptionItem {
		order["meta_data"] = []object{{"key": "_subscription_renewal", "value": first.order + 1}}
		subscription := first.subscriptionBody()
		subscription["date_modified_gmt"], subscription["next_payment_date_gmt"] = storeTime(again.paid), storeTime(again.paid.AddDate(1, 0, 0))
		if err := t.deliver(ctx, "subscription.updated", subscription); err != nil {
			return err
		}
	}
	return t.deliver(ctx, "order.created", order)
}
