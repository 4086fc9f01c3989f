package history

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"keybridge/test/testkit"
	"keybridge/transfer"
)

// sold is a sale as another license manager knows it.
type sold struct {
	who                         *person
	item                        item
	until                       time.Time
	order, subscription, stripe string // the ids that tie a key to it
}

// importKeys imports the keys of a sale or two, and then reads their owners, as the command does.
func (p *player) importKeys() bool {
	file := "key,product,plan,status,email,expires_at,seats,sites,woocommerce_order,woocommerce_subscription,stripe_subscription\n"
	for range 1 + p.IntN(2) {
		for _, sale := range pick(p, p.pastOrders, p.pastOrders, p.pastSubscription, p.pastSubscription, p.pastStripePlan, p.seenSale)() {
			file += p.rowsOf(sale)
		}
	}
	_, err := transfer.Import(p.T.Context(), p.Licenses, p.Billing, io.NewSectionReader(strings.NewReader(file), 0, int64(len(file))), transfer.Options{})
	p.Must(err)
	if p.chance(70) {
		p.tell("the owners of imported keys are read")
		p.Must(p.Billing.ReadOwners(p.T.Context(), func() {}))
	}
	return true
}

// rowsOf gives one key for a sale, or several.
func (p *player) rowsOf(sale sold) (rows string) {
	email := pick(p, sale.who.email, sale.who.email, sale.who.email, "(no address)", "(no address)", p.someone().email)
	expiry := sale.until.AddDate(0, 0, pick(p, 0, 0, 0, 0, 1, 30, 365)).Format(time.RFC3339)
	if sale.item == forever || p.chance(4) {
		expiry = ""
	}
	for range pick(p, 1, 1, 1, 2, 3) {
		status := "active"
		if expiry != "" && p.chance(10) {
			status = pick(p, "suspended", "cancelled", "trial")
		}
		row := strings.Join([]string{
			p.name("imported-key"), sale.item.product, sale.item.plan, status, email, expiry, pick(p, "", "", "", "2", "8", "unlimited"),
			pick(p, "", "old.example.org"), sale.order, sale.subscription, sale.stripe,
		}, ",")
		p.tell("imported: %s", row)
		rows += row + "\n"
	}
	return rows
}

// backThen does something on an earlier day. Its webhooks came before Keybridge, or are still on their way.
func (p *player) backThen(at time.Time, do func()) {
	now, queued := p.now, p.post.queued
	p.now, p.post.queued = at, nil
	do()
	if p.chance(50) {
		p.post.late = append(p.post.late, p.post.queued...)
	}
	p.now, p.post.queued = now, queued
}

// pastOrders are a one-off purchase and maybe its renewals, of which the key names one or none.
func (p *player) pastOrders() []sold {
	sale := sold{who: p.someone(), item: p.keyedItem()}
	if sale.item.recurring {
		sale.item = solo
	}
	years := pick(p, 1, 1, 2, 3)
	sale.until = p.now.AddDate(1-years, 0, -pick(p, 3, 100, 330, 400))
	ids := []string{}
	for range years {
		p.backThen(sale.until, func() {
			items := append([]item{sale.item}, pick(p, nil, nil, p.basket(false))...)
			o := p.newOrder(sale.who, p.wooBuyer(sale.who), p.linesOf(items...))
			p.saveOrder(o)
			ids = append(ids, strconv.Itoa(o.ID))
		})
		sale.until = sale.until.AddDate(1, 0, 0)
	}
	if p.chance(90) {
		sale.order = pick(p, ids...)
	}
	return []sold{sale}
}

// pastSubscription has one key, or a key for each of its orders.
func (p *player) pastSubscription() []sold {
	sale := sold{who: p.someone(), item: p.keyedItem()}
	renewals := p.IntN(3)
	var s *subscription
	var sales []sold
	p.backThen(p.now.AddDate(-renewals, 0, -pick(p, 3, 100, 330)), func() {
		o := p.newOrder(sale.who, p.wooBuyer(sale.who), p.linesOf(sale.item))
		s = p.begin(o, o.Lines)
		s.Period, s.Next = "year", p.now.AddDate(1, 0, 0)
		p.saveBoth(s, o)
		sale.order, sale.until = strconv.Itoa(o.ID), s.Next
		sales = append(sales, sale)
	})
	for range renewals {
		p.backThen(s.Next, func() {
			s.unpaid = p.bill(s)
			sale.order = strconv.Itoa(s.unpaid.ID)
			p.payOutstanding(s)
			sale.until = s.Next
			sales = append(sales, sale)
		})
	}
	if p.chance(35) {
		return sales[min(p.IntN(2), renewals):]
	}
	if sale.order = pick(p, sales...).order; p.chance(50) {
		sale.order, sale.subscription = pick(p, "", sale.order), strconv.Itoa(s.ID)
	}
	return []sold{sale}
}

func (p *player) pastStripePlan() []sold {
	sale := sold{who: p.someone(), item: p.keyedItem()}
	p.backThen(p.now.AddDate(0, 0, -pick(p, 3, 100, 330)), func() {
		s := p.newStripePlan(sale.who, p.now, []item{sale.item})
		s.due = p.now.AddDate(1, 0, 0)
		p.setStatus(s, "active")
		p.pay(s.Bills(p.name("in"), p.now))
		sale.until, sale.stripe = s.due, s.ID
	})
	return []sold{sale}
}

// seenSale is an order or subscription of this history, which may have a license here already.
func (p *player) seenSale() []sold {
	itemOf := func(lines []testkit.WooLine) item {
		if i := slices.IndexFunc(keyed, func(i item) bool { return i.id == lines[0].Item }); i >= 0 && p.chance(75) {
			return keyed[i]
		}
		return p.keyedItem()
	}
	if s := recent(p, p.subscriptions); s != nil && p.chance(50) {
		return []sold{{who: s.who, item: itemOf(s.Lines), until: s.periodAfter(s.LastOrder), subscription: strconv.Itoa(s.ID)}}
	}
	if o := recent(p, p.orders); o != nil {
		return []sold{{who: o.who, item: itemOf(o.Lines), until: o.Created.AddDate(1, 0, 0), order: strconv.Itoa(o.ID)}}
	}
	return p.pastOrders()
}
