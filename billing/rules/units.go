package rules

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"keybridge/billing/fact"
	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// With "quantity: keys" on a product, each unit of a line is a purchase, and has a license of its own.

// maxKeys bounds the keys of one line. The first key gets the seats of the units beyond that.
const maxKeys = 1000

// unitsOrWhole splits a line into units if it was sold that way. What the product says counts only for a line that has no purchase yet.
func (r *record) unitsOrWhole(whole fact.Line, product *catalog.Product, all knownPurchases) []line {
	known := all.ofLine(whole, product)
	byUnit := map[int]Purchase{}
	for _, p := range known {
		if p.Unit > 0 {
			byUnit[p.Unit] = p
		}
	}
	sellsKeys := product != nil && product.Quantity == config.QuantityKeys
	if len(byUnit) == 0 && (len(known) > 0 || !sellsKeys) {
		return []line{{Line: whole}}
	}

	count := min(whole.Quantity, maxKeys)
	units := slices.Collect(maps.Keys(byUnit))
	for n := 1; len(units) < count; n++ {
		if _, taken := byUnit[n]; !taken {
			units = append(units, n)
		}
	}
	running := slices.ContainsFunc(known, func(p Purchase) bool { return p.Running && p.stands() })
	slices.SortFunc(units, func(a, b int) int {
		return cmp.Or(cmp.Compare(r.worthOf(byUnit[a], running), r.worthOf(byUnit[b], running)), cmp.Compare(b, a))
	})

	var parts []line
	for turn, unit := range units[len(units)-count:] {
		part := partOf(whole, partID(whole.ID, unit))
		part.unit, part.turn, part.Replaces = unit, turn, cmp.Or(byUnit[unit].Line, partID(whole.Replaces, unit))
		parts = append(parts, part)
	}
	slices.SortFunc(parts, func(a, b line) int { return cmp.Compare(a.unit, b.unit) })
	if count > 0 {
		parts[0].Quantity += whole.Quantity - count
	}
	return parts
}

// How much a customer would miss the key of a unit. The least missed is given up first, and of equals the last.
const (
	givenUp = iota
	noKey
	unusable // only an imported key is told apart so
	unused
	inUse
)

// worthOf takes the zero Purchase for a unit that has none. othersRun says that its line's subscription goes on.
func (r *record) worthOf(p Purchase, othersRun bool) int {
	lostTime := p.fromSubscription() && p.FurthestThrough != nil && p.PaidThrough.Before(*p.FurthestThrough)
	switch {
	case p.ID == 0:
		return noKey
	case !p.stands(), lostTime, othersRun && !p.Running:
		return givenUp
	case p.LicenseID == 0, r.isCancelled(p.LicenseID):
		return noKey
	case r.licenses.get(p.LicenseID).HasSites:
		return inUse
	}
	return unused
}

// knownPurchases are those that a record had at the start.
type knownPurchases struct {
	byLine   map[string][]Purchase
	lineless map[*catalog.Product][]Purchase // their lines are gone, and they are no add-ons
}

func (r *record) knownByLine() knownPurchases {
	known, hasLine := knownPurchases{byLine: map[string][]Purchase{}, lineless: map[*catalog.Product][]Purchase{}}, map[string]bool{}
	for _, l := range r.lines {
		hasLine[l.ID] = true
	}
	for _, p := range r.known {
		id := p.lineID()
		known.byLine[id] = append(known.byLine[id], p)
		if !hasLine[id] && !p.isAddon() {
			known.lineless[r.productOf(p)] = append(known.lineless[r.productOf(p)], p)
		}
	}
	return known
}

// ofLine finds the purchases of a line, or of the line that it has replaced, oldest first.
func (k knownPurchases) ofLine(l fact.Line, product *catalog.Product) []Purchase {
	own := slices.Concat(k.byLine[l.ID], k.byLine[l.Replaces])
	if len(own) == 0 {
		return k.lineless[product]
	}
	slices.SortFunc(own, func(a, b Purchase) int { return cmp.Compare(a.ID, b.ID) })
	return own
}

// lineID is the id of the purchase's line in the store.
func (p Purchase) lineID() string {
	return strings.TrimSuffix(p.Line, partID("", p.Unit))
}
