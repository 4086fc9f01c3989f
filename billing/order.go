package billing

import (
	"maps"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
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
	Key         string         `json:"key,omitempty"`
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
	Credits     []string       `json:"credits,omitempty"` // the subscription lines whose unused time a switch gives back
	Charges     []Ref          `json:"charges,omitempty"` // the names under which a Reversal may find it
	Revives     Ref            `json:"revives,omitempty"` // the ended subscription that it resubscribes to
	Refunds     []string       `json:"refunds,omitempty"` // their ids

	// These are gathered from all snapshots, so they do not depend on which came first.
	FirstPaidAt   *time.Time                `json:"first_paid_at,omitempty"`
	RefundedLines map[string]map[string]int `json:"refunded_lines,omitempty"` // quantities, by refund and line
	Reversals     []Reversal                `json:"reversals,omitempty"`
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
	if o.Reversals == nil {
		o.Reversals = other.Reversals
	}
}

func (o *Order) hasGranted() bool {
	return o.wasPaid()
}

func (o *Order) mentions() []Ref {
	return append(o.subscriptions(), o.Charges...)
}

// subscriptions are those that the order renews or switches.
func (o *Order) subscriptions() []Ref {
	return append([]Ref{o.Renews}, o.Switches...)
}

// lacksDetails reports whether its lines are unknown, or what one of its refunds was for.
func (o *Order) lacksDetails() bool {
	return o.wasPaid() && !o.takenBack() && (o.Lines == nil || o.Partial || slices.ContainsFunc(o.Refunds, func(refund string) bool {
		_, known := o.RefundedLines[refund]
		return !known
	}))
}

// wasPaid reports whether money ever came, even if it has gone since.
func (o *Order) wasPaid() bool {
	return o.FirstPaidAt != nil || o.State == Refunded || o.State == Void && o.PaidAt != nil
}

// paidAt is when a one-off term starts.
func (o *Order) paidAt() time.Time {
	switch {
	case o.PaidAt != nil:
		return *o.PaidAt
	case o.FirstPaidAt != nil:
		return *o.FirstPaidAt
	}
	return o.CreatedAt
}

func (o *Order) takenBack() bool {
	return o.State == Refunded || o.State == Void || o.reversed(RefundedInFull)
}

func (o *Order) reversed(state ReversalState) bool {
	return slices.ContainsFunc(o.Reversals, func(r Reversal) bool { return r.State == state })
}

// holds names the owners of the holds that the order calls for while it is the latest payment.
func (o *Order) holds() (owners []string) {
	if o.State == Unpaid {
		owners = append(owners, license.StoreHold)
	}
	for _, r := range o.Reversals {
		if r.State == DisputeOpen {
			owners = append(owners, r.Ref.Name())
		}
	}
	return owners
}

// fate says in a word what became of the money.
func (o *Order) fate() string {
	switch {
	case o.reversed(DisputeLost):
		return "charged back"
	case o.reversed(DisputeOpen):
		return "disputed"
	case o.reversed(RefundedInFull):
		return string(Refunded)
	}
	return string(o.State)
}

// changedAt is when the order, or the fate of its money, last changed.
func (o *Order) changedAt() time.Time {
	at := o.AsOf
	for _, r := range o.Reversals {
		at = clock.Later(at, r.Since)
	}
	return at
}

// refunded is how much of a line's quantity is known to have been refunded.
func (o *Order) refunded(line Line) int {
	if o.takenBack() {
		return line.Quantity
	}
	if line.whole != nil {
		// Nothing says which key a refunded unit was, so only the refund of them all counts.
		return o.refunded(*line.whole) / line.whole.Quantity * line.Quantity
	}
	total := 0
	for _, refund := range o.Refunds {
		total += o.RefundedLines[refund][line.ID]
	}
	return min(total, line.Quantity)
}

// isRecurring reports whether a line belongs to a subscription, and so grants nothing by itself.
// begun are the known subscriptions that this order began or revives.
func (o *Order) isRecurring(line Line, plan *catalog.Plan, begun []*Subscription) bool {
	if line.Billing == Recurring || plan != nil && plan.Term == config.BySubscription {
		return true
	}
	holds := func(s *Subscription) bool { return slices.Contains(s.Items, line.Items[0]) }
	return line.Billing != Once && (slices.ContainsFunc(begun, holds) || o.Revives != "" && len(o.Lines) == 1)
}

// grant says what a one-off line grants.
func (o *Order) grant(line Line) (Grant, bool) {
	g := Grant{Standing: models.Stands, Quantity: line.Quantity - o.refunded(line), PaidAt: o.paidAt()}
	switch {
	case o.reversed(DisputeLost):
		g.Standing = models.ChargedBack
	case g.Quantity <= 0:
		g.Standing = models.Refunded
	default:
		g.Holds = o.holds()
	}
	return g, o.wasPaid()
}
