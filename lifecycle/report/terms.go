// Package report decides what the reports count. It is pure, and docs/reference/reports.md defines each figure.
package report

import (
	"math"
	"slices"
	"time"

	"keybridge/internal/clock"
)

const (
	// Window is how long after its end a term can be paid and count as renewed, whatever the grace.
	Window = 30 * 24 * time.Hour
	// shortestTerm tells a renewal from a store's correction of the hour.
	shortestTerm = 12 * time.Hour
)

// Lifetime stands for the expiry of a license that has none.
func Lifetime() time.Time {
	return time.Date(3000, 1, 1, 0, 0, 0, 0, time.UTC)
}

// History is what the reports need to know of one license.
type History struct {
	KnownSince  time.Time // when it was issued, imported or synced
	Payments    []Payment // oldest first
	ExpiresAt   time.Time
	CancelledAt time.Time // zero unless it is cancelled
	NeverPaid   bool
}

// Payment moved a license's expiry, or ended its trial.
type Payment struct {
	At        time.Time
	From, To  time.Time // zero if the expiry stayed
	EndsTrial bool
}

// Term is a trial or a paid stretch of time, by its end.
type Term struct {
	End    time.Time
	Trial  bool
	PaidAt time.Time // when the next one was paid for; zero if it was not
}

// Ended lists the terms that have ended since the license became known, the latest first.
// Earlier ones are left out because only their outcome is known, and not of those that were renewed.
func (h History) Ended(now time.Time) []Term {
	return slices.DeleteFunc(h.terms(), func(t Term) bool { return !t.End.After(h.KnownSince) || t.End.After(now) })
}

// terms goes backward, because only what came after a payment shows whether it was taken back.
func (h History) terms() []Term {
	terms := []Term{{End: h.ExpiresAt, Trial: h.NeverPaid}}
	cutShort := !h.CancelledAt.IsZero() && h.CancelledAt.Before(h.ExpiresAt)
	if cutShort {
		terms[0].End = h.CancelledAt
	}
	for _, p := range slices.Backward(h.renewals()) {
		next := &terms[len(terms)-1]
		if p.From.IsZero() {
			p.From, p.To = h.ExpiresAt, h.ExpiresAt
		}
		switch {
		case p.lastsHalfTo(next.End):
			terms = append(terms, Term{End: p.From, Trial: p.EndsTrial, PaidAt: p.At})
		case len(terms) == 1 && (cutShort || p.EndsTrial):
			next.End, next.Trial, cutShort = p.From, p.EndsTrial, false
		default:
			next.Trial = p.EndsTrial
		}
	}
	if cutShort {
		return terms[1:] // nobody could have renewed it
	}
	return terms
}

// renewals leaves out what only prolonged a trial, or corrected a date.
func (h History) renewals() []Payment {
	if h.NeverPaid {
		return nil
	}
	first := max(0, slices.IndexFunc(h.Payments, func(p Payment) bool { return p.EndsTrial }))
	return slices.DeleteFunc(slices.Clone(h.Payments[first:]), func(p Payment) bool { return !p.EndsTrial && p.To.Sub(p.From) < shortestTerm })
}

// lastsHalfTo reports whether a license that ends at end has had, or will have, half of the time that the payment added.
func (p Payment) lastsHalfTo(end time.Time) bool {
	start := clock.Earlier(clock.Later(p.From, p.At), p.To)
	if p.EndsTrial {
		start = clock.Earlier(p.At, p.To) // paid time is not added to a trial's
	}
	return !end.Before(start.Add(p.To.Sub(start) / 2))
}

// Rate counts the terms that ended in one month.
type Rate struct {
	Ended int64 `json:"ended"`
	Paid  int64 `json:"paid"` // before the Window closed
	Late  int64 `json:"late"` // paid after that
	Open  int64 `json:"open"` // not paid, and the Window has not closed
}

func rateOf(t Term, now time.Time) Rate {
	closes := t.End.Add(Window)
	switch {
	case t.PaidAt.After(closes):
		return Rate{Ended: 1, Late: 1}
	case !t.PaidAt.IsZero():
		return Rate{Ended: 1, Paid: 1}
	case !now.After(closes):
		return Rate{Ended: 1, Open: 1}
	}
	return Rate{Ended: 1}
}

func (r Rate) plus(other Rate) Rate {
	return Rate{Ended: r.Ended + other.Ended, Paid: r.Paid + other.Paid, Late: r.Late + other.Late, Open: r.Open + other.Open}
}

// Percent is the share that was paid in time, or 0 if nothing ended.
func (r Rate) Percent() float64 {
	return percent(r.Paid, r.Ended)
}

func percent(part, whole int64) float64 {
	return math.Round(1000*float64(part)/float64(max(whole, 1))) / 10
}
