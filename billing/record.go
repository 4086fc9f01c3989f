package billing

import (
	"keybridge/internal/clock"
	"keybridge/lifecycle"
)

// Record keeps what a store has said, and moves every license that it bears on.
// arrival grows with each message, and decides between two snapshots of the same second.
func Record(tx *lifecycle.Tx, arrival int64, facts ...Fact) error {
	for _, fact := range facts {
		if err := fact.record(books{tx}, arrival); err != nil {
			return err
		}
	}
	return nil
}

func (o *Order) record(b books, arrival int64) error {
	order, changed, err := keep(b, o, arrival)
	if err != nil || !changed {
		return err
	}
	return b.settleOrder(order)
}

func (s *Subscription) record(b books, arrival int64) error {
	subscription, changed, err := keep(b, s, arrival)
	if err != nil || !changed {
		return err
	}
	return b.settleSubscriptionAndOrders(subscription)
}

func (a *Account) outranks(*Account) (decided, wins bool) { return false, false }
func (a *Account) remember(*Account)                      {}
func (a *Account) mentions() []Ref                        { return nil }

func (a *Account) record(b books, arrival int64) error {
	account, changed, err := keep(b, a, arrival)
	if err != nil || !changed {
		return err
	}
	return b.RefreshCustomer(account.fact.buyer())
}

// A removed order keeps what it granted, so only a subscription's removal is of any consequence.
func (r *Removal) record(b books, _ int64) error {
	if !r.Ref.isSubscription() {
		return nil
	}
	known, err := load[Subscription](b, r.Ref)
	if err != nil {
		return err
	}
	switch {
	case r.AsOf.IsZero() && known.fact != nil:
		known.row.DeletedAt = new(clock.Later(b.Now, known.fact.AsOf))
	case r.AsOf.IsZero():
		known.row.DeletedAt = &b.Now
	case known.row.TrashedAt == nil || r.AsOf.After(*known.row.TrashedAt):
		known.row.TrashedAt = &r.AsOf
	}
	if err := b.DB.Save(&known.row).Error; err != nil || known.fact == nil {
		return err
	}
	return b.settleSubscription(known)
}
