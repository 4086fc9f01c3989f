package testkit

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"strconv"
	"testing"
	"time"

	"keybridge/internal/clock"
)

// The recorded store's items, as test/testdata/woocommerce/catalog.yaml maps them.
const (
	ItemForms           = 13
	ItemSEOPersonal     = 15
	ItemSEOBusiness     = 16
	ItemSEOAgency       = 17
	ItemBundle          = 18
	ItemBackup          = 19
	ItemCache           = 20
	ItemSecurityStarter = 22
	ItemSecurityPro     = 23
	ItemGallery         = 25
	ItemShirt           = 26
	ItemExtraSites      = 900
)

// WooLine is a line of a WooOrder or WooSubscription.
type WooLine struct {
	ID       int // by default from the record's id and the line's place
	Item     int
	Quantity int // by default 1
	Meta     Object
	Fields   Object // replace those of its body, such as "subtotal"
}

// WooBuyer is who bought. By default that is the guest buyer@example.com.
type WooBuyer struct {
	Account int
	Email   string // "-" for none
}

// WooOrder describes an order. Its body is a recorded one with these fields replaced.
type WooOrder struct {
	WooBuyer
	ID       int
	Status   string    // by default completed
	Created  time.Time // by default Paid
	Paid     time.Time
	Modified time.Time // by default the later of Created and Paid
	Lines    []WooLine
	Meta     Object
	Refunds  []int
	Fields   Object // replace those of its body, such as "created_via"
}

// Order describes a paid order of one of each item.
func Order(id int, paid time.Time, items ...int) WooOrder {
	return WooOrder{ID: id, Paid: paid, Lines: linesOf(items)}
}

func linesOf(items []int) (lines []WooLine) {
	for _, item := range items {
		lines = append(lines, WooLine{Item: item})
	}
	return lines
}

// Then gives the order after its status has changed.
func (o WooOrder) Then(status string, at time.Time) WooOrder {
	o.Status, o.Modified = status, at
	return o
}

// By gives the order another buyer.
func (o WooOrder) By(account int, email string) WooOrder {
	o.WooBuyer = WooBuyer{Account: account, Email: email}
	return o
}

// Body is the order as a webhook or the REST API gives it.
func (o WooOrder) Body(t testing.TB) Object {
	t.Helper()
	if o.Created.IsZero() {
		o.Created = o.Paid
	}
	if o.Modified.IsZero() {
		o.Modified = clock.Later(o.Created, o.Paid)
	}
	body := recorded(t, "04-order.created.body", o.ID, cmp.Or(o.Status, "completed"), o.WooBuyer, o.Lines)
	body["date_created_gmt"], body["date_modified_gmt"], body["date_paid_gmt"] = wooTime(o.Created), wooTime(o.Modified), nullTime(o.Paid)
	body["meta_data"], body["order_key"], body["transaction_id"] = metadata(o.Meta), fmt.Sprintf("wc_order_%d", o.ID), fmt.Sprintf("ch_order%d", o.ID)
	refunds := []Object{}
	for _, id := range o.Refunds {
		refunds = append(refunds, Object{"id": id, "reason": "", "total": "-10.00"})
	}
	body["refunds"] = refunds
	maps.Copy(body, o.Fields)
	return body
}

// WooSubscription describes a subscription. Its body is a recorded one with these fields replaced.
type WooSubscription struct {
	WooBuyer
	ID, Parent   int
	Status       string // by default active
	Period       string // by default year
	Start        time.Time
	Modified     time.Time
	TrialEnd     time.Time
	Next         time.Time
	End          time.Time
	LastOrder    time.Time // when its latest order was made
	Paid         time.Time
	NeedsPayment bool
	Manual       bool
	From, To     int // resubscriptions
	Lines        []WooLine
	Fields       Object // replace those of its body, such as "meta_data"
}

// Subscribe describes the yearly subscription that an order began. Its id is the order's plus one.
func (o WooOrder) Subscribe() WooSubscription {
	s := WooSubscription{
		WooBuyer: o.WooBuyer, ID: o.ID + 1, Parent: o.ID,
		Start: o.Paid, Modified: o.Paid, Next: o.Paid.AddDate(1, 0, 0), LastOrder: o.Paid, Paid: o.Paid,
	}
	s.Lines = append(s.Lines, o.Lines...)
	return s
}

// Renew gives the subscription after a renewal was paid on its due date, and the order that paid it.
func (s WooSubscription) Renew(orderID int) (WooSubscription, WooOrder) {
	at := s.Next
	s.Status, s.NeedsPayment, s.Modified, s.Paid, s.LastOrder, s.Next = "active", false, at, at, at, at.AddDate(1, 0, 0)
	return s, s.renewal(orderID, at)
}

// FailRenewal gives the subscription after its card was declined on the due date, and the failed order.
func (s WooSubscription) FailRenewal(orderID int) (WooSubscription, WooOrder) {
	s.Status, s.NeedsPayment, s.Modified, s.LastOrder = "on-hold", true, s.Next, s.Next
	order := s.renewal(orderID, s.Next)
	order.Status, order.Paid = "failed", time.Time{}
	return s, order
}

func (s WooSubscription) renewal(id int, at time.Time) WooOrder {
	order := WooOrder{WooBuyer: s.WooBuyer, ID: id, Created: at, Paid: at, Meta: Object{"_subscription_renewal": strconv.Itoa(s.ID)}}
	for _, line := range s.Lines {
		order.Lines = append(order.Lines, WooLine{Item: line.Item, Quantity: line.Quantity})
	}
	return order
}

// Cancel gives the subscription after its customer cancelled it with time left.
func (s WooSubscription) Cancel(at time.Time) WooSubscription {
	s.Status, s.Modified, s.End, s.Next, s.TrialEnd = "pending-cancel", at, s.Next, time.Time{}, time.Time{}
	return s
}

// Stop gives the subscription after it has ended.
func (s WooSubscription) Stop(at time.Time) WooSubscription {
	s.Status, s.Modified, s.End, s.Next, s.TrialEnd = "cancelled", at, at, time.Time{}, time.Time{}
	return s
}

// Then gives the subscription after nothing but its status has changed.
func (s WooSubscription) Then(status string, at time.Time) WooSubscription {
	s.Status, s.Modified = status, at
	return s
}

// Body is the subscription as a webhook or the REST API gives it.
func (s WooSubscription) Body(t testing.TB) Object {
	t.Helper()
	body := recorded(t, "06-subscription.created.body", s.ID, cmp.Or(s.Status, "active"), s.WooBuyer, s.Lines)
	body["parent_id"], body["billing_period"], body["needs_payment"], body["requires_manual_renewal"] = s.Parent, cmp.Or(s.Period, "year"), s.NeedsPayment, s.Manual
	body["date_created_gmt"], body["start_date_gmt"], body["date_modified_gmt"] = wooTime(s.Start), wooTime(s.Start), wooTime(s.Modified)
	body["trial_end_date_gmt"], body["next_payment_date_gmt"], body["end_date_gmt"] = wooTime(s.TrialEnd), wooTime(s.Next), wooTime(s.End)
	body["last_payment_date_gmt"], body["date_paid_gmt"] = wooTime(s.LastOrder), nullTime(s.Paid)
	for field, id := range map[string]int{"resubscribed_from": s.From, "resubscribed_subscription": s.To} {
		if id != 0 {
			body[field] = strconv.Itoa(id)
		}
	}
	body["order_key"] = fmt.Sprintf("wc_order_%d", s.ID)
	maps.Copy(body, s.Fields)
	return body
}

// Send delivers orders and subscriptions one after the other, each with its effect.
func (s *Server) Send(records ...WooRecord) {
	s.T.Helper()
	for _, record := range records {
		s.Deliver(record.Topic(), record.Body(s.T))
	}
}

// WooRecord is a WooOrder or a WooSubscription.
type WooRecord interface {
	Topic() string
	Body(t testing.TB) Object
}

// Topic is that of the order's webhook.
func (WooOrder) Topic() string { return "order.updated" }

// Topic is that of the subscription's webhook.
func (WooSubscription) Topic() string { return "subscription.updated" }

func recorded(t testing.TB, file string, id int, status string, buyer WooBuyer, lines []WooLine) Object {
	t.Helper()
	var body Object
	if err := json.Unmarshal(ReadFile(t, "woocommerce", "captures", "subscription-purchase", file), &body); err != nil {
		t.Fatal(err)
	}
	email := cmp.Or(buyer.Email, "buyer@example.com")
	if email == "-" {
		email = ""
	}
	body["id"], body["number"], body["status"], body["customer_id"] = id, strconv.Itoa(id), status, buyer.Account
	body["billing"] = Object{"first_name": "Sample", "last_name": "Buyer", "company": "", "email": email}
	items := []Object{}
	for i, line := range lines {
		items = append(items, Object{
			"id": cmp.Or(line.ID, id*10+i), "name": fmt.Sprintf("Item %d", line.Item), "product_id": line.Item, "variation_id": 0,
			"quantity": cmp.Or(line.Quantity, 1), "meta_data": metadata(line.Meta),
		})
		maps.Copy(items[i], line.Fields)
	}
	body["line_items"] = items
	return body
}

func metadata(meta Object) []Object {
	entries := []Object{}
	for key, value := range meta {
		entries = append(entries, Object{"key": key, "value": value})
	}
	return entries
}

func wooTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05")
}

func nullTime(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return wooTime(t)
}
