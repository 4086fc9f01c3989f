package rules

import (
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

// lines says what the subscription holds now: by its snapshot, or by its invoices if the newest came later.
func (s subscription) lines() []fact.Line {
	isInSnapshot := func(invoice *fact.Order) bool { return s.State != fact.Implied && !invoice.AsOf.After(s.AsOf) }
	if !s.Invoiced {
		return s.Lines
	}
	lines := s.Lines
	for _, invoice := range s.invoices() {
		switch {
		case isInSnapshot(invoice):
			lines = s.Lines
		case invoice.Renews != "":
			lines = periodLines(invoice)
		default:
			lines = switched(lines, invoice)
		}
	}
	return lines
}

// switched applies a switch's invoice, which has only the lines that it changed.
func switched(held []fact.Line, invoice *fact.Order) []fact.Line {
	paid := periodLines(invoice)
	kept := keep(held, func(l fact.Line) bool {
		credited := slices.Contains(invoice.Credits, l.ID) || slices.Contains(invoice.Credits, l.Item())
		return !credited && !slices.ContainsFunc(paid, isSameItemAs(l))
	})
	if len(invoice.Credits) > 0 && len(kept) == len(held) {
		// It replaces a line that is not known, so a switch in between is missing. Keeping both would issue a second key.
		return paid
	}
	return append(kept, paid...)
}

// isSameItemAs goes by the price as well, which a subscription holds only once.
func isSameItemAs(l fact.Line) func(fact.Line) bool {
	return func(other fact.Line) bool { return l.ID == other.ID || l.Item() == other.Item() }
}

// invoicedTerm is the end of the newest invoice's period, or of the trial, and never later than the subscription's.
func (s subscription) invoicedTerm(l fact.Line) (through *time.Time, trial bool) {
	var end time.Time
	invoices := s.invoices()
	for _, invoice := range invoices {
		// Lines of one subscription can have periods of their own.
		paid := periodLines(invoice)
		if i := slices.IndexFunc(paid, isSameItemAs(l)); i >= 0 {
			end = paid[i].Through
		}
	}
	if end.IsZero() && len(invoices) > 0 {
		_, end = periodOf(invoices[len(invoices)-1])
	}
	if s.TrialEnd != nil {
		end = clock.Later(end, *s.TrialEnd)
	}
	if end.IsZero() {
		return nil, false
	}
	if s.EndedAt != nil {
		end = clock.Earlier(end, *s.EndedAt)
	}
	return &end, len(invoices) == 0
}

// isFirstInvoice reports whether an invoice is known to be the first that was paid. Being the first seen is not enough.
func (s subscription) isFirstInvoice(o *fact.Order) bool {
	from, _ := periodOf(o)
	followsTrial := s.TrialEnd != nil && from.Sub(*s.TrialEnd).Abs() <= slack
	return o.Opens || followsTrial && s.payments()[0] == o
}

// invoicedWithout is how far the subscription was paid without an invoice.
func (s subscription) invoicedWithout(invoice *fact.Order) time.Time {
	through, _ := periodOf(invoice)
	for _, other := range s.payments() {
		if _, end := periodOf(other); other != invoice && !other.TakenBack() {
			through = clock.Later(through, end)
		}
	}
	return through
}
