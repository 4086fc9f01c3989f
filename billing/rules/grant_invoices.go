package rules

import (
	"cmp"
	"slices"
	"time"

	"keybridge/billing/fact"
	"keybridge/internal/clock"
)

// This file is for a subscription whose own schedule proves no payment, as in Stripe. Its paid invoices say what it grants.

// periodLines are the lines of an invoice that pay for a period.
func periodLines(invoice *fact.Order) []fact.Line {
	return keep(invoice.Lines, func(l fact.Line) bool { return !l.Through.IsZero() })
}

// periodOf is the period of the invoice's line that ends last.
func periodOf(invoice *fact.Order) (from, through time.Time) {
	for _, l := range periodLines(invoice) {
		if l.Through.After(through) {
			from, through = l.From, l.Through
		}
	}
	return from, through
}

// provesPayment is false for the invoice of a free trial, which is marked paid like any other.
// A coupon can bring a true payment to 0 as well, so only the subscription can tell which it is.
func (s subscription) provesPayment(o *fact.Order) bool {
	lines := periodLines(o)
	from, _ := periodOf(o)
	switch {
	case !s.Invoiced, slices.ContainsFunc(lines, func(l fact.Line) bool { return !l.Free }):
		return true
	case len(lines) == 0:
		return false
	case s.State == fact.Implied, s.State == fact.Pending:
		return o.Renews != "" && !o.Opens && !o.Early // a change of plan during a trial is invoiced too
	}
	return s.TrialEnd == nil || !o.Opens && !from.Before(s.TrialEnd.Add(-slack))
}

// invoices are the paid ones, switches included, oldest first.
func (s subscription) invoices() []*fact.Order {
	return keep(s.orders, s.provesPayment)
}

// isSameItemAs goes by the price as well, which a subscription holds only once.
func isSameItemAs(l fact.Line) func(fact.Line) bool {
	return func(other fact.Line) bool { return l.ID == other.ID || l.Item() == other.Item() }
}

// sameItemIn finds a subscription's line among the lines of an invoice or a snapshot.
func sameItemIn(lines []fact.Line, l fact.Line) (same fact.Line, found bool) {
	if i := slices.IndexFunc(lines, isSameItemAs(l)); i >= 0 {
		return lines[i], true
	}
	return fact.Line{}, false
}

// invoicedTerm is how far a line is paid for, or else the end of the trial.
func (s subscription) invoicedTerm(l fact.Line) (through *time.Time, trial bool) {
	paid := s.paidThrough(l, s.invoices())
	end := paid
	if s.TrialEnd != nil {
		end = clock.Later(end, *s.TrialEnd)
	}
	if end.IsZero() {
		return nil, false
	}
	if s.EndedAt != nil {
		end = clock.Earlier(end, s.endFor(l))
	}
	return &end, paid.IsZero()
}

// paidThrough is the end of a line's period on the newest of the invoices that holds it, or zero if nothing is paid.
func (s subscription) paidThrough(l fact.Line, invoices []*fact.Order) time.Time {
	var own time.Time
	furthest := s.Collection.FreeUntil
	for _, invoice := range invoices {
		paid, holds := sameItemIn(periodLines(invoice), l)
		if invoice.NoCharge {
			// The store credits unused time even if its renewal was never paid.
			paid.Through = clock.Earlier(paid.Through, cmp.Or(own, furthest))
		} else {
			_, through := periodOf(invoice)
			furthest = clock.Later(furthest, through)
		}
		if holds {
			own = paid.Through
		}
	}
	// A line that is on no invoice yet runs with the others, to the end of its own period at most.
	return cmp.Or(own, clock.Earlier(furthest, cmp.Or(l.Through, furthest)))
}

// endFor is when a subscription that has ended stops licensing a line. An invoice that was paid after that buys its period.
func (s subscription) endFor(l fact.Line) time.Time {
	end := *s.EndedAt
	for _, invoice := range s.invoices() {
		if paid, holds := sameItemIn(periodLines(invoice), l); holds && !invoice.NoCharge && invoice.PaymentTime().After(*s.EndedAt) {
			end = clock.Later(end, paid.Through)
		}
	}
	return end
}

// latestInvoiceFor is the latest payment for a line's term, or nil. A line that is on no invoice yet runs with the others.
func (s subscription) latestInvoiceFor(l fact.Line) (latest *fact.Order) {
	invoices := s.invoices()
	holds := func(invoice *fact.Order) bool { return slices.ContainsFunc(periodLines(invoice), isSameItemAs(l)) }
	first := slices.IndexFunc(invoices, holds)
	for i, invoice := range invoices {
		paidForWhatItReplaced := i < first && !s.isOnlyForOthers(invoice, l)
		if invoice.Renews != "" && (first < 0 || holds(invoice) || paidForWhatItReplaced) {
			latest = invoice
		}
	}
	return latest
}

// isFirstInvoice reports whether an invoice is known to be the first that was paid. Being the first seen is not enough.
func (s subscription) isFirstInvoice(o *fact.Order) bool {
	from, _ := periodOf(o)
	followsTrial := s.TrialEnd != nil && from.Sub(*s.TrialEnd).Abs() <= slack
	return o.Opens || followsTrial && s.payments()[0] == o
}

// invoicedWithout is how far a line was paid without an invoice.
func (s subscription) invoicedWithout(invoice *fact.Order, l fact.Line) time.Time {
	through, _ := periodFor(invoice, l)
	for _, other := range s.payments() {
		if _, end := periodFor(other, l); other != invoice && !other.TakenBack() && !s.isOnlyForOthers(other, l) {
			through = clock.Later(through, end)
		}
	}
	return through
}

// periodFor is the period of a line on an invoice, or that of the whole invoice if the line is not on it.
func periodFor(invoice *fact.Order, l fact.Line) (from, through time.Time) {
	if paid, holds := sameItemIn(periodLines(invoice), l); holds {
		return paid.From, paid.Through
	}
	return periodOf(invoice)
}

// isOnlyForOthers reports whether an invoice is only for lines that the subscription still holds beside this one.
func (s subscription) isOnlyForOthers(invoice *fact.Order, l fact.Line) bool {
	others := slices.DeleteFunc(slices.Clone(s.Lines), isSameItemAs(l))
	return !slices.ContainsFunc(periodLines(invoice), func(paid fact.Line) bool { return !slices.ContainsFunc(others, isSameItemAs(paid)) })
}
