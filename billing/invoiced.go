package billing

import (
	"slices"
	"time"

	"keybridge/internal/clock"
)

// subscriptionLines are the lines of an invoice that pay for a period.
func (o *Order) subscriptionLines() []Line {
	return slices.DeleteFunc(slices.Clone(o.Lines), func(line Line) bool { return line.Through.IsZero() })
}

// period spans an invoice's subscription lines.
func (o *Order) period() (from, through time.Time) {
	for _, line := range o.subscriptionLines() {
		if line.Through.After(through) {
			from, through = line.From, line.Through
		}
	}
	return from, through
}

// provesPayment is false for the invoice of a free trial, which is marked paid like any other.
// A coupon can bring a true payment to 0 as well, so only the subscription can tell which it is.
func (h history) provesPayment(o *Order) bool {
	if !h.Invoiced {
		return true
	}
	lines := o.subscriptionLines()
	if slices.ContainsFunc(lines, func(line Line) bool { return !line.Free }) {
		return true
	}
	from, _ := o.period()
	switch {
	case len(lines) == 0:
		return false
	case h.State == Implied, h.State == Pending:
		return o.Renews != "" && !o.Opens && !o.Early // a change of plan during a trial is invoiced too
	}
	return h.TrialEnd == nil || !o.Opens && !from.Before(h.TrialEnd.Add(-slack))
}

// invoices are the paid ones, switches included, oldest first.
func (h history) invoices() []*Order {
	return slices.DeleteFunc(slices.Clone(h.orders), func(o *Order) bool { return !h.provesPayment(o) })
}

// lines says what the subscription holds now: by its snapshot, or by its invoices if the newest came later.
func (h history) lines() []Line {
	invoices := h.invoices()
	if !h.Invoiced || len(invoices) == 0 || h.State != Implied && !invoices[len(invoices)-1].AsOf.After(h.AsOf) {
		return h.Lines
	}
	lines := h.Lines
	for _, invoice := range invoices {
		paid := invoice.subscriptionLines()
		switch {
		case h.State != Implied && !invoice.AsOf.After(h.AsOf):
			lines = h.Lines
		case invoice.Renews != "":
			lines = paid
		default:
			lines = invoice.switched(lines)
		}
	}
	return lines
}

// switched applies a switch's invoice, which has only the lines that it changed.
func (o *Order) switched(held []Line) []Line {
	paid := o.subscriptionLines()
	kept := slices.DeleteFunc(slices.Clone(held), func(line Line) bool {
		return slices.Contains(o.Credits, line.ID) || slices.Contains(o.Credits, line.Items[0]) || slices.ContainsFunc(paid, line.isSameItem)
	})
	if len(o.Credits) > 0 && len(kept) == len(held) {
		// It replaces a line that is not known, so a switch in between is missing. Keeping both would issue a second key.
		return paid
	}
	return append(kept, paid...)
}

// isSameItem goes by the price as well, which a subscription holds only once.
func (l Line) isSameItem(other Line) bool {
	return l.ID == other.ID || l.Items[0] == other.Items[0]
}

// invoicedTerm is the end of the newest invoice's period, or of the trial, and never later than the subscription's.
func (h history) invoicedTerm(line Line) (through *time.Time, trial bool) {
	var end time.Time
	invoices := h.invoices()
	for _, invoice := range invoices {
		// Lines of one subscription can have periods of their own.
		paid := invoice.subscriptionLines()
		if i := slices.IndexFunc(paid, line.isSameItem); i >= 0 {
			end = paid[i].Through
		}
	}
	if end.IsZero() && len(invoices) > 0 {
		_, end = invoices[len(invoices)-1].period()
	}
	if h.TrialEnd != nil {
		end = clock.Later(end, *h.TrialEnd)
	}
	if end.IsZero() {
		return nil, false
	}
	if h.EndedAt != nil {
		end = clock.Earlier(end, *h.EndedAt)
	}
	return &end, len(invoices) == 0
}

// isFirstInvoice reports whether an invoice is known to be the first that was paid. Being the first seen is not enough.
func (h history) isFirstInvoice(o *Order) bool {
	from, _ := o.period()
	return o.Opens || h.TrialEnd != nil && h.payments()[0] == o && from.Sub(*h.TrialEnd).Abs() <= slack
}

// invoicedBefore is how far the subscription was paid without an invoice.
func (h history) invoicedBefore(o *Order) time.Time {
	through, _ := o.period()
	for _, earlier := range h.payments() {
		if _, end := earlier.period(); earlier != o && !earlier.takenBack() {
			through = clock.Later(through, end)
		}
	}
	return through
}
