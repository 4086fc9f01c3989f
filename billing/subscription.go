package billing

import (
	"slices"
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle"
	"keybridge/models"
)

// SubscriptionState says where a subscription stands.
type SubscriptionState string

// The states of a subscription.
const (
	Pending SubscriptionState = "pending" // its first payment is outstanding
	Active  SubscriptionState = "active"
	Due     SubscriptionState = "due"    // a renewal is under way, or has failed
	Held    SubscriptionState = "held"   // the shop suspended it
	Ending  SubscriptionState = "ending" // cancelled, with paid time left
	Ended   SubscriptionState = "ended"
)

// Subscription is the newest known state of a subscription.
type Subscription struct {
	Snapshot
	State      SubscriptionState `json:"state"`
	Buyer      lifecycle.Buyer   `json:"buyer"`
	Lines      []Line            `json:"lines"`
	Parent     Ref               `json:"parent,omitempty"`      // the order that began it
	Replaces   Ref               `json:"replaces,omitempty"`    // the subscription that it resubscribes to
	ReplacedBy Ref               `json:"replaced_by,omitempty"` // and the reverse
	Period     config.Term       `json:"period,omitempty"`
	StartedAt  time.Time         `json:"started_at"`

	PaidThrough *time.Time `json:"paid_through,omitempty"` // by the store's schedule, which knows of no refund
	InTrial     bool       `json:"in_trial,omitempty"`
	Scheduled   bool       `json:"scheduled,omitempty"` // another payment is planned
	AutoRenews  bool       `json:"auto_renews,omitempty"`
	// LatestPayment is when the latest order was both made and paid, if none is outstanding.
	LatestPayment *time.Time `json:"latest_payment,omitempty"`
	HasPayment    bool       `json:"has_payment,omitempty"`

	// These are gathered from all snapshots, because a store erases them when a subscription ends or switches.
	LastActive *ActiveTerm `json:"last_active,omitempty"`
	Items      []string    `json:"items,omitempty"` // all that it has ever held
}

// ActiveTerm is what a subscription's newest active snapshot said.
type ActiveTerm struct {
	AsOf        time.Time `json:"as_of"`
	PaidThrough time.Time `json:"paid_through"`
	InTrial     bool      `json:"in_trial,omitempty"`
}

func (s *Subscription) outranks(*Subscription) (decided, wins bool) {
	return false, false
}

func (s *Subscription) remember(other *Subscription) {
	active := other.LastActive
	if other.State == Active && other.PaidThrough != nil {
		active = &ActiveTerm{AsOf: other.AsOf, PaidThrough: *other.PaidThrough, InTrial: other.InTrial}
	}
	if active != nil && (s.LastActive == nil || active.AsOf.After(s.LastActive.AsOf)) {
		s.LastActive = active
	}
	if other.LatestPayment != nil && (s.LatestPayment == nil || other.LatestPayment.After(*s.LatestPayment)) {
		s.LatestPayment = other.LatestPayment
	}
	s.Lines = withDeletedItems(s.Lines, other.Lines)
	items := slices.Concat(s.Items, other.Items)
	for _, line := range other.Lines {
		items = append(items, line.Items[0])
	}
	slices.Sort(items)
	s.Items = slices.Compact(items)
}

func (s *Subscription) mentions() []Ref {
	return []Ref{s.Parent, s.Replaces, s.ReplacedBy}
}

// history is a subscription with all else that bears on what it grants.
type history struct {
	*Subscription
	orders  []*Order // its parent, renewals and switches that were ever paid, oldest first
	removed bool
}

// payments leaves out switch orders, which buy no time.
func (h history) payments() []*Order {
	return slices.DeleteFunc(slices.Clone(h.orders), func(o *Order) bool { return o.Ref != h.Parent && o.Renews != h.Ref })
}

// latestPayment is nil if none is known, or the subscription tells of a later one whose order has not arrived.
func (h history) latestPayment() *Order {
	payments := h.payments()
	if len(payments) == 0 {
		return nil
	}
	latest := payments[len(payments)-1]
	if h.LatestPayment != nil && h.LatestPayment.After(latest.paidAt().Add(slack)) {
		return nil
	}
	return latest
}

// wasPaid tells a subscription that once ran from a checkout that never went through.
func (h history) wasPaid() bool {
	switch h.State {
	case Pending:
		return h.LastActive != nil
	case Due, Ended:
		return h.LastActive != nil || h.HasPayment || len(h.payments()) > 0
	}
	return true
}

// grant says what a line of the subscription grants. known is the date worked out before, if any.
func (h history) grant(line Line, known *time.Time) (Grant, bool) {
	through := h.PaidThrough
	if through == nil && h.LastActive != nil {
		through = &h.LastActive.PaidThrough
	}
	if through == nil {
		through = known
	}
	if through == nil || !h.wasPaid() {
		return Grant{}, false
	}
	running := h.State != Ended && !h.removed
	g := Grant{
		Standing: models.Stands, Quantity: line.Quantity, PaidAt: h.StartedAt,
		PaidThrough: through, Collected: h.State == Active,
		Trial:   h.InTrial || h.LastActive != nil && h.LastActive.InTrial,
		Running: running, AutoRenews: running && h.AutoRenews,
		AwaitsPayment: running && h.Scheduled && (h.State == Active || h.State == Due),
	}
	latest := h.latestPayment()
	if h.State == Held || h.State == Pending || latest != nil && latest.State == Unpaid {
		g.Holds = []string{lifecycle.StoreHold}
	}
	// Money that went back after the known term was over may have been followed by a renewal that is still on its way.
	if latest != nil && (known == nil || h.State != Active || !h.Scheduled || !latest.AsOf.After(*through)) {
		h.takeBack(&g, line, latest)
	}
	return g, true
}

// takeBack takes off the grant what was refunded of the latest payment.
func (h history) takeBack(g *Grant, line Line, latest *Order) {
	if !latest.takenBack() {
		i := slices.IndexFunc(latest.Lines, func(paid Line) bool { return paid.Items[0] == line.Items[0] })
		if i < 0 {
			return
		}
		if refunded := latest.refunded(latest.Lines[i]); refunded < latest.Lines[i].Quantity {
			g.Quantity = max(1, g.Quantity-refunded)
			return
		}
	}
	g.AwaitsPayment, g.TakenBack = false, true
	counted := func(asOf time.Time) bool { return !asOf.Before(latest.paidAt().Add(-slack)) }
	switch {
	case latest.Ref == h.Parent:
		g.Standing = models.Refunded
	case !latest.Early:
		g.PaidThrough = new(clock.Earlier(*g.PaidThrough, h.paidBefore(latest)))
	case h.State != Ended && counted(h.AsOf):
		g.PaidThrough = new(h.Period.Add(*g.PaidThrough, -1))
	case h.State == Ended && h.LastActive != nil && counted(h.LastActive.AsOf):
		// That refund makes the store end a cancelled subscription at once, though the term before it was paid.
		g.PaidThrough = new(h.Period.Add(h.LastActive.PaidThrough, -1))
	}
}

// paidBefore is how far the subscription was paid without a renewal: to the day that the
// renewal fell due, unless it paid a second time for a term that another had paid.
func (h history) paidBefore(renewal *Order) time.Time {
	through := renewal.CreatedAt
	for _, other := range h.payments() {
		if end := h.Period.Add(other.paidAt(), 1); other.Ref != h.Parent && !other.takenBack() && end.After(through.Add(slack)) {
			through = end
		}
	}
	return through
}
