package billing

import (
	"maps"
	"slices"
	"time"

	"keybridge/internal/clock"
	"keybridge/models"
)

// intake is one piece of news on its way into the books.
type intake struct {
	books
	News
	changed []Ref
	Result
}

// ask notes a question, if the store can answer it.
func (in *intake) ask(ref Ref) {
	if in.online(ref) {
		in.Questions = append(in.Questions, ref)
	}
}

// touch has an order or subscription worked out: with this news, or by its sync when its turn comes.
func (in *intake) touch(row models.Fact, paidAt time.Time) error {
	if in.synced {
		return in.DB.Model(&row).Update("backlog_at", paidAt).Error
	}
	if !slices.Contains(in.changed, Ref(row.Ref)) {
		in.changed = append(in.changed, Ref(row.Ref))
	}
	return nil
}

func (o *Order) keep(in *intake) error {
	order, changed, err := merge(in, o)
	if err != nil {
		return err
	}
	if order.fact.lacksDetails() {
		store, _, id := o.Ref.Parts()
		in.ask(NewRef(store, KindDetails, id))
	}
	if !changed {
		return nil
	}
	if order.isNew && len(in.Facts) == 1 && !in.synced {
		if settled, err := in.settleAlone(order.row); settled || err != nil {
			return err
		}
	}
	if _, err := in.attachReversals(&order); err != nil {
		return err
	}
	return in.touch(order.row, order.fact.paidAt())
}

// settleAlone is the short way for most webhooks, which bring a new order that no other fact bears on.
// It reports whether this is such an order.
func (in *intake) settleAlone(row models.Fact) (bool, error) {
	order, err := decode[Order](row) // as it will be read later, and sharing nothing with the news
	if err != nil || slices.ContainsFunc(order.fact.subscriptions(), func(ref Ref) bool { return ref != "" }) {
		return false, err
	}
	others, err := in.mentioners(union(order.fact.Charges, []Ref{order.fact.Ref}))
	if err != nil || slices.ContainsFunc(others, func(other models.Fact) bool { return other.ID != row.ID }) {
		return false, err
	}
	order.isNew = true
	return true, in.settleOrderLines(order, nil)
}

func (d *Details) keep(in *intake) error {
	order, err := load[Order](in.books, d.Ref)
	if order.fact == nil {
		return err
	}
	o := order.fact
	if o.Lines == nil || o.Partial {
		o.Lines, o.Partial = append([]Line{}, d.Lines...), false
	}
	// A refund that the store no longer lists has been deleted, and took nothing.
	refunded := map[string]map[string]int{}
	for _, refund := range o.Refunds {
		refunded[refund] = o.RefundedLines[refund]
	}
	maps.Copy(refunded, d.RefundedLines)
	o.RefundedLines = refunded
	if _, err := order.save(in.books); err != nil {
		return err
	}
	return in.touch(order.row, o.paidAt())
}

func (s *Subscription) keep(in *intake) error {
	subscription, changed, err := merge(in, s)
	if err != nil {
		return err
	}
	awaits, err := in.awaitsAddress(subscription.fact)
	if awaits {
		in.ask(Ref(subscription.fact.Buyer.Account))
	}
	if err != nil || !changed {
		return err
	}
	return in.touch(subscription.row, subscription.fact.StartedAt)
}

func (a *Account) keep(in *intake) error {
	account, changed, err := merge(in, a)
	if err != nil || !changed {
		return err
	}
	if err := in.RefreshCustomer(account.fact.buyer()); err != nil {
		return err
	}
	waiting, err := mentioning[Subscription](in.books, Ref.isSubscription, a.Ref)
	for _, subscription := range waiting {
		if err := in.touch(subscription.row, subscription.fact.StartedAt); err != nil {
			return err
		}
	}
	return err
}

// A removed order keeps what it granted, so only a subscription's removal is of any consequence.
func (r *Removal) keep(in *intake) error {
	if !r.Ref.isSubscription() {
		return nil
	}
	known, err := load[Subscription](in.books, r.Ref)
	if err != nil {
		return err
	}
	switch {
	case r.AsOf.IsZero() && known.fact != nil:
		known.row.DeletedAt = new(clock.Later(in.Now, known.fact.AsOf))
	case r.AsOf.IsZero():
		known.row.DeletedAt = &in.Now
	case known.row.TrashedAt == nil || r.AsOf.After(*known.row.TrashedAt):
		known.row.TrashedAt = &r.AsOf
	default:
		return nil
	}
	if err := in.DB.Save(&known.row).Error; err != nil || known.fact == nil {
		return err
	}
	return in.touch(known.row, known.fact.StartedAt)
}
