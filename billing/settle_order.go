package billing

import (
	"slices"
	"time"

	"keybridge/models"
)

// subscriptionWait is how long a subscription may take to follow its order before an admin is told.
const subscriptionWait = time.Hour

// settleOrder moves the licenses of an order's subscriptions, and then of its own lines.
func (b books) settleOrder(order stored[Order]) error {
	subscriptions, err := b.subscriptionsOf(order.fact)
	if err != nil {
		return err
	}
	for _, subscription := range subscriptions {
		if err := b.settleSubscription(subscription); err != nil {
			return err
		}
	}
	return b.settleOrderLines(order, subscriptions)
}

// subscriptionsOf loads the known subscriptions that an order began, renews or switches.
func (b books) subscriptionsOf(o *Order) ([]stored[Subscription], error) {
	subscriptions, err := mentioning[Subscription](b, Ref.isSubscription, o.Ref)
	if err != nil {
		return nil, err
	}
	for _, ref := range o.subscriptions() {
		subscription, err := load[Subscription](b, ref)
		if err != nil {
			return nil, err
		}
		if subscription.fact != nil && subscription.fact.Parent != o.Ref {
			subscriptions = append(subscriptions, subscription)
		}
	}
	return subscriptions, nil
}

func (b books) settleOrderLines(order stored[Order], subscriptions []stored[Subscription]) error {
	o := order.fact
	mapped := slices.ContainsFunc(o.Lines, func(line Line) bool { return b.planOf(o.Ref, line) != nil })
	if err := b.alertUnknownStatus(order, mapped); err != nil || !o.wasPaid() {
		return err
	}
	revived, err := load[Subscription](b, o.Revives)
	if err != nil {
		return err
	}
	var begun []*Subscription
	if revived.fact != nil {
		begun = append(begun, revived.fact)
	}
	for _, subscription := range subscriptions {
		if subscription.fact.Parent == o.Ref {
			begun = append(begun, subscription.fact)
		}
	}

	sale := &sale{books: b, row: order.row, isNew: order.isNew, ref: o.Ref, asOf: o.changedAt(), boughtIn: o.Ref, orders: []*Order{o}, buyer: o.Buyer}
	sale.buyer.AsOf = o.CreatedAt
	for _, line := range o.Lines {
		if plan := b.planOf(o.Ref, line); plan != nil && o.isRecurring(line, plan, begun) && !o.isKeptBy(line, subscriptions) {
			sale.recurring = append(sale.recurring, plan)
		}
	}
	err = sale.settle(o.Lines, func(line Line, known *models.Purchase) (Grant, bool) {
		if known == nil && o.isRecurring(line, b.planOf(o.Ref, line), begun) {
			// Its subscription may never come, and then this is the only sign of the missing plan.
			if len(subscriptions) == 0 && !o.takenBack() && b.planOf(o.Ref, line) == nil {
				sale.planless = append(sale.planless, line)
			}
			return Grant{}, false
		}
		grant, grants := o.grant(line)
		return grant, grants && (known != nil || !b.awaitsDetails(o))
	})
	if err != nil {
		return err
	}
	if mapped {
		if err := b.alertAboutMoney(o); err != nil {
			return err
		}
	}
	if len(sale.recurring) == 0 && order.row.ReviewAt == nil && len(subscriptions) == 0 {
		return sale.finish(nil)
	}
	reviewAt, err := b.awaitSubscription(order, len(sale.recurring) == 0 || o.State != Paid)
	if err != nil {
		return err
	}
	return sale.finish(reviewAt)
}

// isKeptBy reports whether one of the order's subscriptions shows what the line paid for.
func (o *Order) isKeptBy(line Line, subscriptions []stored[Subscription]) bool {
	return slices.ContainsFunc(subscriptions, func(known stored[Subscription]) bool {
		s := known.fact
		switchedSince := s.Items != nil && !slices.ContainsFunc(o.Lines, func(l Line) bool { return slices.Contains(s.Items, l.Items[0]) })
		return s.Invoiced || s.State != Pending && !s.AsOf.Before(o.paidAt().Add(-slack)) && (switchedSince || slices.Contains(s.Items, line.Items[0]))
	})
}

// awaitSubscription gives the time at which to look for an order's subscription again, or alerts once that has passed.
func (b books) awaitSubscription(order stored[Order], settled bool) (*time.Time, error) {
	deadline := order.row.ReviewAt
	switch {
	case settled:
		return nil, b.Resolve(AlertMissingSubscription, order.row.Ref)
	case deadline == nil:
		return new(b.Now.Add(subscriptionWait)), nil
	case b.Now.Before(*deadline):
		return deadline, nil
	}
	return nil, b.alertMissingSubscription(order.fact)
}
