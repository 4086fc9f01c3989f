// Package fact holds what the stores say: orders, subscriptions, accounts, refunds and disputes.
//
// A store's message is a snapshot of one of these, and a Set keeps the newest state of each.
// So messages may come twice, late or in any order. Nothing here reads a database or a clock.
package fact

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"keybridge/config"
)

// Fact is something that a store says: an Order, its Details, a Subscription, Account, Reversal, Link or Removal.
// One that is in a Set is never changed; a changed copy takes its place.
type Fact interface {
	About() Ref
}

// Snapshot says of what, and of when, a fact is.
type Snapshot struct {
	Ref  Ref       `json:"ref"`
	AsOf time.Time `json:"as_of"` // by the store's clock
}

// About names the thing that the fact is about.
func (s Snapshot) About() Ref {
	return s.Ref
}

// Line is one item of an order or subscription.
type Line struct {
	ID       string   `json:"id"`
	Items    []string `json:"items"` // the store's ids for what was sold, the most specific first; never empty
	Name     string   `json:"name,omitempty"`
	Quantity int      `json:"quantity"`
	Billing  Billing  `json:"billing,omitempty"`
	Replaces string   `json:"replaces,omitempty"` // the subscription line that this one was switched from
	Within   string   `json:"within,omitempty"`   // the line of the bundle that this one is a part of
	Free     bool     `json:"free,omitempty"`     // its amount is 0; on an order, before any coupon

	Reference   string     `json:"reference,omitempty"`    // of the license that it was bought for
	Prorated    bool       `json:"prorated,omitempty"`     // its price is that of an upgrade for the time left
	PricedUntil *time.Time `json:"priced_until,omitempty"` // the expiry that this price was for, if the shop has told it

	// Only the line of an order in a Series has these, and only if the shop has told them.
	Period config.Term `json:"period,omitempty"`
	Trial  config.Term `json:"trial,omitempty"`

	// The period that a line of an invoice pays for, or that a line of an Invoiced subscription has reached, paid or not.
	From    time.Time `json:"from,omitzero"`
	Through time.Time `json:"through,omitzero"`
}

// Item is the store's most specific id for what was sold.
func (l Line) Item() string {
	return l.Items[0]
}

// BundleOf finds, among the lines of its record, the bundle that a line is a part of. It gives nil if there is none.
func BundleOf(line Line, all []Line) *Line {
	if line.Within == "" {
		return nil
	}
	i := slices.IndexFunc(all, func(other Line) bool { return other.ID == line.Within && other.Quantity > 0 })
	if i < 0 {
		return nil
	}
	return &all[i]
}

// DeletedItem is the id that a line is left with when its product is deleted from the store.
const DeletedItem = "0"

// withDeletedItems gives lines whose product has been deleted the items that they had in another snapshot.
func withDeletedItems(lines, others []Line) []Line {
	lines = slices.Clone(lines)
	for i, line := range lines {
		if line.Item() != DeletedItem {
			continue
		}
		if j := slices.IndexFunc(others, func(other Line) bool { return other.ID == line.ID }); j >= 0 {
			lines[i].Items = others[j].Items
		}
	}
	return lines
}

// Billing is how a line of an order says that it is paid for. Most do not say.
type Billing string

// The ways in which a line is paid for.
const (
	Once      Billing = "once"
	Recurring Billing = "recurring"
)

// Removal says that a record was trashed or deleted. Tidying records is no refund, so this is
// a mark beside the snapshot, not a newer snapshot. AsOf is zero if the store gave no time.
type Removal struct {
	Snapshot
}

// Details is what only a store's API tells about the Order that Ref names.
type Details struct {
	Snapshot
	Lines         []Line                    // of an order that came without them
	RefundedLines map[string]map[string]int // quantities, by refund and line; empty for a refund of an amount
	Products      map[string]Product        // what the shop says of the products sold, by the item of their line
}

// Product is what only the shop's page of a product tells.
type Product struct {
	Period       config.Term `json:"period,omitempty"` // if it is sold as a Series
	Trial        config.Term `json:"trial,omitempty"`
	Translations []string    `json:"translations,omitempty"` // its ids in other languages, the most specific first
}

// Encode gives the form in which a fact is stored, which is empty for none.
func Encode(f Fact) (string, error) {
	if f == nil {
		return "", nil
	}
	data, err := json.Marshal(f)
	return string(data), err
}

// Decode reads what Encode gave. The ref says what kind of fact it is.
func Decode(ref Ref, data string) (Fact, error) {
	if data == "" {
		return nil, nil
	}
	var f Fact = &Order{}
	switch ref.Kind() {
	case KindSubscription:
		f = &Subscription{}
	case KindCustomer:
		f = &Account{}
	case KindRefund, KindDispute:
		f = &Reversal{}
	case KindLink:
		f = &Link{}
	}
	if err := json.Unmarshal(WithoutPlainKey([]byte(data)), f); err != nil {
		return nil, fmt.Errorf("reading %s: %w", ref, err)
	}
	return f, nil
}

// same reports whether two facts would be stored alike.
func same(a, b Fact) bool {
	if a == nil || b == nil {
		return a == b
	}
	first, _ := Encode(a) // one that cannot be encoded fails when it is saved
	second, _ := Encode(b)
	return first == second
}
