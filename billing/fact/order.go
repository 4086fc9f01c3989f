package fact

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"keybridge/internal/clock"
	"keybridge/lifecycle/customer"
)

// OrderState says whether an order's money is with the shop.
type OrderState string

// The states of an order.
const (
	Unpaid   OrderState = "unpaid"
	Paid     OrderState = "paid"
	Void     OrderState = "cancelled"
	Refunded OrderState = "refunded"
	Unknown  OrderState = "unknown" // a status that says neither; it never replaces a known one
)

// Order is the newest known state of one payment and what it bought.
type Order struct {
	Snapshot
	Number      string         `json:"number"`
	Sequence    int64          `json:"sequence"` // orders the payments of one subscription
	KeyHash     string         `json:"key_hash,omitempty"`
	Total       string         `json:"total,omitempty"`
	State       OrderState     `json:"state"`
	StoreStatus string         `json:"store_status,omitempty"` // the store's word for an Unknown state
	CreatedAt   time.Time      `json:"created_at"`
	PaidAt      *time.Time     `json:"paid_at,omitempty"`
	Buyer       customer.Buyer `json:"buyer"`
	Lines       []Line         `json:"lines"`             // nil if they have to be asked for
	Partial     bool           `json:"partial,omitempty"` // it has more lines than those in Lines
	Renews      Ref            `json:"renews,omitempty"`
	Early       bool           `json:"early,omitempty"` // it renews before the due date
	Opens       bool           `json:"opens,omitempty"` // it is the invoice with which the subscription in Renews began
	Switches    []Ref          `json:"switches,omitempty"`
	Credits     []string       `json:"credits,omitempty"`      // the subscription lines whose unused time it gives back
	NoCharge    bool           `json:"no_charge,omitempty"`    // it is a switch whose total is 0 or less
	FromBalance bool           `json:"from_balance,omitempty"` // a part of it was paid from the customer's balance, and not by its charge
	Charges     []Ref          `json:"charges,omitempty"`      // the names under which a Reversal may find it
	Revives     Ref            `json:"revives,omitempty"`      // the ended subscription that it resubscribes to
	Refunds     []string       `json:"refunds,omitempty"`      // their ids
	Series      *Series        `json:"series,omitempty"`
	Reference   string         `json:"reference,omitempty"`  // of the license that it was for, if the store does not say so by line
	Language    string         `json:"language,omitempty"`   // in which the buyer saw the shop, if that has several
	Translated  bool           `json:"translated,omitempty"` // its lines may name a product by the id that it has in another language
	ByHand      bool           `json:"by_hand,omitempty"`    // an admin made it, and the shop makes no subscription for such an order
	Anonymized  bool           `json:"anonymized,omitempty"` // the shop has erased its buyer

	// These are gathered from all snapshots, so they do not depend on which came first.
	FirstPaidAt   *time.Time                `json:"first_paid_at,omitempty"`
	RefundedLines map[string]map[string]int `json:"refunded_lines,omitempty"` // quantities, by refund and line
	Reversals     []Reversal                `json:"reversals,omitempty"`
	Products      map[string]Product        `json:"products,omitempty"` // by the item of their line; one that was asked for is here even if nothing was told
}

// Series is what an order says of its subscription, in a plugin that sends nothing but orders.
type Series struct {
	IDs     []Ref `json:"ids,omitempty"`   // of KindSeries; a first order can begin several, and some plugins name none
	First   Ref   `json:"first,omitempty"` // the order that began it, if a renewal names that
	Renewal bool  `json:"renewal,omitempty"`
}

// Subscriptions are those that the order renews or switches.
func (o *Order) Subscriptions() []Ref {
	if o.Renews == "" {
		return o.Switches
	}
	return append([]Ref{o.Renews}, o.Switches...)
}

// WasPaid reports whether money ever came, even if it has gone since.
func (o *Order) WasPaid() bool {
	return o.FirstPaidAt != nil || o.State == Refunded || o.State == Void && o.PaidAt != nil
}

// PaymentTime is when the money came, as nearly as the store has told.
func (o *Order) PaymentTime() time.Time {
	switch {
	case o.PaidAt != nil:
		return *o.PaidAt
	case o.FirstPaidAt != nil:
		return *o.FirstPaidAt
	}
	return o.CreatedAt
}

// TakenBack reports whether the whole order was refunded or cancelled.
func (o *Order) TakenBack() bool {
	return o.State == Refunded || o.State == Void || o.Has(RefundedInFull)
}

// Has reports whether a refund or dispute of the order is in the state.
func (o *Order) Has(state ReversalState) bool {
	return slices.ContainsFunc(o.Reversals, func(r Reversal) bool { return r.State == state })
}

// Status says in a word what became of the money.
func (o *Order) Status() string {
	switch {
	case o.Has(DisputeLost):
		return "charged back"
	case o.Has(DisputeOpen):
		return "disputed"
	case o.Has(RefundedInFull):
		return string(Refunded)
	}
	return string(o.State)
}

// ChangedAt is when the order, or a refund or dispute of it, last changed.
func (o *Order) ChangedAt() time.Time {
	at := o.AsOf
	for _, r := range o.Reversals {
		if r.State != RefundFailed {
			at = clock.Later(at, r.Since)
		}
	}
	return at
}

// RefundedUnits is how much of a line's quantity is known to have been refunded. A part of a bundle goes back with the bundle.
func (o *Order) RefundedUnits(line Line) int {
	if o.TakenBack() {
		return line.Quantity
	}
	units := o.unitsRefundedOf(line.ID)
	if bundle := BundleOf(line, o.Lines); bundle != nil {
		units = max(units, o.unitsRefundedOf(bundle.ID)*line.Quantity/bundle.Quantity)
	}
	return min(units, line.Quantity)
}

func (o *Order) unitsRefundedOf(lineID string) (units int) {
	for _, refund := range o.Refunds {
		units += o.RefundedLines[refund][lineID]
	}
	return units
}

// Holds reports whether an item is on one of the order's lines.
func (o *Order) Holds(item string) bool {
	return slices.ContainsFunc(o.Lines, func(l Line) bool { return l.Item() == item })
}

// Knows reports whether the shop has been asked about the product of a line.
func (o *Order) Knows(line Line) bool {
	_, asked := o.Products[line.Item()]
	return asked
}

// IsTrial reports whether a line begins a Series without a price.
func (o *Order) IsTrial(line Line) bool {
	begins := o.Series != nil && !o.Series.Renewal
	return begins && line.Free && line.Billing != Once && line.Within == ""
}

// KnowsLinesOf reports whether the store has said which lines a refund was for.
func (o *Order) KnowsLinesOf(refund string) bool {
	_, known := o.RefundedLines[refund]
	return known
}

// LacksDetails reports whether the lines of a paid order are unknown, or what one of its refunds was for, or how long its trial is.
func (o *Order) LacksDetails() bool {
	if !o.WasPaid() || o.TakenBack() {
		return false
	}
	lacksTrial := o.Series != nil && slices.ContainsFunc(o.Lines, func(line Line) bool { return o.IsTrial(line) && line.Trial == "" && !o.Knows(line) })
	return o.Lines == nil || o.Partial || lacksTrial || slices.ContainsFunc(o.Refunds, func(refund string) bool { return !o.KnowsLinesOf(refund) })
}

// with gives the order with the details that the store's API told.
func (o *Order) with(details *Details) *Order {
	detailed := *o
	if o.Lines == nil || o.Partial {
		detailed.Lines, detailed.Partial = append([]Line{}, details.Lines...), false
	}
	// A refund that the store no longer lists has been deleted, and took nothing.
	detailed.RefundedLines = map[string]map[string]int{}
	for _, refund := range o.Refunds {
		detailed.RefundedLines[refund] = o.RefundedLines[refund]
	}
	maps.Copy(detailed.RefundedLines, details.RefundedLines)
	if o.Series != nil || o.Translated {
		detailed.Products = map[string]Product{}
		maps.Copy(detailed.Products, o.Products)
		for _, line := range detailed.Lines {
			detailed.Products[line.Item()] = o.Products[line.Item()]
		}
		maps.Copy(detailed.Products, details.Products)
	}
	return &detailed
}

// Described gives the lines with what the shop has told of their products.
func (o *Order) Described(lines []Line) []Line {
	lines = slices.Clone(lines)
	for i, line := range lines {
		product := o.Products[line.Item()]
		lines[i].Items = slices.Concat(line.Items, product.Translations)
		lines[i].Period, lines[i].Trial = cmp.Or(line.Period, product.Period), cmp.Or(line.Trial, product.Trial)
	}
	return lines
}

func (o *Order) outranks(other *Order) (decided, wins bool) {
	return (o.State == Unknown) != (other.State == Unknown), other.State == Unknown
}

func (o *Order) remember(other *Order) {
	seen := other.FirstPaidAt
	if seen == nil && other.State == Paid {
		seen = &other.AsOf
	}
	if seen != nil && (o.FirstPaidAt == nil || seen.Before(*o.FirstPaidAt)) {
		o.FirstPaidAt = new(*seen)
	}
	refunded := map[string]map[string]int{}
	maps.Copy(refunded, other.RefundedLines)
	maps.Copy(refunded, o.RefundedLines)
	o.RefundedLines, o.Lines = refunded, withDeletedItems(o.Lines, other.Lines)
	if other.Lines != nil && (o.Lines == nil || o.Partial && !other.Partial) {
		o.Lines, o.Partial = other.Lines, other.Partial
	}
	if len(o.Lines) == 0 && len(other.Lines) > 0 {
		o.Lines = other.Lines // a snapshot without lines says nothing about them
	}
	if o.Products == nil {
		o.Products = other.Products
	}
	o.KeyHash, o.Reference = cmp.Or(o.KeyHash, other.KeyHash), cmp.Or(o.Reference, other.Reference)
	if o.Reversals == nil {
		o.Reversals = other.Reversals
	}
}

func (o *Order) mayHaveLicense() bool { return o.WasPaid() }

func (o *Order) refersTo() []Ref {
	refs := slices.Concat(o.Subscriptions(), o.Charges)
	if o.Series != nil {
		refs = append(append(refs, o.Series.IDs...), o.Series.First)
	}
	return refs
}
