package billing

import (
	"cmp"
	"slices"

	"keybridge/internal/clock"
	"keybridge/models"
)

// settleSubscriptionAndOrders also looks again at the orders that may have been waiting for the subscription.
func (b books) settleSubscriptionAndOrders(subscription stored[Subscription]) error {
	if err := b.settleSubscription(subscription); err != nil {
		return err
	}
	orders, err := b.ordersOf(subscription.fact)
	if err != nil {
		return err
	}
	for _, order := range orders {
		// Older renewals were settled long ago.
		if order.fact.Ref != subscription.fact.Parent && order.row.ReviewAt == nil && order.row.ID != orders[len(orders)-1].row.ID {
			continue
		}
		subscriptions, err := b.subscriptionsOf(order.fact)
		if err != nil {
			return err
		}
		if err := b.settleOrderLines(order, subscriptions); err != nil {
			return err
		}
	}
	return nil
}

// ordersOf loads a subscription's parent, renewal and switch orders that were ever paid, oldest first.
func (b books) ordersOf(s *Subscription) ([]stored[Order], error) {
	orders, err := mentioning[Order](b, Ref.isOrder, s.Ref)
	if err != nil {
		return nil, err
	}
	parent, err := load[Order](b, s.Parent)
	if !slices.ContainsFunc(orders, func(o stored[Order]) bool { return o.row.ID == parent.row.ID }) {
		orders = append(orders, parent)
	}
	orders = slices.DeleteFunc(orders, func(o stored[Order]) bool { return o.fact == nil || !o.fact.wasPaid() })
	slices.SortFunc(orders, func(a, b stored[Order]) int {
		return cmp.Or(cmp.Compare(a.fact.Sequence, b.fact.Sequence), cmp.Compare(a.fact.Ref, b.fact.Ref))
	})
	return orders, err
}

func (b books) settleSubscription(subscription stored[Subscription]) error {
	s := subscription.fact
	orders, err := b.ordersOf(s)
	if err != nil {
		return err
	}
	h := history{Subscription: s, removed: removed(subscription.row, s.AsOf)}
	asOf := s.AsOf
	for _, order := range orders {
		h.orders, asOf = append(h.orders, order.fact), clock.Later(asOf, order.fact.changedAt())
	}
	awaitsAddress, err := b.awaitsAddress(s)
	if err != nil {
		return err
	}
	lines := h.lines()
	sale := &sale{books: b, row: subscription.row, ref: s.Ref, asOf: asOf, boughtIn: s.Parent, orders: h.orders, buyer: s.Buyer, subscription: s}
	sale.buyer.AsOf = s.AsOf

	if sale.takenOver, err = b.takeOver(h); err != nil {
		return err
	}
	err = sale.settle(lines, func(line Line, known *models.Purchase) (Grant, bool) {
		if known != nil {
			return h.grant(line, known.PaidThrough)
		}
		grant, grants := h.grant(line, nil)
		return grant, grants && !awaitsAddress && !slices.ContainsFunc(h.orders, b.awaitsDetails)
	})
	if err != nil {
		return err
	}
	// A one-off license that the subscription did not continue was a second one for the same money.
	for _, p := range sale.takenOver {
		if err := b.applyTerms(p.LicenseID, false); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(lines, func(line Line) bool { return b.planOf(s.Ref, line) != nil }) {
		if err := b.alertAboutHistory(h); err != nil {
			return err
		}
	}
	return sale.finish(nil)
}

// takeOver retires the one-off purchases of the parent order that turn out to be the subscription's.
// It waits until the subscription can grant in their place.
func (b books) takeOver(h history) ([]models.Purchase, error) {
	parent := slices.IndexFunc(h.orders, func(o *Order) bool { return o.Ref == h.Parent })
	canGrant := func(line Line) bool {
		_, grants := h.grant(line, nil)
		return grants && b.planOf(h.Ref, line) != nil
	}
	if parent < 0 || !slices.ContainsFunc(h.Lines, canGrant) {
		return nil, nil
	}
	oneOffs, err := b.purchasesOf(h.Parent)
	if err != nil {
		return nil, err
	}
	var taken []models.Purchase
	for _, line := range h.orders[parent].Lines {
		i := slices.IndexFunc(oneOffs, func(p models.Purchase) bool { return p.Line == line.ID && p.Standing != models.TakenOver })
		if i < 0 || line.Billing == Once || !slices.Contains(h.Items, line.Items[0]) {
			continue
		}
		if err := b.DB.Model(&oneOffs[i]).Update("standing", models.TakenOver).Error; err != nil {
			return nil, err
		}
		if err := b.Resolve(AlertUnplacedAddon, subjectOf(oneOffs[i].ID)); err != nil {
			return nil, err
		}
		taken = append(taken, oneOffs[i])
	}
	return taken, nil
}
