package fact

import (
	"cmp"
	"slices"

	"keybridge/lifecycle/customer"
)

// SubscriptionsOf finds the known subscriptions that an order began, renews or switches.
func (s *Set) SubscriptionsOf(o *Order) []*Subscription {
	subscriptions := Referring[*Subscription](s, o.Ref)
	for _, ref := range o.Subscriptions() {
		if subscription := Get[*Subscription](s, ref); subscription != nil && subscription.Parent != o.Ref {
			subscriptions = append(subscriptions, subscription)
		}
	}
	return subscriptions
}

// OrdersOf finds a subscription's parent, renewal and switch orders that were ever paid, oldest first.
func (s *Set) OrdersOf(subscription *Subscription) []*Order {
	orders := Referring[*Order](s, subscription.Ref)
	if parent := Get[*Order](s, subscription.Parent); parent != nil && !slices.Contains(orders, parent) {
		orders = append(orders, parent)
	}
	orders = slices.DeleteFunc(orders, func(o *Order) bool { return !o.WasPaid() })
	slices.SortFunc(orders, func(a, b *Order) int { return cmp.Or(cmp.Compare(a.Sequence, b.Sequence), cmp.Compare(a.Ref, b.Ref)) })
	return orders
}

// SeriesOf finds the other orders that may pay for the same subscription as an order in a Series.
func (s *Set) SeriesOf(o *Order) []*Order {
	orders := Referring[*Order](s, Union(o.Series.IDs, []Ref{o.Series.First, o.Ref})...)
	if first := Get[*Order](s, o.Series.First); first != nil && !slices.Contains(orders, first) {
		orders = append(orders, first)
	}
	all := append(slices.Clone(orders), o)
	// A rebuilt shop gives the id of a subscription to someone else, whose first order then parts the old from the new.
	areParted := func(earlier, later *Order) bool {
		return slices.ContainsFunc(all, func(first *Order) bool {
			isBetween := first.CreatedAt.After(earlier.CreatedAt) && !first.CreatedAt.After(later.CreatedAt)
			return isBetween && first.Series != nil && !first.Series.Renewal && !customer.SameAddress(first.Buyer.Email, earlier.Buyer.Email)
		})
	}
	return slices.DeleteFunc(orders, func(other *Order) bool {
		return other.Ref == o.Ref || other.Ref.IsRetired() != o.Ref.IsRetired() || areParted(other, o) || areParted(o, other)
	})
}

// OrdersPaidBy finds the orders of a payment, given some of its names.
func (s *Set) OrdersPaidBy(payment []Ref) []*Order {
	// A link may also lead to a subscription, which is no payment.
	names := slices.DeleteFunc(s.namesOf(payment), Ref.IsSubscription)
	orders := Referring[*Order](s, names...)
	for _, name := range names {
		if invoice := Get[*Order](s, name); invoice != nil && name.Kind() == KindInvoice {
			orders = append(orders, invoice)
		}
	}
	return orders
}

// TwinOf finds the other order that tells of the same payment: the invoice that a checkout made, or that invoice's checkout.
func (s *Set) TwinOf(o *Order) *Order {
	kind, mayHaveTwin := map[string]string{KindCheckout: KindInvoice, KindInvoice: KindCheckout}[o.Ref.Kind()]
	if !mayHaveTwin || len(o.Subscriptions()) > 0 {
		return nil
	}
	names := s.namesOf(append([]Ref{o.Ref}, o.Charges...))
	orders := Referring[*Order](s, names...)
	for _, name := range names {
		orders = append(orders, Get[*Order](s, name))
	}
	if i := slices.IndexFunc(orders, func(other *Order) bool { return other != nil && other.Ref.Kind() == kind }); i >= 0 {
		return orders[i]
	}
	return nil
}

// reversalsOf finds the refunds and disputes of an order's payment.
func (s *Set) reversalsOf(o *Order) (reversals []Reversal) {
	if len(o.Charges) == 0 && o.Ref.Kind() != KindInvoice {
		return nil
	}
	for _, reversal := range Referring[*Reversal](s, s.namesOf(append([]Ref{o.Ref}, o.Charges...))...) {
		reversals = append(reversals, reversal.of(o))
	}
	return reversals
}

// namesOf adds all that links say is the same payment.
func (s *Set) namesOf(payment []Ref) []Ref {
	const steps = 2 // from a charge over its intent to an invoice
	names := Union(payment)
	for range steps {
		for _, link := range Referring[*Link](s, names...) {
			names = Union(names, link.Between)
		}
	}
	return names
}

// LacksAddress reports whether a subscription has no address of its own, and its account has not been seen.
func (s *Set) LacksAddress(subscription *Subscription) bool {
	account := Ref(subscription.Buyer.Account)
	return subscription.Invoiced && account != "" && Get[*Account](s, account) == nil
}

// LicensesNamedBy lists the references of the licenses that a fact says it is for.
func LicensesNamedBy(f Fact) (references []string) {
	var lines []Line
	switch f := f.(type) {
	case *Order:
		references, lines = []string{f.Reference}, f.Lines
	case *Subscription:
		lines = f.Lines
	case *Link:
		references = []string{f.Reference}
	}
	for _, l := range lines {
		references = append(references, l.Reference)
	}
	return references
}
