package rules

import (
	"cmp"
	"slices"

	"keybridge/billing/fact"
)

// This file takes a refund of some of a line's units to its several imported keys. Nothing says which key a unit was, nor whether
// the other system has acted on that refund already. So what looks given up counts first, and is not taken a second time.

// importTurns says how many other units of its line are given up before those of an imported key.
type importTurns struct {
	key    int
	spares int // the units that have no key of their own
}

func (t importTurns) unitsLost(refunded, quantity int) int {
	lost := min(max(refunded-t.spares, 0), quantity-1)
	if t.key < refunded {
		lost++
	}
	return lost
}

// importedUnit is one of the keys that a refunded unit of a line can be.
type importedUnit struct {
	worth int
	turns *importTurns
}

// giveTurns settles the order in which each line gives up its imported keys. It notes that in the matches,
// and returns it for the extra keys, by license.
func (r *record) giveTurns(matches []match) (ofExtraKeys map[int64]*importTurns) {
	if len(r.imported) == 0 {
		return nil
	}
	byLine, spares, free := map[string][]importedUnit{}, map[string]int{}, r.importedKeys()
	add := func(whole *fact.Line, key *License, known *Purchase) *importTurns {
		unit := importedUnit{worth: r.worthOfImported(key, known), turns: &importTurns{}}
		byLine[whole.ID] = append(byLine[whole.ID], unit)
		return unit.turns
	}
	for i, m := range matches {
		var key *License
		if m.known != nil {
			key = r.licenses.get(m.known.LicenseID)
		} else if m.plan != nil {
			key = r.nextKeyOf(free, m.plan)
			free = keep(free, func(l *License) bool { return l != key })
		}
		if whole := m.line.whole; whole != nil && m.line.unit == 0 {
			matches[i].line.turns = add(whole, key, m.known)
			spares[whole.ID] += m.line.Quantity - 1
		}
	}
	ofExtraKeys = map[int64]*importTurns{}
	for _, key := range keep(free, r.isExtra) {
		known := r.extraPurchaseOf(key)
		if whole := r.lineOfExtraKey(key, known); whole != nil && byLine[whole.ID] != nil {
			ofExtraKeys[key.ID] = add(whole, key, known)
		}
	}
	for id, units := range byLine {
		putInTurn(units, spares[id])
	}
	return ofExtraKeys
}

// putInTurn starts with the keys that refunds have taken already, so that a choice stays made.
// Then come the spare units, which cost no key, and then the least missed keys, of equals the last.
func putInTurn(units []importedUnit, spares int) {
	slices.Reverse(units)
	slices.SortStableFunc(units, func(a, b importedUnit) int { return cmp.Compare(a.worth, b.worth) })
	taken := len(keep(units, func(u importedUnit) bool { return u.worth == givenUp }))
	for turn, unit := range units {
		if turn >= taken {
			turn += spares
		}
		*unit.turns = importTurns{key: turn, spares: taken}
	}
}

// worthOfImported is worthOf for a key that may have no purchase yet.
func (r *record) worthOfImported(key *License, known *Purchase) int {
	switch {
	case known != nil && r.worthOf(*known, false) == givenUp:
		return givenUp
	case key == nil, key.cancelled():
		return noKey
	case key.AdminHold:
		return unusable
	case key.HasSites:
		return inUse
	}
	return unused
}
