package history

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"keybridge/test/testkit"
)

// order is a WooCommerce order as the shop has it now.
type order struct {
	testkit.WooOrder
	who *person
}

func (p *player) linesOf(items ...item) (lines []testkit.WooLine) {
	for _, i := range items {
		lines = append(lines, testkit.WooLine{ID: p.id(), Item: i.id, Quantity: p.quantity()})
	}
	return lines
}

// copyLines gives lines for another record, in which they have ids of their own.
func (p *player) copyLines(from []testkit.WooLine) (lines []testkit.WooLine) {
	for _, line := range from {
		lines = append(lines, testkit.WooLine{ID: p.id(), Item: line.Item, Quantity: line.Quantity})
	}
	return lines
}

func describe(lines []testkit.WooLine) string {
	var parts []string
	for _, line := range lines {
		parts = append(parts, fmt.Sprintf("line %d: %d of item %d %v", line.ID, line.Quantity, line.Item, line.Meta))
	}
	return strings.ReplaceAll(strings.Join(parts, ", "), " map[]", "")
}

// newOrder is paid now. The shop has not saved it yet.
func (p *player) newOrder(who *person, buyer testkit.WooBuyer, lines []testkit.WooLine) *order {
	o := &order{who: who, WooOrder: testkit.WooOrder{WooBuyer: buyer, ID: p.id(), Status: "completed", Created: p.now, Paid: p.now, Lines: lines}}
	p.orders = append(p.orders, o)
	p.charges = append(p.charges, &charge{StripeCharge: testkit.StripeCharge{ID: fmt.Sprint("ch_order", o.ID)}})
	return o
}

// saveOrder stores the order in the shop, and queues its webhook.
func (p *player) saveOrder(o *order) {
	o.Modified = p.now
	p.tell("order %d of %v is %s, paid %s: %s; meta %v, refunds %v", o.ID, o.WooBuyer, o.Status, date(o.Paid), describe(o.Lines), o.Meta, o.Refunds)
	body := o.Body(p.T)
	p.Store.Save("orders", body)
	p.queueWoo(o.Topic(), body)
}

func date(t time.Time) string {
	if t.IsZero() {
		return "never"
	}
	return t.Format(time.DateOnly)
}

func (p *player) buyInShop() bool {
	who := p.someone()
	o := p.newOrder(who, p.wooBuyer(who), p.linesOf(p.basket(false)...))
	switch p.IntN(14) {
	case 0: // a bank transfer, which a later step may complete
		o.Status, o.Paid = "on-hold", time.Time{}
	case 1:
		o.Status = "shipped"
	case 2:
		o.Paid = time.Time{} // not every gateway sets it
	case 3, 4: // the checkout and its payment fall in one second
		o.Status, o.Paid = "pending", time.Time{}
		p.saveOrder(o)
		o.Status, o.Paid = "processing", p.now
	}
	p.saveOrder(o)
	return true
}

func (p *player) changeOrder() bool {
	o := recent(p, p.orders)
	if o == nil {
		return false
	}
	if o.Status != "completed" && p.chance(65) {
		if o.Status = "completed"; o.Paid.IsZero() || p.chance(20) {
			o.Paid = p.now
		}
	} else {
		o.Status = pick(p, "processing", "pending", "on-hold", "failed", "cancelled", "cancelled", "refunded", "refunded", "shipped", "trash")
	}
	p.saveOrder(o)
	if o.Status == "trash" && p.chance(40) {
		p.delete("order", o.ID)
		p.orders = slices.DeleteFunc(p.orders, func(other *order) bool { return other == o })
	}
	return true
}

func (p *player) delete(kind string, id int) {
	p.tell("%s %d is deleted", kind, id)
	p.Store.Erase(kind+"s", id)
	p.queueWoo(kind+".deleted", testkit.Object{"id": id})
}

// refundOrder refunds all of an order, a line, a unit, or only an amount.
func (p *player) refundOrder() bool {
	o := recent(p, p.orders)
	if o == nil || o.Status != "completed" && o.Status != "processing" {
		return false
	}
	refund, line, quantities := p.id(), pick(p, o.Lines...), map[int]int{}
	switch p.IntN(6) {
	case 0, 1:
		o.Status = "refunded"
	case 2:
		quantities[line.ID] = line.Quantity
	case 3, 4:
		quantities[line.ID] = 1
	}
	p.tell("refund %d is for the quantities %v", refund, quantities)
	o.Refunds = append(o.Refunds, refund)
	p.Store.Refund(o.ID, refund, quantities)
	p.saveOrder(o)
	return true
}

// editOrder saves an order again, mostly with a correction.
func (p *player) editOrder() bool {
	if len(p.orders) == 0 {
		return false
	}
	o := pick(p, p.orders...)
	switch i := p.IntN(len(o.Lines)); p.IntN(12) {
	case 0, 1:
		o.Email = o.who.email
	case 2, 3:
		o.Email = pick(p, p.name("corrected")+"@example.com", p.someone().email)
	case 4:
		o.Account = p.someone().account
	case 5:
		o.Lines = append(o.Lines, p.linesOf(p.choose(false))...)
	case 6:
		if o.Lines = slices.Delete(o.Lines, i, i+1); len(o.Lines) == 0 {
			o.Lines = p.linesOf(p.choose(false))
		}
	case 7:
		o.Lines[i].Quantity = 1 + p.IntN(3)
	case 8:
		o.Lines[i].Item = 0 // its product was deleted
	case 9:
		p.Store.Erase(fmt.Sprintf("orders/%d/refunds", o.ID), o.Refunds...)
		o.Refunds = nil
	}
	p.saveOrder(o)
	return true
}
