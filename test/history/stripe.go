package history

import (
	"slices"
	"time"

	"keybridge/test/testkit"
)

// stripePlan is a Stripe subscription as the account has it now.
type stripePlan struct {
	testkit.StripeSubscription
	who    *person
	status string
	due    time.Time // the end of the period that was last billed
}

// charge is a card payment, which may be that of a WooCommerce order.
type charge struct {
	testkit.StripeCharge
	dispute string // its status, if there is one
}

func (p *player) checkOut() bool {
	who := p.someone()
	session := testkit.StripeCustomer{ID: pick(p, who.stripe, ""), Email: p.typed(who)}.Buys(p.name("cs"), p.now)
	for _, i := range p.basket(false) {
		session.Lines = append(session.Lines, testkit.StripeLine{Item: p.name("li"), Price: i.price(), Quantity: p.quantity()})
	}
	p.tell("checkout %s of %v: %v", session.ID, session.Customer, prices(session.Lines))
	p.charges = append(p.charges, &charge{StripeCharge: session.Charge()})
	unpaid := session
	unpaid.Payment = "unpaid"
	switch p.IntN(8) {
	case 0:
		p.emit(unpaid.Completed(), unpaid.Then("async_payment_failed", p.now))
	case 1:
		p.emit(unpaid.Completed(), session.Then("async_payment_succeeded", p.now))
	default:
		p.emit(session.Completed())
	}
	return true
}

func prices(lines []testkit.StripeLine) (all [][]any) {
	for _, line := range lines {
		all = append(all, []any{line.Item, line.Price, line.Quantity})
	}
	return all
}

func (p *player) newStripePlan(who *person, start time.Time, items []item) *stripePlan {
	s := &stripePlan{who: who, StripeSubscription: testkit.StripeCustomer{ID: who.stripe, Email: p.typed(who)}.Subscribes(p.name("sub"), start)}
	for _, i := range items {
		s.Items = append(s.Items, testkit.StripeLine{Item: p.name("si"), Price: i.price(), Quantity: p.quantity()})
	}
	p.plans = append(p.plans, s)
	return s
}

func (p *player) setStatus(s *stripePlan, status string) {
	s.status = status
	p.tell("Stripe subscription %s of %v is %s; trial until %s, ends with its period %t: %v", s.ID, s.Customer, status, date(s.TrialEnd), s.AtPeriodEnd, prices(s.Items))
	p.emit(s.Is(status, p.now))
}

func (p *player) pay(invoice testkit.StripeInvoice) {
	invoice.PaidAt = p.now
	if len(invoice.Lines) > 1 && p.chance(15) {
		invoice.Hidden = 1
	}
	p.tell("invoice %s (%s) pays %s until %s: %v", invoice.ID, invoice.Reason, invoice.Subscription, date(invoice.Lines[0].Through), prices(invoice.Lines))
	p.emit(invoice.Paid())
	if !invoice.Lines[0].Free {
		p.charges = append(p.charges, &charge{StripeCharge: invoice.Charge()})
	}
}

func (p *player) subscribeAtStripe() bool {
	s := p.newStripePlan(p.someone(), p.now, p.basket(true))
	status := "active"
	if p.chance(30) {
		status, s.TrialEnd = "trialing", p.now.AddDate(0, 0, pick(p, 7, 30))
	} else if p.chance(40) {
		p.setStatus(s, "incomplete")
	}
	invoice := s.Bills(p.name("in"), p.now)
	if s.due = invoice.Lines[0].Through; p.chance(15) {
		invoice.Lines = append(invoice.Lines, testkit.StripeLine{Price: p.choose(false).price()})
	}
	if p.chance(50) {
		p.pay(invoice)
		p.setStatus(s, status)
	} else {
		p.setStatus(s, status)
		p.pay(invoice)
	}
	if p.chance(50) {
		session := s.Customer.Buys(p.name("cs"), p.now)
		session.Subscription = s.ID
		p.emit(session.Completed())
	}
	return true
}

func (p *player) renewAtStripe(s *stripePlan) {
	switch {
	case s.AtPeriodEnd:
		p.setStatus(s, "canceled")
	case p.chance(20):
		p.setStatus(s, pick(p, "past_due", "past_due", "unpaid", "paused"))
	default:
		invoice := s.Bills(p.name("in"), s.due)
		invoice.Lines[0].Free = p.chance(8) // a coupon
		s.due = invoice.Lines[0].Through
		p.setStatus(s, "active")
		p.pay(invoice)
	}
}

func (p *player) changeStripePlan() bool {
	s := recent(p, p.plans)
	if s == nil || s.status == "canceled" {
		return false
	}
	if !s.due.After(p.now) && p.chance(75) {
		p.renewAtStripe(s)
		return true
	}
	switch p.IntN(8) {
	case 0:
		s.status = "canceled"
	case 1, 2:
		s.AtPeriodEnd = !s.AtPeriodEnd
	case 3:
		s.Items = s.Items[:max(1, len(s.Items)-1)]
	default:
		return p.switchAtStripe(s)
	}
	p.setStatus(s, s.status)
	return true
}

func (p *player) switchAtStripe(s *stripePlan) bool {
	to := testkit.StripeLine{Item: pick(p, "", p.name("si")), Price: pick(p, yearly, yearlyPlus, p.choose(true)).price(), Quantity: p.quantity()}
	if !s.due.After(p.now) || slices.ContainsFunc(s.Items[1:], func(held testkit.StripeLine) bool { return held.Price == to.Price }) {
		return false
	}
	var invoice testkit.StripeInvoice
	s.StripeSubscription, invoice = s.Switch(p.name("in"), to, p.now, s.due)
	if p.setStatus(s, s.status); p.chance(30) { // then only an invoice tells of the switch
		p.holdUp()
	}
	if s.status == "active" && p.chance(65) {
		p.pay(invoice)
	} else if p.chance(50) {
		p.switchAtStripe(s)
	}
	return true
}

// reverseCharge refunds or disputes a payment, or moves its dispute on.
func (p *player) reverseCharge() bool {
	c := recent(p, p.charges)
	if i := slices.IndexFunc(p.charges, func(c *charge) bool { return c.dispute == "needs_response" }); i >= 0 && p.chance(60) {
		c = p.charges[i]
	}
	switch {
	case c == nil, c.dispute == "won", c.dispute == "lost":
		return false
	case c.dispute == "needs_response":
		c.dispute = pick(p, "won", "lost")
	case c.dispute != "":
		c.dispute = pick(p, "needs_response", "warning_closed")
	case p.chance(15):
		p.tell("charge %s is partly refunded", c.ID)
		p.emit(c.PartlyRefunded(p.now))
		return true
	case p.chance(45):
		p.tell("charge %s is refunded", c.ID)
		p.emit(c.Refunded(p.now))
		return true
	default:
		c.dispute = pick(p, "warning_needs_response", "needs_response", "needs_response", "needs_response", "lost")
	}
	p.tell("the dispute over charge %s is %s", c.ID, c.dispute)
	p.emit(c.Disputed(c.dispute, p.now))
	return true
}
