package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// A purchase's key is made from its origin. That has to be the same whether the purchase is heard of as it happens,
// or read years later by a server that has lost its database. Customers have those keys, so an origin's form can never change.

// origin names a new purchase by what it was when it was first paid for.
func (b buying) origin() license.Origin {
	if refunded, found := b.refundedPredecessor(); found {
		return refunded
	}
	if b.subscription == nil {
		return b.originIn(b.facts.Entry(b.ref).Fact, b.ownKeyLines(), b.line.Line, b.plan.Product, b.line.unit)
	}
	origin := b.originOfSubscription()
	origin.Lost = b.subscription.keysLost(origin.Product)
	return origin
}

func (b buying) originOfSubscription() license.Origin {
	s := b.subscription
	first, paid := b.firstLine()
	if first == nil {
		return b.originIn(s.Subscription, b.ownKeyLines(), b.line.Line, b.plan.Product, b.line.unit)
	}
	plan := b.planOf(first.Ref, paid)
	if passedForOneOff := !s.Invoiced && !s.Gift && paid.Billing == "" && plan.Term != config.BySubscription; passedForOneOff {
		return b.originIn(first, b.keyLinesOf(first.Ref, first.Described(first.Lines)), paid, plan.Product, b.line.unit) // the subscription took that key over
	}
	return b.originIn(s.Subscription, b.ownKeyLines(), b.line.Line, plan.Product, b.line.unit)
}

// keysLost counts the times that a subscription's license was cancelled for a payment that went back, and it was then paid again.
func (s subscription) keysLost(product *catalog.Product) (count int) {
	payments := s.payments()
	for i := 1; i < len(payments); i++ {
		o, next := payments[i-1], payments[i]
		wasRefunded := o.TakenBack() || slices.ContainsFunc(o.Lines, func(l fact.Line) bool {
			plan := s.planOf(l)
			return plan != nil && plan.Product == product && !plan.Addon && o.RefundedUnits(l) == l.Quantity
		})
		if cancels := o.Has(fact.DisputeLost) || s.isFirstPayment(o) && wasRefunded; cancels && !stoodAt(o, next.PaymentTime(), next) {
			count++
		}
	}
	return count
}

// originIn tells lines apart by their product and their order, because a switch or an edit gives a line another id.
func (d *draft) originIn(record fact.Fact, lines keyLines, own fact.Line, product *catalog.Product, unit int) license.Origin {
	linesBefore, _ := slices.BinarySearchFunc(lines[product], own.ID, byNumber)
	return license.Origin{Product: product, Purchase: fmt.Sprint(d.facts.Identity(record), " ", linesBefore, " ", max(1, unit))}
}

// keyLines has the ids of a record's lines, in order, by the product that they give a key for.
type keyLines map[*catalog.Product][]string

func (d *draft) keyLinesOf(source fact.Ref, lines []fact.Line) keyLines {
	byProduct := keyLines{}
	for _, l := range lines {
		product := d.productSoldBy(source, l)
		byProduct[product] = append(byProduct[product], l.ID)
	}
	for _, ids := range byProduct {
		slices.SortFunc(ids, byNumber)
	}
	return byProduct
}

func (r *record) ownKeyLines() keyLines {
	if r.keyLines == nil {
		r.keyLines = r.keyLinesOf(r.ref, r.lines)
	}
	return r.keyLines
}

func byNumber(id, other string) int {
	return cmp.Or(cmp.Compare(len(id), len(other)), cmp.Compare(id, other))
}

// productSoldBy gives nil for a line that gives no key of its own.
func (d *draft) productSoldBy(source fact.Ref, l fact.Line) *catalog.Product {
	if plan := d.planOf(source, l); plan != nil && !plan.Addon {
		return plan.Product
	}
	return nil
}

// firstLine finds what a subscription's line was in its first order. That is another product if it has been switched since.
// The order is nil if that cannot be told.
func (b buying) firstLine() (*fact.Order, fact.Line) {
	s := b.subscription
	first := fact.Get[*fact.Order](b.facts, s.Parent)
	if s.Invoiced && len(s.orders) > 0 {
		first = s.orders[0]
	}
	if first == nil {
		return nil, fact.Line{}
	}
	subscribed := keep(first.Described(first.Lines), func(l fact.Line) bool { return l.Billing != fact.Once && b.productSoldBy(first.Ref, l) != nil })
	same := keep(subscribed, func(l fact.Line) bool { return b.productSoldBy(first.Ref, l) == b.plan.Product })
	if same = prefer(same, func(l fact.Line) bool { return l.Item() == b.line.Item() }); len(same) > 0 {
		return first, same[0]
	}
	gone := keep(subscribed, func(l fact.Line) bool {
		isHeld := slices.ContainsFunc(b.lines, func(held fact.Line) bool { return b.productSoldBy(b.ref, held) == b.productSoldBy(first.Ref, l) })
		return !isHeld && (s.Invoiced || b.belongsToSubscription(first, l) || b.hasHeld(s.Subscription, first, l))
	})
	gone = prefer(gone, func(l fact.Line) bool { return l.ID == b.line.ID || b.hasHeld(s.Subscription, first, l) })
	wasSwitched := slices.ContainsFunc(s.orders, func(o *fact.Order) bool {
		return o.Holds(b.line.Item()) && (len(o.Credits) > 0 || !s.Invoiced && len(o.Switches) > 0)
	})
	if len(gone) == 1 && (wasSwitched || s.Invoiced && gone[0].ID == b.line.ID) {
		return first, gone[0]
	}
	return nil, fact.Line{}
}

// refundedPredecessor finds an earlier order whose key this purchase went to, before that order was refunded.
// A sync that reads both at once gives the refunded one no license, but the customer has its key.
func (b buying) refundedPredecessor() (license.Origin, bool) {
	for _, o := range b.facts.RefundedOrdersOf(b.buyer) {
		hadNoLicense := o.Ref != b.checkout && !b.purchases.has(fromSource(o.Ref))
		if !hadNoLicense || !stoodAt(o, b.paidAt, fact.Get[*fact.Order](b.facts, b.checkout)) {
			continue
		}
		lines := o.Described(o.Lines)
		keyLines := b.keyLinesOf(o.Ref, lines)
		for _, l := range lines {
			plan, origin := b.planOf(o.Ref, l), b.originIn(o, keyLines, l, b.plan.Product, 1)
			isOneOff := b.productSoldBy(o.Ref, l) == b.plan.Product && (l.Billing != fact.Recurring || o.Series != nil) && plan.Term != config.BySubscription
			if !isOneOff || b.grantOfOrder(o, line{Line: l}).Standing == Stands || b.licenseWith(b.ReferenceOf(origin)) != nil {
				continue
			}
			former := &License{Terms: license.Terms{Plan: plan, Quantity: l.Quantity, Paid: true}}
			if plan.Term != config.Lifetime {
				former.ExpiresAt = new(plan.Term.Add(o.PaymentTime(), 1))
			}
			if b.purchase.Reference == b.ReferenceOf(origin) || b.isDue(former) || b.isSmaller(former) {
				return origin, true
			}
		}
	}
	return license.Origin{}, false
}

// stoodAt reports whether an order had been paid, and not yet refunded, at the time of a later payment, whose order may be nil.
// Any edit moves an order's date, but a shop numbers its refunds and orders in one sequence.
func stoodAt(o *fact.Order, at time.Time, later *fact.Order) bool {
	isBetween := o.PaymentTime().Before(at) && o.ChangedAt().After(at)
	if !isBetween || later == nil || len(o.Refunds) == 0 || later.Ref.Store() != o.Ref.Store() {
		return isBetween
	}
	return slices.ContainsFunc(o.Refunds, func(refund string) bool {
		number, _ := strconv.ParseInt(refund, 10, 64)
		return number > later.Sequence
	})
}
