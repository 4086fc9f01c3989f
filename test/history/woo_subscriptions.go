package history

import (
	"slices"
	"strconv"
	"time"

	"keybridge/test/testkit"
)

// subscription is a WooCommerce subscription as the shop has it now.
type subscription struct {
	testkit.WooSubscription
	who    *person
	unpaid *order // the order that it waits for, if any
}

func (s *subscription) periodAfter(t time.Time) time.Time {
	if s.Period == "month" {
		return t.AddDate(0, 1, 0)
	}
	return t.AddDate(1, 0, 0)
}

// begin makes the active subscription that an order pays for. The shop has not saved it yet.
func (p *player) begin(o *order, lines []testkit.WooLine) *subscription {
	s := &subscription{who: o.who, WooSubscription: o.Subscribe()}
	s.ID, s.Status, s.Period, s.Manual, s.Lines = p.id(), "active", pick(p, "year", "year", "year", "month"), p.chance(15), p.copyLines(lines)
	s.Next = s.periodAfter(s.Start)
	p.subscriptions = append(p.subscriptions, s)
	return s
}

// saveSubscription stores the subscription in the shop, and queues its webhook.
func (p *player) saveSubscription(s *subscription) {
	s.Modified = p.now
	p.tell("subscription %d of %v, from order %d, is %s; each %s, trial until %s, next %s, end %s, needs payment %t: %s",
		s.ID, s.WooBuyer, s.Parent, s.Status, s.Period, date(s.TrialEnd), date(s.Next), date(s.End), s.NeedsPayment, describe(s.Lines))
	body := s.Body(p.T)
	p.Store.Save("subscriptions", body)
	p.queueWoo(s.Topic(), body)
}

// saveBoth saves a subscription and its order, which a shop does in either order.
func (p *player) saveBoth(s *subscription, o *order) {
	if p.chance(30) {
		p.saveSubscription(s)
		p.saveOrder(o)
		return
	}
	p.saveOrder(o)
	p.saveSubscription(s)
}

func (p *player) subscribeInShop() bool {
	who := p.someone()
	o := p.newOrder(who, p.wooBuyer(who), p.linesOf(p.basket(true)...))
	s := p.begin(o, o.Lines)
	if p.chance(25) {
		o.Lines = append(o.Lines, p.linesOf(p.choose(false))...)
	}
	if p.chance(20) { // a plugin marks which lines are sold as a subscription
		for i := range o.Lines {
			o.Lines[i].Meta = testkit.Object{"_wcsatt_scheme": "0"}
			if i < len(s.Lines) {
				o.Lines[i].Meta["_wcsatt_scheme"] = "1_year"
			}
		}
	}
	switch p.IntN(14) {
	case 0, 1, 2:
		s.TrialEnd = p.now.AddDate(0, 0, pick(p, 7, 30))
		s.Next = s.TrialEnd
	case 3, 4:
		o.Status, o.Paid, s.Status, s.Paid, s.NeedsPayment, s.unpaid = "pending", time.Time{}, "pending", time.Time{}, true, o
		if p.saveBoth(s, o); p.chance(70) {
			p.payOutstanding(s)
		}
		return true
	case 5: // its own webhook is not set up
		if p.saveOrder(o); p.chance(20) {
			p.deleteSubscription(s)
		}
		return true
	case 6:
		s.Next = pick(p, s.Next, time.Time{})
	}
	p.saveBoth(s, o)
	return true
}

// bill makes the order for a subscription's next period.
func (p *player) bill(s *subscription) *order {
	o := p.newOrder(s.who, s.WooBuyer, p.copyLines(s.Lines))
	o.Meta, s.LastOrder = testkit.Object{"_subscription_renewal": strconv.Itoa(s.ID)}, p.now
	return o
}

// renewInShop charges the card, which may be declined.
func (p *player) renewInShop(s *subscription) {
	o := p.bill(s)
	s.unpaid = o
	if declined := p.chance(25); declined || p.chance(25) {
		o.Status, o.Paid, s.Status, s.NeedsPayment = pick(p, "pending", "failed"), time.Time{}, "on-hold", true
		if p.saveBoth(s, o); declined {
			return
		}
	}
	p.payOutstanding(s)
}

func (p *player) payOutstanding(s *subscription) {
	o := s.unpaid
	o.Status, o.Paid = "completed", p.now
	s.Status, s.NeedsPayment, s.Paid, s.Next, s.End, s.unpaid = "active", false, p.now, s.periodAfter(p.now), time.Time{}, nil
	p.saveBoth(s, o)
}

func (p *player) changeSubscription() bool {
	s := recent(p, p.subscriptions)
	switch {
	case s == nil:
		return false
	case s.Status == "cancelled", s.Status == "expired":
		return p.resubscribe(s)
	case s.unpaid != nil:
		p.payOutstanding(s)
	case s.Status != "active":
		if s.Status = "active"; s.Next.IsZero() {
			s.Next, s.End = s.End, time.Time{}
		}
		p.saveSubscription(s)
	case !s.Next.After(p.now) || p.chance(10): // late, or a second payment for the same term
		p.renewInShop(s)
	case p.chance(30):
		o := p.bill(s)
		o.Meta["_subscription_renewal_early"] = strconv.Itoa(s.ID)
		s.Paid, s.Next = p.now, s.periodAfter(s.Next)
		p.saveBoth(s, o)
	default:
		p.editSubscription(s)
	}
	return true
}

func (p *player) editSubscription(s *subscription) {
	switch i := p.IntN(len(s.Lines)); p.IntN(10) {
	case 0, 1:
		s.Status = "on-hold"
	case 2, 3:
		if s.Lines = slices.Delete(s.Lines, i, i+1); len(s.Lines) == 0 {
			s.Lines = p.linesOf(p.choose(true))
		}
	case 4:
		s.Lines = append(s.Lines, p.linesOf(p.choose(true))...)
	case 5:
		s.Lines[i].Quantity = 1 + p.IntN(3)
	case 6:
		s.Next = s.Next.AddDate(0, 0, pick(p, -5, 20))
	case 7: // the last period of a fixed length, or no dates at all
		s.Next, s.End = time.Time{}, pick(p, s.Next, time.Time{})
	case 8:
		s.Email = p.someone().email
	case 9:
		s.Manual = !s.Manual
	}
	p.saveSubscription(s)
}

// switchSubscription replaces a line, or moves it to a new subscription as a change of period does.
func (p *player) switchSubscription() bool {
	s := recent(p, p.subscriptions)
	if s == nil || s.Status != "active" {
		return false
	}
	i := p.IntN(len(s.Lines))
	o := p.newOrder(s.who, s.WooBuyer, p.linesOf(pick(p, yearly, yearlyPlus, yearlyPlus, p.choose(true))))
	o.Meta = testkit.Object{"_subscription_switch": strconv.Itoa(s.ID)}
	replaces := testkit.Object{"_switched_subscription_item_id": strconv.Itoa(s.Lines[i].ID)}
	if p.chance(70) {
		switches := testkit.Object{strconv.Itoa(o.Lines[0].ID): testkit.Object{}}
		o.Meta["_subscription_switch_data"] = testkit.Object{strconv.Itoa(s.ID): testkit.Object{"switches": switches}}
	}
	if len(s.Lines) > 1 && p.chance(40) {
		moved := p.begin(o, o.Lines)
		moved.Lines[0].Meta, s.Lines = replaces, slices.Delete(s.Lines, i, i+1)
		p.saveSubscription(moved)
	} else if s.Lines[i] = p.copyLines(o.Lines)[0]; p.chance(60) {
		s.Lines[i].Meta = replaces
	}
	p.saveBoth(s, o)
	return true
}

func (p *player) endSubscription() bool {
	s := recent(p, p.subscriptions)
	switch {
	case s == nil, s.Status == "cancelled", s.Status == "expired":
		return false
	case s.Status == "active" && s.Next.After(p.now) && p.chance(50):
		s.WooSubscription = s.Cancel(p.now)
	case p.chance(25):
		s.Status = "trash"
		if p.chance(70) {
			p.saveSubscription(s)
		}
		if p.chance(50) {
			p.deleteSubscription(s)
		}
		return true
	default:
		s.WooSubscription = s.Stop(p.now).Then(pick(p, "cancelled", "cancelled", "expired"), p.now)
	}
	p.saveSubscription(s)
	return true
}

func (p *player) deleteSubscription(s *subscription) {
	p.delete("subscription", s.ID)
	p.subscriptions = slices.DeleteFunc(p.subscriptions, func(other *subscription) bool { return other == s })
}

func (p *player) resubscribe(ended *subscription) bool {
	if ended.To != 0 {
		return false
	}
	o := p.newOrder(ended.who, ended.WooBuyer, p.copyLines(ended.Lines))
	o.Meta = testkit.Object{"_subscription_resubscribe": strconv.Itoa(ended.ID)}
	s := p.begin(o, o.Lines)
	if ended.To = s.ID; p.chance(80) {
		s.From = ended.ID
	}
	p.saveBoth(s, o)
	p.saveSubscription(ended)
	return true
}
