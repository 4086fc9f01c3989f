package stripe

import (
	"cmp"
	"errors"
	"slices"

	"keybridge/billing/fact"
)

type invoiceLine struct {
	item
	Amount int64
	Period struct{ Start, End unix }

	Type   string // the old shape
	origin        // likewise
	Parent struct {
		Type             string
		SubscriptionItem origin `json:"subscription_item_details"`
		InvoiceItem      origin `json:"invoice_item_details"`
	}
}

// origin says what put a line on its invoice.
type origin struct {
	SubscriptionItem id `json:"subscription_item"`
	Proration        bool
	Details          struct {
		Credited any `json:"credited_items"`
	} `json:"proration_details"`
}

func (l invoiceLine) source() origin {
	for _, o := range []origin{l.Parent.SubscriptionItem, l.Parent.InvoiceItem} {
		if o.SubscriptionItem != "" || o.Proration {
			return o
		}
	}
	return l.origin
}

func (l invoiceLine) isRecurring() bool {
	return l.Type == "subscription" || l.Parent.Type == "subscription_item_details" || l.source().SubscriptionItem != "" || l.source().Proration
}

// isCredit also knows the unused time of a free price, whose amount is 0.
func (l invoiceLine) isCredit() bool {
	return l.Amount < 0 || l.Amount == 0 && l.source().Details.Credited != nil
}

// recurring names the line after its subscription item, which stays the same from invoice to invoice.
func (l invoiceLine) recurring() fact.Line {
	line := l.line(fact.Recurring)
	line.ID = cmp.Or(string(l.source().SubscriptionItem), l.price())
	line.From, line.Through, line.Free = l.Period.Start.time(), l.Period.End.time(), l.Amount == 0
	return line
}

// bill is what an invoice's lines come to.
type bill struct {
	lines   []fact.Line
	renews  bool     // it pays for a period, and not only for a change within one
	credits []string // the subscription items whose unused time it gives back
}

func readLines(all []invoiceLine) (bill, error) {
	var once, regular, prorated, credited []fact.Line
	for _, l := range all {
		switch {
		case !l.isRecurring():
			if !l.isCredit() {
				once = append(once, l.line(fact.Once))
			}
		case l.isCredit():
			credited = append(credited, l.recurring())
		case l.Period.Start == 0 || l.Period.End == 0:
			return bill{}, errors.New("a line of the invoice has no period")
		case l.source().Proration:
			prorated = append(prorated, l.recurring())
		default:
			regular = append(regular, l.recurring())
		}
	}
	regular = perItem(regular, true)
	prorated = slices.DeleteFunc(perItem(prorated, false), func(paid fact.Line) bool {
		return slices.ContainsFunc(credited, func(credit fact.Line) bool { return credit.ID == paid.ID && credit.From.After(paid.From) })
	})
	// Prorations beside a regular line settle the period before, but for those of an item that is not due.
	prorated = slices.DeleteFunc(prorated, func(l fact.Line) bool {
		return slices.ContainsFunc(regular, func(due fact.Line) bool { return due.ID == l.ID || !l.Through.After(due.From) })
	})
	b := bill{lines: sold(slices.Concat(regular, prorated, once)), renews: len(regular) > 0}
	for _, credit := range credited {
		b.credits = append(b.credits, credit.ID)
	}
	return b, nil
}

// perItem leaves one line for each subscription item: the one that starts last.
// With tiers, it adds up the lines over which a tiered price spreads one quantity.
func perItem(lines []fact.Line, tiers bool) (merged []fact.Line) {
	for _, line := range lines {
		i := slices.IndexFunc(merged, func(other fact.Line) bool { return other.ID == line.ID })
		switch {
		case i < 0:
			merged = append(merged, line)
		case tiers && line.From.Equal(merged[i].From):
			merged[i].Quantity, merged[i].Free = merged[i].Quantity+line.Quantity, merged[i].Free && line.Free
		case line.From.After(merged[i].From), line.From.Equal(merged[i].From) && !line.Free:
			merged[i] = line
		}
	}
	return merged
}
