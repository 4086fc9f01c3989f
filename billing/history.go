package billing

import (
	"slices"
	"time"

	"keybridge/internal/clock"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// history is a subscription with all else that bears on what it grants.
type history struct {
	*Subscription
	orders  []*Order // its parent, renewals and switches that were ever paid, oldest first
	removed bool
}

// payments leaves out switch orders, which buy no time.
func (h history) payments() []*Order {
	return slices.DeleteFunc(slices.Clone(h.orders), func(o *Order) bool { return o.Ref != h.Parent && o.Renews != h.Ref || !h.provesPayment(o) })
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

// term is how far a line of the subscription is paid, refunds aside, and whether that is a trial.
// known is the date worked out before, if any.
func (h history) term(line Line, known *time.Time) (through *time.Time, trial bool) {
	switch {
	case h.Invoiced:
		return h.invoicedTerm(line)
	case !h.wasPaid():
		return nil, false
	case h.PaidThrough != nil:
		through = h.PaidThrough
	case h.LastActive != nil:
		through = &h.LastActive.PaidThrough
	default:
		through = known
	}
	return through, h.InTrial || h.LastActive != nil && h.LastActive.InTrial
}

// grant says what a line of the subscription grants.
func (h history) grant(line Line, known *time.Time) (Grant, bool) {
	through, trial := h.term(line, known)
	if through == nil {
		return Grant{}, false
	}
	running := h.State != Ended && !h.removed
	g := Grant{
		Standing: models.Stands, Quantity: line.Quantity, PaidAt: h.StartedAt,
		PaidThrough: through, Trial: trial, Collected: !trial && (h.State == Active || h.Invoiced && running),
		Running: running, AutoRenews: running && h.AutoRenews, AwaitsPayment: running && h.Scheduled && h.State != Held,
	}
	if h.State == Held || h.State == Pending && !h.Invoiced {
		g.Holds = []string{license.StoreHold}
	}
	latest := h.latestPayment()
	if latest == nil {
		return g, true
	}
	g.Holds = append(g.Holds, latest.holds()...)
	switch {
	case known != nil && h.State == Active && h.Scheduled && latest.changedAt().After(*through):
		// Money that went back after the term was over may have been followed by a renewal that is still on its way.
	case latest.reversed(DisputeLost):
		g.Standing = models.ChargedBack
	default:
		h.takeBack(&g, line, latest)
	}
	// The only invoice seen has been refunded: there is nothing to tell of.
	return g, known != nil || !g.TakenBack || !h.Invoiced || len(h.payments()) > 1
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
	case latest.Ref == h.Parent, h.isFirstInvoice(latest):
		g.Standing = models.Refunded
	case h.Invoiced:
		g.PaidThrough = new(clock.Earlier(*g.PaidThrough, h.invoicedBefore(latest)))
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
		if end := h.Period.Add(other.paidAt(), 1); other != renewal && other.Ref != h.Parent && !other.takenBack() && end.After(through.Add(slack)) {
			through = end
		}
	}
	return through
}
