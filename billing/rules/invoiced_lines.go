package rules

import (
	"slices"

	"keybridge/billing/fact"
)

// This file says which lines an Invoiced subscription holds, where its snapshot and its invoices differ.

// lines says what the subscription holds now: by its snapshot, and by the invoices that were made after that.
func (s subscription) lines() []fact.Line {
	if !s.Invoiced {
		return s.Lines
	}
	if paid := s.paidLines(); s.failedToLeave(paid) {
		return paid
	}
	lines := s.Lines
	for _, invoice := range s.invoices() {
		if s.isNewerThan(invoice) {
			lines = s.Lines
		} else {
			lines = s.afterInvoice(lines, invoice)
		}
	}
	return lines
}

// isNewerThan goes by when an invoice was made, which fixed its lines. It may be paid weeks later.
func (s subscription) isNewerThan(invoice *fact.Order) bool {
	if s.State == fact.Implied {
		return false
	}
	changeWaitsForIt := s.Collection.ChangeIsAhead && (invoice.Renews == "" || invoice.Early)
	return !s.AsOf.Before(invoice.AsOf) || s.AsOf.After(invoice.CreatedAt) && !changeWaitsForIt
}

// paidLines is what the subscription holds by its paid invoices alone.
func (s subscription) paidLines() (lines []fact.Line) {
	for _, invoice := range s.invoices() {
		lines = s.afterInvoice(lines, invoice)
	}
	return lines
}

// failedToLeave reports whether the payment for a change from the paid lines has failed. The store shows the new lines all the same.
func (s subscription) failedToLeave(paid []fact.Line) bool {
	failedAt := s.Collection.FailedAt
	endedUnpaid := s.State == fact.Ended && !failedAt.IsZero() && !failedAt.Before(s.Collection.ActiveAt)
	switch {
	case len(paid) == 0, s.State != fact.Due && !endedUnpaid:
		return false
	case s.State == fact.Due:
		failedAt = s.AsOf
	}
	// While no renewal is due, only a change can fail. A failed renewal does not undo a change that cost nothing.
	renewalWasDue := slices.ContainsFunc(paid, func(l fact.Line) bool { return l.Through.Before(failedAt.Add(slack)) })
	return !renewalWasDue || slices.ContainsFunc(s.Lines, func(l fact.Line) bool { return s.isMoreThan(l, paid) })
}

// isMoreThan reports whether a line licenses something that none of the paid lines does.
func (s subscription) isMoreThan(l fact.Line, paid []fact.Line) bool {
	return s.planOf(l) != nil && !slices.ContainsFunc(paid, func(other fact.Line) bool {
		return s.sellSameKind(l, other) && s.planOf(l).Seats.Times(l.Quantity) <= s.planOf(other).Seats.Times(other.Quantity)
	})
}

// sellSameKind reports whether two lines are both plans, or both add-ons, of one product.
func (s subscription) sellSameKind(a, b fact.Line) bool {
	first, second := s.planOf(a), s.planOf(b)
	return first != nil && second != nil && first.Product == second.Product && first.Addon == second.Addon
}

// afterInvoice applies an invoice, which has only the lines that were due or that it changed.
func (s subscription) afterInvoice(held []fact.Line, invoice *fact.Order) []fact.Line {
	paid := periodLines(invoice)
	kept := keep(held, func(l fact.Line) bool {
		credited := slices.Contains(invoice.Credits, l.ID) || slices.Contains(invoice.Credits, l.Item())
		return !credited && !slices.ContainsFunc(paid, isSameItemAs(l))
	})
	switch {
	case invoice.Renews != "":
		added := keep(paid, func(l fact.Line) bool { return !slices.ContainsFunc(held, isSameItemAs(l)) })
		return append(paid, keep(kept, func(l fact.Line) bool {
			replaced := slices.ContainsFunc(added, func(other fact.Line) bool { return s.sellSameKind(l, other) })
			return !replaced && !s.wasDueOn(invoice, l)
		})...)
	case len(invoice.Credits) > 0 && len(kept) == len(held):
		// It replaces a line that is not known, so a switch in between is missing. Keeping both would issue a second key.
		return paid
	}
	return append(kept, paid...)
}

// wasDueOn reports whether an invoice would hold a line, had the subscription still had it.
func (s subscription) wasDueOn(invoice *fact.Order, l fact.Line) bool {
	isOver := func(period fact.Line) bool { return !period.Through.After(invoice.CreatedAt.Add(slack)) }
	return isOver(l) && !slices.ContainsFunc(s.invoices(), func(other *fact.Order) bool {
		paid, _ := sameItemIn(periodLines(other), l)
		return !isOver(paid)
	})
}
