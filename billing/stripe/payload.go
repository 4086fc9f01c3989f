package stripe

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"keybridge/billing"
	"keybridge/internal/text"
	"keybridge/lifecycle"
)

// field is a reference to another object, which Stripe gives as its id or, when expanded, whole.
type field struct {
	id       string
	expanded json.RawMessage
}

func (f *field) UnmarshalJSON(data []byte) error {
	if !bytes.HasPrefix(data, []byte("{")) {
		return json.Unmarshal(data, &f.id)
	}
	var object struct{ ID string }
	err := json.Unmarshal(data, &object)
	f.id, f.expanded = object.ID, slices.Clone(data)
	return err
}

// id names an object. It is empty if the object is missing.
type id string

// Ids end up in refs, database keys and paths of the API.
var validID = regexp.MustCompile(`^(\w[\w.@:+-]{0,149})?$`)

func (i *id) UnmarshalJSON(data []byte) error {
	var f field
	if err := f.UnmarshalJSON(data); err != nil {
		return err
	}
	if !validID.MatchString(f.id) {
		return fmt.Errorf("%q is no id", text.Line(f.id, 40))
	}
	*i = id(f.id)
	return nil
}

// ref is empty for a missing id, which would otherwise join everything that lacks one.
func (i id) ref(kind string) billing.Ref {
	if i == "" {
		return ""
	}
	return billing.NewRef(lifecycle.Stripe, kind, string(i))
}

func (i id) snapshot(kind string, asOf time.Time) billing.Snapshot {
	return billing.Snapshot{Ref: i.ref(kind), AsOf: asOf}
}

// known leaves out the refs of missing ids.
func known(refs ...billing.Ref) []billing.Ref {
	return slices.DeleteFunc(refs, func(ref billing.Ref) bool { return ref == "" })
}

// link is what an object says about which refs belong together. It takes two of them.
func link(by id, asOf time.Time, refs ...billing.Ref) []billing.Fact {
	if refs = known(refs...); len(refs) < 2 {
		return nil
	}
	return []billing.Fact{&billing.Link{Snapshot: by.snapshot(billing.KindLink, asOf), Between: refs}}
}

// unix is a time in seconds. It is 0 if it is missing.
type unix int64

func (u *unix) UnmarshalJSON(data []byte) error {
	if err := json.Unmarshal(data, (*int64)(u)); err != nil {
		return err
	}
	if *u < 0 || *u >= unix(time.Date(3000, 1, 1, 0, 0, 0, 0, time.UTC).Unix()) {
		return fmt.Errorf("%d is no time in seconds", *u)
	}
	return nil
}

func (u unix) or(otherwise time.Time) time.Time {
	if u == 0 {
		return otherwise
	}
	return time.Unix(int64(u), 0).UTC()
}

func (u unix) time() time.Time {
	return u.or(time.Time{})
}

type list[T any] struct {
	Data    []T
	HasMore bool `json:"has_more"`
}

// item is what subscriptions, invoices and Checkout Sessions have in common in their lines.
type item struct {
	ID          id
	Description string
	Quantity    *int
	Price       field
	Plan        field // what came before prices
	Pricing     struct {
		PriceDetails struct{ Price field } `json:"price_details"`
	}
}

// maxQuantity keeps a product of seats and quantity within a database column.
const maxQuantity = 1_000_000

// price is empty for an amount that was billed without one.
func (i item) price() string {
	for _, f := range []field{i.Price, i.Pricing.PriceDetails.Price, i.Plan} {
		if f.id != "" {
			return text.Line(f.id, 191)
		}
	}
	return ""
}

func (i item) line(how billing.Billing) billing.Line {
	line := billing.Line{ID: string(i.ID), Items: []string{i.price()}, Name: text.Line(i.Description, 255), Quantity: 1, Billing: how}
	if i.Quantity != nil { // a metered price has none
		line.Quantity = min(*i.Quantity, maxQuantity)
	}
	return line
}

// sold gives the lines that sell something. The result is never nil, which would mean that they are unknown.
func sold(lines []billing.Line) []billing.Line {
	return slices.DeleteFunc(append([]billing.Line{}, lines...), func(l billing.Line) bool { return l.Items[0] == "" || l.Quantity <= 0 })
}

func linesOf(items []item, how billing.Billing) []billing.Line {
	var lines []billing.Line
	for _, i := range items {
		lines = append(lines, i.line(how))
	}
	return sold(lines)
}

// money writes an amount in a currency's smallest unit as people do: "49.00 USD".
func money(amount int64, currency string) string {
	currency = strings.ToUpper(text.Line(currency, 3))
	switch currency {
	case "BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA", "PYG", "RWF", "VND", "VUV", "XAF", "XOF", "XPF":
		return fmt.Sprintf("%d %s", amount, currency)
	case "BHD", "JOD", "KWD", "OMR", "TND":
		return fmt.Sprintf("%.3f %s", float64(amount)/1000, currency)
	}
	return fmt.Sprintf("%.2f %s", float64(amount)/100, currency)
}
