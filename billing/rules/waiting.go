package rules

import (
	"maps"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
	"keybridge/lifecycle/alert"
)

// Facts arrive in any order, so one may have to wait for another, or for the catalog. It is then reviewed, although its store says nothing new.

const (
	// SubscriptionWait is how long a subscription may take to follow its order before an admin is told.
	SubscriptionWait = time.Hour

	// paymentWait is how long a refund or dispute may be ahead of its payment before an admin is told.
	paymentWait = time.Hour
)

func (d decision) reviewAt(ref fact.Ref, at *time.Time) {
	d.facts.Update(ref, func(e *fact.Entry) { e.ReviewAt = at })
}

// awaitSubscriptionOf has an order reviewed when its subscription should have come, and alerts once that time has passed.
func (d decision) awaitSubscriptionOf(o *fact.Order) {
	_, alerted := d.alerts[alert.Key{Kind: AlertMissingSubscription, Subject: string(o.Ref)}]
	entry, noneWillCome := d.facts.Entry(o.Ref), o.Series != nil || o.ByHand && len(d.facts.SubscriptionsOf(o)) == 0 && o.Renews == ""
	switch earliest := entry.FirstSeenAt.Add(SubscriptionWait); {
	case alerted:
		d.reviewAt(o.Ref, nil)
	case !noneWillCome && entry.ReviewAt == nil:
		d.reviewAt(o.Ref, new(d.now.Add(SubscriptionWait)))
	case !noneWillCome && d.now.Before(clock.Later(*entry.ReviewAt, earliest)):
		d.reviewAt(o.Ref, new(clock.Later(*entry.ReviewAt, earliest)))
	default:
		d.reviewAt(o.Ref, nil)
		d.alertMissingSubscription(o)
	}
}

func (d decision) stopAwaitingSubscriptionOf(o *fact.Order) {
	d.reviewAt(o.Ref, nil)
	d.resolve(AlertMissingSubscription, string(o.Ref))
}

// ordersThatMayAwait picks those of a subscription's orders that may have been waiting for it. Older renewals were worked out long ago.
func (d decision) ordersThatMayAwait(s *fact.Subscription) []*fact.Order {
	orders := d.facts.OrdersOf(s)
	return keep(orders, func(o *fact.Order) bool {
		return o.Ref == s.Parent || o == orders[len(orders)-1] || d.facts.Entry(o.Ref).ReviewAt != nil
	})
}

// awaitPaymentOf has a recent refund or dispute reviewed, because its payment is not known yet.
func (d decision) awaitPaymentOf(r *fact.Reversal) {
	if d.now.Sub(r.Since) <= oldNews && d.facts.Entry(r.Ref).ReviewAt == nil {
		d.reviewAt(r.Ref, new(d.now.Add(paymentWait)))
	}
}

func (d decision) stopAwaitingPaymentOf(r *fact.Reversal) {
	d.reviewAt(r.Ref, nil)
	if !r.LeavesPayment() && len(d.facts.OrdersPaidBy(r.Payments)) == 0 {
		d.alertUnplacedReversal(r)
	}
}

// awaitPlans has the record reviewed once the catalog maps one of its paid items, even one that is ignored now.
func (r *record) awaitPlans() {
	if len(r.unmapped) == 0 {
		return
	}
	store, awaited := r.ref.Store(), map[string]bool{}
	for _, item := range r.facts.Entry(r.ref).Unmapped {
		awaited[item] = true
	}
	for _, l := range r.unmapped {
		fresh := keep(l.Items, func(item string) bool {
			plan, _ := r.catalog.Sells(store, item) // an ignored variation of a mapped product would be reviewed for ever
			return plan == nil && !awaited[item]
		})
		for _, item := range fresh {
			awaited[item] = true
		}
		if !r.isIgnored(r.ref, l) && !r.anonymized {
			r.alertUnmapped(r.ref, l, len(fresh) > 0)
		}
	}
	r.facts.Update(r.ref, func(e *fact.Entry) { e.Unmapped = slices.Sorted(maps.Keys(awaited)) })
}
