package billing_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"keybridge/test/testdb"
	"keybridge/test/testkit"
)

// stripeShopper invents what one customer did, as the events that Stripe would send.
type stripeShopper struct {
	shopper
	events []testkit.StripeEvent
}

func (h *stripeShopper) name(prefix string) string {
	return fmt.Sprint(prefix, "_", h.id())
}

func (h *stripeShopper) emit(events ...[]testkit.StripeEvent) {
	h.events = append(h.events, slices.Concat(events...)...)
}

// soon is in the same second or the next, as events of one change are.
func (h *stripeShopper) soon() time.Time {
	h.now = h.now.Add(time.Duration(h.draw(2)) * time.Second)
	return h.now
}

func (h *stripeShopper) takesBack(charge testkit.StripeCharge) {
	switch h.draw(5) {
	case 0:
		h.emit(charge.PartlyRefunded(h.later()))
	case 1:
		h.emit(charge.PartlyRefunded(h.later()), charge.Refunded(h.soon()))
	case 2:
		h.emit(charge.Disputed("warning_needs_response", h.later()), charge.Disputed("needs_response", h.soon()))
	default:
		h.emit(charge.Disputed("needs_response", h.later()), charge.Disputed([]string{"won", "lost"}[h.draw(2)], h.soon()))
	}
}

func (h *stripeShopper) checksOut() {
	session := testkit.StripeCustomer{Email: h.email}.Buys(h.name("cs"), h.later(), testkit.PriceForms)
	session.Lines[0].Quantity = 1 + h.draw(3)
	unpaid := session
	unpaid.Payment = "unpaid"
	switch h.draw(4) {
	case 0:
		h.emit(unpaid.Completed(), unpaid.Then("async_payment_failed", h.later()))
		return
	case 1:
		h.emit(unpaid.Completed(), session.Then("async_payment_succeeded", h.later()))
	default:
		h.emit(session.Completed())
	}
	if h.draw(2) == 0 {
		h.takesBack(session.Charge())
	}
}

func (h *stripeShopper) subscribesTo(prices ...string) {
	sub := testkit.StripeCustomer{ID: h.name("cus"), Email: h.email}.Subscribes(h.name("sub"), h.later(), prices...)
	var standing []testkit.StripeCharge // the payments that can still be taken back
	var due time.Time
	pay := func(invoice testkit.StripeInvoice) {
		invoice.PaidAt, due = h.soon(), invoice.Lines[0].Through
		if h.emit(invoice.Paid()); !invoice.Lines[0].Free {
			standing = append(standing, invoice.Charge())
		}
	}
	status := "active"
	if h.draw(3) == 0 {
		status, sub.TrialEnd = "trialing", h.now.AddDate(0, 3, 0)
	} else {
		h.emit(sub.Is("incomplete", h.now))
	}
	pay(sub.Bills(h.name("in"), h.now))
	h.emit(sub.Is(status, h.soon()))

	for range h.draw(7) {
		switch h.draw(6) {
		case 0, 1:
			status, h.now = "active", due
			if h.emit(sub.Is(status, due)); h.draw(2) == 0 {
				h.emit(sub.Is("past_due", h.later()), sub.Is(status, h.later()))
			}
			pay(sub.Bills(h.name("in"), due))
		case 2, 3:
			if len(standing) > 0 {
				i := max(0, len(standing)-1-h.draw(3)/2)
				h.takesBack(standing[i])
				standing = slices.Delete(standing, i, i+1)
			}
		case 4:
			to := stripeLine{Price: sub.Items[0].Price, Quantity: 1 + h.draw(3), Item: []string{"", h.name("si")}[h.draw(2)]}
			if to.Price != testkit.PriceCache {
				to.Price = []string{testkit.PriceStarter, testkit.PricePro}[h.draw(2)]
			}
			var invoice testkit.StripeInvoice
			sub, invoice = sub.Switch(h.name("in"), to, h.later(), due)
			if h.emit(sub.Is(status, h.now)); status == "active" && h.draw(2) == 0 {
				pay(invoice)
			}
		case 5:
			sub.AtPeriodEnd = !sub.AtPeriodEnd
			h.emit(sub.Is(status, h.later()))
		}
	}
	switch h.draw(6) {
	case 0:
		h.emit(sub.Is("canceled", h.soon()))
	case 1:
		h.now = due
		h.emit(sub.Is("past_due", due), sub.Is("canceled", h.later()))
	}
}

// stripeHistory buys each product at most once, because which license a repeated purchase belongs to may depend on the order.
func stripeHistory(h *stripeShopper, online bool) {
	if h.now = day(0); online && h.draw(2) == 0 {
		h.checksOut()
	}
	for _, prices := range [][]string{{testkit.PriceStarter, testkit.PriceBackup}, {testkit.PriceCache}} {
		if h.now = day(0); h.draw(3) > 0 {
			h.subscribesTo(prices...)
		}
	}
}

func TestAnyOrderOfStripeEventsLeavesTheSameUsableLicenses(t *testing.T) {
	for _, setting := range anyKey {
		s := testkit.NewStripeShop(t, testdb.SQLite(t), testkit.NewShape, setting)
		customers, compared := 0, 0
		testkit.Check(t, 25, func(rt *rapid.T) {
			draws := replayable(rt)
			s.Clock.Set(day(rapid.SampledFrom([]int{30, 400, 800}).Draw(rt, "today")))
			var results [2][]string
			for i := range results {
				customers++
				h := &stripeShopper{shopper: shopper{draw: draws(), email: fmt.Sprintf("c%d@example.com", customers), nextID: customers * 1000}}
				stripeHistory(h, setting != noStripeKey)
				s.Shape = rapid.SampledFrom([]testkit.StripeShape{testkit.OldShape, testkit.NewShape}).Draw(rt, "shape")
				s.Miss(h.events)
				if i == 1 {
					h.events = scramble(rt, h.events)
				}
				for _, e := range h.events {
					rt.Logf("%d: %s %s %v", i, e.At.Format(time.DateTime), e.Type, e.Object)
					s.Post([]testkit.StripeEvent{e})
					s.Settle()
				}
				// Stripe never erases a trial's date, so being a trial does not depend on the order either.
				trials := testkit.List[testkit.License](s.Server, "/licenses?status=trial&q="+h.email)
				results[i] = append(usable(s.Server, h.email), fmt.Sprint(len(trials), " in trial"))
			}
			if compared += len(results[0]) - 1; !slices.Equal(results[0], results[1]) {
				rt.Fatalf("in order:  %q\nscrambled: %q", results[0], results[1])
			}
		})
		if compared == 0 {
			t.Error("no history left a usable license")
		}
	}
}
