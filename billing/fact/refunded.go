package fact

import (
	"slices"

	"keybridge/lifecycle/customer"
)

// RefundMarks gives the marks under which the orders of a buyer are found that have lost money.
func RefundMarks(buyer customer.Buyer) (marks []Ref) {
	for _, name := range []string{buyer.Account, customer.AddressKey(buyer.Email)} {
		if name != "" {
			marks = append(marks, RefundMark+"/"+Ref(HashKey(name)[:24]))
		}
	}
	return marks
}

// RefundMark starts each of RefundMarks.
const RefundMark = "refunded"

// RefundMarksOn gives the marks of an order that was paid, and has lost some or all of its money. Any other fact has none.
func RefundMarksOn(f Fact) []Ref {
	o, isOrder := f.(*Order)
	if !isOrder || !o.WasPaid() || !o.hasLostMoney() {
		return nil
	}
	return RefundMarks(o.Buyer)
}

func (o *Order) hasLostMoney() bool {
	return o.TakenBack() || o.Has(DisputeLost) || len(o.Refunds) > 0
}

// RefundedOrdersOf finds the orders of a buyer's account or address that have lost money, oldest payment first.
func (s *Set) RefundedOrdersOf(buyer customer.Buyer) (orders []*Order) {
	var refs []Ref
	for _, mark := range RefundMarks(buyer) {
		refs = Union(refs, slices.DeleteFunc(slices.Clone(s.refunded[mark]), func(ref Ref) bool { return !slices.Contains(RefundMarksOn(s.entries[ref].Fact), mark) }))
	}
	for _, ref := range refs {
		orders = append(orders, Get[*Order](s, ref))
	}
	slices.SortStableFunc(orders, func(a, b *Order) int { return a.PaymentTime().Compare(b.PaymentTime()) })
	return orders
}
