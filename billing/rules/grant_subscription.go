package rules

import (
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// subscription is a subscription with all else that bears on what it grants.
type subscription struct {
	*fact.Subscription
	settings Settings
	catalog  *catalog.Catalog
	orders   []*fact.Order // its parent, renewals and switches that were ever paid, oldest first
	removed  bool          // it is in the trash, or deleted
}

func (d decision) subscriptionOf(f *fact.Subscription) subscription {
	return subscription{Subscription: f, settings: d.Settings, catalog: d.catalog, orders: d.facts.OrdersOf(f), removed: d.facts.Entry(f.Ref).RemovedSince(f.AsOf)}
}

// planOf gives nil for a line that is ignored or not mapped.
func (s subscription) planOf(l fact.Line) *catalog.Plan {
	plan, _ := s.catalog.Sells(s.Ref.Store(), l.Items...)
	return plan
}

func (s subscription) changedAt() time.Time {
	at := s.AsOf
	for _, o := range s.orders {
		at = clock.Later(at, o.ChangedAt())
	}
	return at
}

// payments leaves out switch orders, which buy no time.
func (s subscription) payments() []*fact.Order {
	return keep(s.orders, func(o *fact.Order) bool { return (o.Ref == s.Parent || o.Renews == s.Ref) && s.provesPayment(o) })
}

// latestPayment is nil if none is known, or the subscription tells of a later one whose order has not arrived.
func (s subscription) latestPayment() *fact.Order {
	payments := s.payments()
	if len(payments) == 0 {
		return nil
	}
	latest := payments[len(payments)-1]
	if s.LatestPayment != nil && s.LatestPayment.After(latest.PaymentTime().Add(slack)) {
		return nil
	}
	return latest
}

// wasPaid tells a subscription that once ran from a checkout that never went through.
func (s subscription) wasPaid() bool {
	switch s.State {
	case fact.Pending:
		return s.LastActive != nil
	case fact.Due, fact.Ended:
		return s.LastActive != nil || s.HasPayment || len(s.payments()) > 0
	}
	return true
}

// term is how far a line of the subscription is paid, refunds aside, and whether that is a trial.
// known is the date worked out before, if any.
func (s subscription) term(l fact.Line, known *time.Time) (through *time.Time, trial bool) {
	switch {
	case s.Invoiced:
		return s.invoicedTerm(l)
	case !s.wasPaid():
		return nil, false
	case s.PaidThrough != nil:
		through = s.PaidThrough
	case s.LastActive != nil:
		through = &s.LastActive.PaidThrough
	default:
		through = known
	}
	return through, s.InTrial || s.LastActive != nil && s.LastActive.InTrial
}

// grant says what a line of the subscription grants, or that it grants nothing yet.
func (s subscription) grant(l line, known *time.Time) (Grant, bool) {
	through, trial := s.term(l.Line, known)
	if through == nil {
		return Grant{}, false
	}
	running := s.State != fact.Ended && !s.removed
	paidAfterItsEnd := s.EndedAt != nil && through.After(*s.EndedAt)
	collects := s.State == fact.Active || s.Invoiced && (running || paidAfterItsEnd)
	goesOn := running && !s.isCancelledBy(l.Line, *through)
	g := Grant{
		Standing: Stands, Quantity: l.Quantity, PaidAt: s.StartedAt, PaidThrough: through, Trial: trial, Collected: collects && !trial,
		Running: running, AutoRenews: goesOn && s.AutoRenews, AwaitsPayment: goesOn && s.Scheduled && s.State != fact.Held,
	}
	if s.State == fact.Held || s.State == fact.Pending && !s.Invoiced {
		g.Holds = []string{license.StoreHold}
	}
	latest := s.latestPayment()
	if s.Invoiced {
		latest = s.latestInvoiceFor(l.Line)
		g.GraceUntil = s.graceUntil(l.Line, g, latest)
	}
	if latest == nil {
		return g, true
	}
	holds, without := s.settings.holdsOf(latest), s.termWithout(latest, l.Line, *through)
	isInDoubt := len(holds) > 0 || latest.Has(fact.DisputeLost)
	if isInDoubt && without.After(latest.ChangedAt()) && without.Before(through.Add(-slack)) {
		// It paid ahead, and the payment before it covered that day. So it loses only what it added.
		g.PaidThrough, g.TakenBack = &without, true
		return g, true
	}
	g.Holds = append(g.Holds, holds...)
	// Money that went back after the term was over may have been followed by a renewal that is still on its way.
	mayHaveRenewed := s.State == fact.Active && s.Scheduled && latest.ChangedAt().After(*through)
	switch {
	case known != nil && mayHaveRenewed:
	case latest.Has(fact.DisputeLost):
		g.Standing = ChargedBack
	default:
		g = s.lessRefunds(g, l, latest)
	}
	onlyInvoiceWasRefunded := s.Invoiced && g.TakenBack && len(s.payments()) == 1 && s.Collection.FreeUntil.IsZero()
	return g, known != nil || !onlyInvoiceWasRefunded
}

// lessRefunds takes off a grant what was refunded of the latest payment.
func (s subscription) lessRefunds(g Grant, l line, latest *fact.Order) Grant {
	if !latest.TakenBack() {
		i := slices.IndexFunc(latest.Lines, func(paid fact.Line) bool { return paid.Item() == l.Item() })
		if i < 0 {
			return g
		}
		refunded := latest.RefundedUnits(latest.Lines[i])
		losesKey := l.whole != nil && l.shareOf(refunded) == l.Quantity
		if refunded < latest.Lines[i].Quantity && !losesKey {
			left := max(1, g.Quantity-l.shareOf(refunded))
			g.Quantity, g.RefundedUnits = left, max(0, g.Quantity-left)
			return g
		}
	}
	g.AwaitsPayment, g.TakenBack = false, true
	if s.isFirstPayment(latest) {
		g.Standing = Refunded
	} else {
		g.PaidThrough = new(s.termWithout(latest, l.Line, *g.PaidThrough))
	}
	return g
}

func (s subscription) isFirstPayment(o *fact.Order) bool {
	return o.Ref == s.Parent || s.isFirstInvoice(o)
}

// termWithout shortens the term of a line by what the latest payment added.
func (s subscription) termWithout(latest *fact.Order, l fact.Line, through time.Time) time.Time {
	includesLatest := func(asOf time.Time) bool { return !asOf.Before(latest.PaymentTime().Add(-slack)) }
	switch {
	case s.isFirstPayment(latest):
		return time.Time{}
	case s.Invoiced:
		return clock.Earlier(through, s.invoicedWithout(latest, l))
	case !latest.Early:
		return clock.Earlier(through, s.paidWithout(latest))
	case s.State != fact.Ended && includesLatest(s.AsOf):
		return s.Period.Add(through, -1)
	case s.State == fact.Ended && s.LastActive != nil && includesLatest(s.LastActive.AsOf):
		// That refund makes the store end a cancelled subscription at once, though the term before it was paid.
		return s.Period.Add(s.LastActive.PaidThrough, -1)
	}
	return through
}

// paidWithout is how far the subscription was paid without a renewal: to the day that the
// renewal fell due, unless it paid a second time for a term that another had paid.
func (s subscription) paidWithout(renewal *fact.Order) time.Time {
	through := renewal.CreatedAt
	for _, other := range s.payments() {
		if other == renewal || other.Ref == s.Parent || other.TakenBack() {
			continue
		}
		if end := s.Period.Add(other.PaymentTime(), 1); end.After(through.Add(slack)) {
			through = end
		}
	}
	return through
}
