package fact

import (
	"cmp"
	"time"

	"keybridge/internal/clock"
)

// ReversalState says how far an attempt to get money back has come.
type ReversalState string

// The states of a refund or dispute.
const (
	RefundedInPart ReversalState = "refunded_in_part" // it names no line, and so changes nothing
	RefundedInFull ReversalState = "refunded"
	RefundFailed   ReversalState = "refund_failed" // of one refund, whose money has come back to the shop
	Inquiry        ReversalState = "inquiry"
	DisputeOpen    ReversalState = "open"
	DisputeClosed  ReversalState = "closed" // the shop kept the money
	DisputeLost    ReversalState = "lost"
)

// Reversal is the newest known state of a dispute, or of the refunds of one charge. It may come
// before its payment, and from another store: Stripe tells of disputes over WooCommerce orders.
type Reversal struct {
	Snapshot
	State    ReversalState `json:"state"`
	Since    time.Time     `json:"since"`    // when it is first known to have been in that state; reading it again does not move this
	Payments []Ref         `json:"payments"` // every name that it has for the payment
}

// Link says that several refs name one payment, such as an invoice and its payment intent.
type Link struct {
	Snapshot
	Between   []Ref  `json:"between"`
	Reference string `json:"reference,omitempty"` // of the license that a checkout began its subscription for
}

// Within one second, a refund or dispute can only have moved on.
func (r *Reversal) outranks(other *Reversal) (decided, wins bool) {
	return r.AsOf.Equal(other.AsOf) && r.stage() != other.stage(), r.stage() > other.stage()
}

func (r *Reversal) stage() int {
	switch r.State {
	case RefundedInPart, Inquiry:
		return 0
	case DisputeOpen:
		return 1
	}
	return 2
}

// LeavesPayment reports whether the payment stands all the same.
func (r *Reversal) LeavesPayment() bool {
	return r.State == RefundedInPart || r.State == DisputeClosed
}

// of gives the reversal as it bears on an order. Refunding a whole charge leaves what was paid from a balance.
func (r *Reversal) of(o *Order) Reversal {
	effect := *r
	if r.State == RefundedInFull && o.FromBalance {
		effect.State = RefundedInPart
	}
	return effect
}

func (r *Reversal) remember(other *Reversal) {
	r.Payments = Union(r.Payments, other.Payments)
	if r.State == other.State {
		r.Since = clock.Earlier(r.Since, other.Since)
	}
}

func (r *Reversal) mayHaveLicense() bool { return false }
func (r *Reversal) refersTo() []Ref      { return r.Payments }

func (l *Link) outranks(*Link) (decided, wins bool) { return true, false }
func (l *Link) mayHaveLicense() bool                { return false }
func (l *Link) refersTo() []Ref                     { return l.Between }

func (l *Link) remember(other *Link) {
	l.Between, l.Reference = Union(l.Between, other.Between), cmp.Or(l.Reference, other.Reference)
}
