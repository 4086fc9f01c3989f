package testkit

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// The prices that test/testdata/woocommerce/catalog.yaml maps.
const (
	PriceForms   = "price_forms_once"
	PriceBackup  = "price_backup_yearly"
	PriceCache   = "price_cache_monthly"
	PriceStarter = "price_security_starter"
	PricePro     = "price_security_pro"
)

// StripeLine is an item of a subscription, or a line of an invoice or a session.
type StripeLine struct {
	Item          string // the subscription item; none for a one-off line
	Price         string
	Product       string // by default prod_ and the price
	Quantity      int    // by default 1
	From, Through time.Time
	Proration     bool
	Free, Credit  bool
}

func (l StripeLine) item() Object {
	return Object{"id": cmp.Or(l.Item, "li_"+l.Price), "description": "Item " + l.Price, "price": Object{"id": l.Price, "product": l.product()}, "quantity": cmp.Or(l.Quantity, 1)}
}

func (l StripeLine) product() string {
	return cmp.Or(l.Product, "prod_"+l.Price)
}

func (l StripeLine) invoiced(shape StripeShape) Object {
	body := l.item()
	body["id"], body["amount"], body["period"] = "il_1", 4900, Object{"start": seconds(l.From), "end": seconds(l.Through)}
	if l.Free {
		body["amount"] = 0
	} else if l.Credit {
		body["amount"] = -1900
	}
	if shape == OldShape {
		body["type"], body["proration"], body["subscription_item"] = "subscription", l.Proration, orNull(l.Item)
		if l.Item == "" || l.Proration {
			body["type"] = "invoiceitem"
		}
		return body
	}
	delete(body, "price")
	body["pricing"] = Object{"price_details": Object{"price": l.Price, "product": l.product()}}
	body["parent"] = Object{"type": "subscription_item_details", "subscription_item_details": Object{"subscription_item": l.Item, "proration": l.Proration}}
	if l.Item == "" {
		body["parent"] = Object{"type": "invoice_item_details", "invoice_item_details": Object{"proration": false}}
	}
	return body
}

// StripeCustomer describes a customer. One without an id is a guest.
type StripeCustomer struct{ ID, Email string }

// Body is the customer as Stripe gives it.
func (c StripeCustomer) Body(StripeShape) Object {
	return Object{"object": "customer", "id": c.ID, "email": orNull(c.Email), "name": "Sample Buyer"}
}

// Updated is the event of a change to the customer.
func (c StripeCustomer) Updated(at time.Time) []StripeEvent {
	return []StripeEvent{{Type: "customer.updated", At: at, Object: c}}
}

// StripeSubscription describes a subscription.
type StripeSubscription struct {
	ID                          string
	Customer                    StripeCustomer
	Start                       time.Time
	TrialEnd, CancelAt, EndedAt time.Time
	AtPeriodEnd                 bool
	Items                       []StripeLine
	More                        Object // further fields of its body

	status string
	at     time.Time
}

// Subscribes describes a subscription to one of each price.
func (c StripeCustomer) Subscribes(id string, start time.Time, prices ...string) StripeSubscription {
	s := StripeSubscription{ID: id, Customer: c, Start: start}
	for _, price := range prices {
		s.Items = append(s.Items, StripeLine{Item: "si_" + id + price, Price: price})
	}
	return s
}

// Body is the subscription as Stripe gives it. An item without a period of its own is in the year that has begun, paid or not.
func (s StripeSubscription) Body(shape StripeShape) Object {
	body := Object{
		"object": "subscription", "id": s.ID, "status": s.status, "customer": s.Customer.ID, "created": seconds(s.Start), "start_date": seconds(s.Start),
		"trial_end": seconds(s.TrialEnd), "cancel_at": seconds(s.CancelAt), "ended_at": seconds(s.EndedAt), "cancel_at_period_end": s.AtPeriodEnd,
	}
	var items []Object
	for _, line := range s.Items {
		items = append(items, line.item())
		holder := body
		if shape == NewShape {
			holder = items[len(items)-1]
		}
		from, through := s.period()
		holder["current_period_start"], holder["current_period_end"] = seconds(cmp.Or(line.From, from)), seconds(cmp.Or(line.Through, through))
	}
	body["items"] = stripeList(items, false)
	maps.Copy(body, s.More)
	return body
}

func (s StripeSubscription) period() (from, through time.Time) {
	from, through = s.Start, cmp.Or(s.TrialEnd, s.Start)
	for !through.After(s.at) {
		from, through = through, through.AddDate(1, 0, 0)
	}
	return from, through
}

// Is is the event that shows the subscription with a status.
func (s StripeSubscription) Is(status string, at time.Time) []StripeEvent {
	s.status, s.at = status, at
	e := StripeEvent{Type: "customer.subscription.updated", At: at}
	if status == "canceled" || status == "incomplete_expired" {
		e.Type, s.EndedAt = "customer.subscription.deleted", at
	} else if at.Equal(s.Start) {
		e.Type = "customer.subscription.created"
	}
	e.Object = s
	return []StripeEvent{e}
}

// Bills describes the invoice for the year from a time, or for the trial if that has not ended.
func (s StripeSubscription) Bills(id string, from time.Time) StripeInvoice {
	i := StripeInvoice{ID: id, Subscription: s.ID, Customer: s.Customer, Reason: "subscription_cycle", Created: from}
	if from.Equal(s.Start) {
		i.Reason = "subscription_create"
	}
	for _, line := range s.Items {
		line.From, line.Through = from, from.AddDate(1, 0, 0)
		if from.Before(s.TrialEnd) {
			line.Free, line.Through = true, s.TrialEnd
		}
		i.Lines = append(i.Lines, line)
	}
	return i
}

// Switch gives the subscription with another first item, and the invoice for the rest of the period.
func (s StripeSubscription) Switch(id string, to StripeLine, at, through time.Time) (StripeSubscription, StripeInvoice) {
	credit := s.Items[0]
	to.Item = cmp.Or(to.Item, credit.Item)
	s.Items = slices.Concat([]StripeLine{to}, s.Items[1:])
	i := s.Bills(id, at)
	credit.Credit = true
	i.Reason, i.Lines = "subscription_update", []StripeLine{credit, to}
	for n := range i.Lines {
		i.Lines[n].Proration, i.Lines[n].From, i.Lines[n].Through = true, at, through
	}
	return s, i
}

// StripeInvoice describes a paid invoice.
type StripeInvoice struct {
	ID, Subscription string
	Customer         StripeCustomer
	Reason           string
	Created          time.Time
	PaidAt           time.Time // by default Created
	Lines            []StripeLine
	Session          string // the Checkout Session that made it, and whose charge paid it
	Hidden           int    // how many of its last lines are left to the API
	More             Object // further fields of its body
}

// Body is the invoice as Stripe gives it.
func (i StripeInvoice) Body(shape StripeShape) Object {
	body := Object{
		"object": "invoice", "id": i.ID, "number": "N-" + i.ID, "status": "paid", "billing_reason": i.Reason, "total": 4900, "currency": "usd",
		"customer": i.Customer.ID, "customer_email": orNull(i.Customer.Email), "customer_name": "Sample Buyer",
		"created": seconds(i.Created), "period_end": seconds(i.Created), "status_transitions": Object{"paid_at": seconds(cmp.Or(i.PaidAt, i.Created))},
		"lines": stripeList(i.lines(shape)[:len(i.Lines)-i.Hidden], i.Hidden > 0),
	}
	if shape == OldShape {
		body["subscription"], body["charge"], body["payment_intent"] = orNull(i.Subscription), i.Charge().ID, i.Charge().Intent
	} else if i.Subscription != "" {
		body["parent"] = Object{"type": "subscription_details", "subscription_details": Object{"subscription": i.Subscription}}
	}
	maps.Copy(body, i.More)
	return body
}

func (i StripeInvoice) lines(shape StripeShape) (lines []Object) {
	for n, line := range i.Lines {
		lines = append(lines, line.invoiced(shape))
		lines[n]["id"] = "il_" + string(rune('a'+n))
	}
	return lines
}

// Paid gives invoice.paid, and then the event that names its payment.
func (i StripeInvoice) Paid() []StripeEvent {
	at := cmp.Or(i.PaidAt, i.Created)
	return []StripeEvent{{Type: "invoice.paid", At: at, Object: i}, {Type: "invoice_payment.paid", At: at, Object: RawStripe{
		"object": "invoice_payment", "id": "inpay_" + i.ID, "invoice": i.ID, "payment": Object{"type": "payment_intent", "payment_intent": i.Charge().Intent},
	}}}
}

// Charge is the charge that paid the invoice.
func (i StripeInvoice) Charge() StripeCharge {
	payment := cmp.Or(i.Session, i.ID)
	return StripeCharge{ID: "ch_" + payment, Intent: "pi_" + payment, Invoice: i.ID}
}

// Then is an event of the invoice while it is not paid, such as "voided".
func (i StripeInvoice) Then(what string, at time.Time) []StripeEvent {
	i.More = Object{"status": cmp.Or(map[string]string{"voided": "void", "marked_uncollectible": "uncollectible"}[what], "open")}
	return []StripeEvent{{Type: "invoice." + what, At: at, Object: i}}
}

// IsBilled describes a paid invoice from the Dashboard, for one of each price.
func (c StripeCustomer) IsBilled(id string, at time.Time, prices ...string) StripeInvoice {
	return StripeInvoice{ID: id, Customer: c, Reason: "manual", Created: at, Lines: c.Buys("", at, prices...).Lines}
}

// StripeSession describes a Checkout Session.
type StripeSession struct {
	ID           string
	Customer     StripeCustomer
	Created      time.Time
	Payment      string // by default paid
	Subscription string // which puts it in subscription mode
	Invoice      string // the one that it made in payment mode
	Lines        []StripeLine
	Metadata     Object
	Reference    string // its client_reference_id
}

// Buys describes a paid session for one of each price.
func (c StripeCustomer) Buys(id string, at time.Time, prices ...string) StripeSession {
	s := StripeSession{ID: id, Customer: c, Created: at}
	for _, price := range prices {
		s.Lines = append(s.Lines, StripeLine{Price: price})
	}
	return s
}

// Body is the session as Stripe gives it, without its lines.
func (s StripeSession) Body(StripeShape) Object {
	body := Object{
		"object": "checkout.session", "id": s.ID, "created": seconds(s.Created), "status": "complete", "payment_status": cmp.Or(s.Payment, "paid"),
		"mode": "payment", "payment_intent": s.Charge().Intent, "amount_total": 4900, "currency": "usd", "metadata": s.Metadata, "invoice": orNull(s.Invoice),
		"customer": orNull(s.Customer.ID), "customer_details": Object{"email": orNull(s.Customer.Email), "name": "Sample Buyer"},
		"client_reference_id": orNull(s.Reference),
	}
	if s.Subscription != "" {
		body["mode"], body["subscription"], body["payment_intent"] = "subscription", s.Subscription, nil
	}
	if s.Payment == "no_payment_required" {
		body["payment_intent"] = nil
	}
	return body
}

// Then is an event of the session, such as "async_payment_failed".
func (s StripeSession) Then(what string, at time.Time) []StripeEvent {
	return []StripeEvent{{Type: "checkout.session." + what, At: at, Object: s}}
}

// Completed is the event of a session that was completed at once.
func (s StripeSession) Completed() []StripeEvent {
	return s.Then("completed", s.Created)
}

// Charge is the charge that paid the session.
func (s StripeSession) Charge() StripeCharge {
	return StripeCharge{ID: "ch_" + s.ID, Intent: "pi_" + s.ID}
}

// StripeCharge describes a charge of 49.00.
type StripeCharge struct {
	ID, Intent, Invoice string

	refunded int
}

// Body is the charge as Stripe gives it.
func (c StripeCharge) Body(shape StripeShape) Object {
	body := Object{"object": "charge", "id": c.ID, "payment_intent": orNull(c.Intent), "amount": 4900, "amount_refunded": c.refunded, "refunded": c.refunded == 4900}
	if shape == OldShape {
		body["invoice"] = orNull(c.Invoice)
	}
	return body
}

// Refunded is the event of a refund in full.
func (c StripeCharge) Refunded(at time.Time) []StripeEvent {
	c.refunded = 4900
	return []StripeEvent{{Type: "charge.refunded", At: at, Object: c}}
}

// PartlyRefunded is the event of a refund in part.
func (c StripeCharge) PartlyRefunded(at time.Time) []StripeEvent {
	c.refunded = 1000
	return []StripeEvent{{Type: "charge.refunded", At: at, Object: c}}
}

// RefundFails is the event of a refund that did not reach the buyer.
func (c StripeCharge) RefundFails(eventType string, at time.Time) []StripeEvent {
	return []StripeEvent{{Type: eventType, At: at, Object: RawStripe{
		"object": "refund", "id": "re_" + c.ID, "created": seconds(at), "status": "failed", "charge": c.ID, "payment_intent": orNull(c.Intent),
	}}}
}

// Disputed is the event that shows the charge's dispute with a status.
func (c StripeCharge) Disputed(status string, at time.Time) []StripeEvent {
	what := cmp.Or(map[string]string{"needs_response": "created", "warning_needs_response": "created", "under_review": "updated"}[status], "closed")
	return []StripeEvent{{Type: "charge.dispute." + what, At: at, Object: RawStripe{
		"object": "dispute", "id": "dp_" + c.ID, "created": seconds(at), "status": status, "charge": c.ID, "payment_intent": orNull(c.Intent),
	}}}
}

// RawStripe is an object that is the same in both shapes.
type RawStripe Object

// Body is the object itself.
func (r RawStripe) Body(StripeShape) Object { return r }

func stripeList(data []Object, hasMore bool) Object {
	return Object{"object": "list", "data": append([]Object{}, data...), "has_more": hasMore}
}

func seconds(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return t.Unix()
}

func orNull(s string) any {
	if s == "" {
		return nil
	}
	return s
}
