package fact

import (
	"cmp"
	"slices"
	"time"

	"keybridge/config"
	"keybridge/lifecycle/customer"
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
	Implied SubscriptionState = "implied" // only its invoices have been seen
)

// Subscription is the newest known state of a subscription.
type Subscription struct {
	Snapshot
	Number     string            `json:"number,omitempty"`
	KeyHash    string            `json:"key_hash,omitempty"`
	Gift       bool              `json:"gift,omitempty"`       // Buyer is the recipient
	Anonymized bool              `json:"anonymized,omitempty"` // the shop has erased its buyer
	State      SubscriptionState `json:"state"`
	Buyer      customer.Buyer    `json:"buyer"`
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
	PaidAt        *time.Time `json:"paid_at,omitempty"` // and when the money for that order came, which can be much later
	HasPayment    bool       `json:"has_payment,omitempty"`

	// Invoiced says that its schedule proves no payment: its dates come from its paid invoices, and from these two.
	Invoiced   bool       `json:"invoiced,omitempty"`
	TrialEnd   *time.Time `json:"trial_end,omitempty"`
	EndedAt    *time.Time `json:"ended_at,omitempty"`
	Collection Collection `json:"collection,omitzero"`

	// These are gathered from all snapshots, because a store erases them when a subscription ends or switches.
	LastActive *ActiveTerm `json:"last_active,omitempty"`
	Items      []string    `json:"items,omitempty"`       // all that it has ever held
	LinesAsOf  *time.Time  `json:"lines_as_of,omitempty"` // set if Lines are those of an older snapshot
}

// ActiveTerm is what a subscription's newest active snapshot said.
type ActiveTerm struct {
	AsOf        time.Time `json:"as_of"`
	PaidThrough time.Time `json:"paid_through"`
	InTrial     bool      `json:"in_trial,omitempty"`
}

func (s *Subscription) outranks(other *Subscription) (decided, wins bool) {
	if s.Invoiced && (s.State == Ended) != (other.State == Ended) {
		return true, s.State == Ended // no snapshot revives it
	}
	if s.State == Implied || other.State == Implied {
		return true, other.State == Implied && (s.State != Implied || s.StartedAt.Before(other.StartedAt))
	}
	// Nor does it go back to awaiting its first payment, which it often leaves within the second.
	return s.Invoiced && (s.State == Pending) != (other.State == Pending), other.State == Pending
}

func (s *Subscription) mayHaveLicense() bool {
	return s.State != Pending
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
	if s.TrialEnd == nil {
		s.TrialEnd = other.TrialEnd
	}
	s.Collection.remember(other.Collection)
	// A snapshot without lines says nothing about them.
	if asOf := cmp.Or(other.LinesAsOf, &other.AsOf); len(other.Lines) > 0 && (len(s.Lines) == 0 || s.LinesAsOf != nil && asOf.After(*s.LinesAsOf)) {
		s.Lines, s.LinesAsOf = other.Lines, new(*asOf)
	}
	s.Lines, s.KeyHash = withDeletedItems(s.Lines, other.Lines), cmp.Or(s.KeyHash, other.KeyHash)
	items := slices.Concat(s.Items, other.Items)
	for _, line := range other.Lines {
		items = append(items, line.Item())
	}
	slices.Sort(items)
	s.Items = slices.Compact(items)
}

func (s *Subscription) refersTo() []Ref {
	if s.Invoiced {
		return []Ref{Ref(s.Buyer.Account)} // it has no address of its own
	}
	return []Ref{s.Parent, s.Replaces, s.ReplacedBy}
}
