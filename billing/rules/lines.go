package rules

import (
	"fmt"
	"slices"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
)

// line is a line of an order or subscription, or the part of one that pays for a single key.
type line struct {
	fact.Line
	whole *fact.Line // nil unless it is a part
	// Only where each unit is a key of its own:
	unit int // counts from 1
	turn int // how many other units are given up before this one
	// Only where it is one of several imported keys:
	turns *importTurns
}

// isUnitAmong reports whether the line is a unit with a key of its own, and among the first so many to be given up.
func (l line) isUnitAmong(units int) bool {
	return l.unit > 0 && l.turn < units
}

// mayGrant is false of the parts of a bundle that has a plan of its own. One that has a license already keeps it.
func (r *record) mayGrant(l fact.Line) bool {
	return !r.isInMappedBundle(l) || r.hasPurchaseFor(l)
}

func (r *record) isInMappedBundle(l fact.Line) bool {
	bundle := fact.BundleOf(l, r.lines)
	return bundle != nil && r.planOf(r.ref, *bundle) != nil
}

// splitByKeys gives the lines, in parts where one pays for several keys. An import has the say on that if it names the record.
func (r *record) splitByKeys(all []fact.Line) (lines []line) {
	keysLeft, known := r.importedKeysByProduct(), r.knownByLine()
	for i, whole := range all {
		switch plan := r.planOf(r.ref, whole); {
		case plan == nil || plan.Addon:
			lines = append(lines, r.unitsOrWhole(whole, nil, known)...)
		case keysLeft[plan.Product.ID] > 0:
			left := keysLeft[plan.Product.ID]
			keys := min(left, whole.Quantity, max(1, r.partsSoFar(whole), left-r.keysKeptFor(all[i+1:], plan)))
			keysLeft[plan.Product.ID] -= keys
			lines = append(lines, importedParts(whole, keys)...)
		default:
			lines = append(lines, r.unitsOrWhole(whole, plan.Product, known)...)
		}
	}
	return lines
}

// partID is the line id of the purchase of a line's nth key.
func partID(lineID string, n int) string {
	if n <= 1 {
		return lineID
	}
	return fmt.Sprintf("%s+%d", lineID, n-1)
}

func partOf(whole fact.Line, id string) line {
	part := line{Line: whole, whole: &whole}
	part.ID, part.Quantity = id, 1
	return part
}

// refundedIn is how much of the line's quantity an order has refunded.
func (l line) refundedIn(o *fact.Order) int {
	if l.whole == nil {
		return o.RefundedUnits(l.Line)
	}
	if refunded := o.RefundedUnits(*l.whole); refunded < l.whole.Quantity {
		return l.shareOf(refunded)
	}
	return l.Quantity
}

// shareOf is how much of its quantity a line or a part loses when some, but not all, units of the whole line are refunded.
func (l line) shareOf(refunded int) int {
	switch {
	case l.whole == nil:
		return refunded
	case l.turns != nil:
		return l.turns.unitsLost(refunded, l.Quantity)
	case l.isUnitAmong(refunded):
		return l.Quantity
	}
	return 0
}

// match is a line with the plan that it sells and the purchase that it was before. Either may be nil.
type match struct {
	line  line
	plan  *catalog.Plan
	known *Purchase
}

func (m match) isAddon() bool {
	return m.plan != nil && m.plan.Addon
}

// isNewItem reports whether the line is new, or was switched to another item.
func (m match) isNewItem() bool {
	return m.known == nil || m.known.Item != m.line.Item()
}

// isSameKindAs reports whether the line and a purchase are both add-ons, or both plans of their own.
func (m match) isSameKindAs(p Purchase) bool {
	return m.plan != nil && m.plan.Addon == p.isAddon()
}

// matchLines finds each line's purchase, and the purchases whose line was removed.
// Add-ons come last, so that they find the license of their own order.
func (r *record) matchLines(lines []line) (matches []match, removed []Purchase) {
	for _, l := range lines {
		matches = append(matches, match{line: l, plan: r.planOf(r.ref, l.Line)})
	}
	unmatched := keep(r.purchases.find(fromSource(r.ref)), func(p *Purchase) bool { return r.isLatestRound(*p) && !isExtraKey(*p) })

	// A switch replaces a line, and the store soon forgets which one. So the surer signs are tried before the weaker.
	for _, isPurchaseOf := range []func(*match, *Purchase) bool{
		func(m *match, p *Purchase) bool { return p.Line == m.line.ID },
		func(m *match, p *Purchase) bool { return p.Line == m.line.Replaces },
		func(m *match, p *Purchase) bool { return p.Item == m.line.Item() },
		func(m *match, p *Purchase) bool { return m.isSameKindAs(*p) && r.productOf(*p) == m.plan.Product },
		func(m *match, p *Purchase) bool { return m.isSameKindAs(*p) && p.Running && len(unmatched) == 1 },
	} {
		for i := range matches {
			m := &matches[i]
			if m.known != nil {
				continue
			}
			if found := slices.IndexFunc(unmatched, func(p *Purchase) bool { return isPurchaseOf(m, p) }); found >= 0 {
				m.known = unmatched[found]
				unmatched = slices.Delete(unmatched, found, found+1)
			}
		}
	}
	for _, p := range unmatched {
		removed = append(removed, *p)
	}
	addons := keep(matches, match.isAddon)
	return append(slices.DeleteFunc(matches, match.isAddon), addons...), removed
}

// renameLine follows a line that has got another id, in all the rounds of its purchase.
func (r *record) renameLine(p Purchase, id string) Purchase {
	if p.Line == id {
		return p
	}
	for _, round := range r.purchasesWith(roundOf{r.ref, p.Line}) {
		round.Line = id
		r.purchases.put(round)
	}
	p.Line = id
	return p
}
