package rules

import (
	"fmt"
	"slices"
	"strings"

	"keybridge/billing/fact"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// Other license managers issue a key for each unit, and some a new one with each renewal.
// So an import can bring several keys for one line. This file shares a record's lines out among them.

// noteImports takes the imported licenses that name the record or one of its orders, cancelled ones last.
// Those that came in without an owner go to the buyer.
func (r *record) noteImports(all []*License) {
	all = append(keep(all, func(l *License) bool { return !l.cancelled() }), keep(all, (*License).cancelled)...)
	for _, l := range all {
		if r.subscription == nil || r.paysFor(l) || !slices.ContainsFunc(all, l.gaveWayTo) {
			r.imported = append(r.imported, l.ID)
		}
	}
	r.giveToBuyer(keep(all, r.needsOwner)...)
}

func (r *record) importedKeys() (keys []*License) {
	for _, id := range r.imported {
		keys = append(keys, r.licenses.get(id))
	}
	return keys
}

// paysFor reports whether any purchase of the record went to a license.
func (r *record) paysFor(l *License) bool {
	return hasSource(r.purchasesWith(onLicense(l.ID)), r.ref)
}

// gaveWayTo tells the key of a past term, in a system that issues a new one with each renewal.
func (l *License) gaveWayTo(later *License) bool {
	cameInExpired := l.Import.end().Before(l.Import.At)
	endsLater := later.Import.end().After(l.Import.end().Add(foreignSlack))
	return cameInExpired && endsLater && !later.cancelled() && l.Import.PlanID == later.Import.PlanID
}

// needsOwner is true of an imported license that nobody is known to own. An erased owner is not to be found again.
func (d decision) needsOwner(l *License) bool {
	owner := d.customers.get(l.OwnerID)
	return owner.Email == "" && owner.Account == nil && !l.OwnerErased
}

// giveToBuyer makes the buyer the owner of imported licenses. They have the keys already, so nobody is told.
func (r *record) giveToBuyer(licenses ...*License) {
	if len(licenses) == 0 || r.buyer.Email == "" && r.buyer.Account == "" {
		return
	}
	if buyer := r.customers.get(r.buyerCustomer()); buyer.Email != "" {
		for _, l := range licenses {
			r.handOver(l.ID, buyer.ID, license.Nobody)
		}
	}
}

// importedKeysByProduct counts the imported keys that can have a unit of a line.
func (r *record) importedKeysByProduct() map[int64]int {
	counts := map[int64]int{}
	for _, l := range r.importedKeys() {
		if r.extraPurchaseOf(l) == nil {
			counts[l.Plan.Product.ID]++
		}
	}
	return counts
}

// keysKeptFor counts the imported keys that a line of a plan has to leave to the lines after it. A key may hold all the units of its line.
func (r *record) keysKeptFor(later []fact.Line, plan *catalog.Plan) (keys int) {
	for _, l := range later {
		switch other := r.planOf(r.ref, l); {
		case other == nil, other.Addon, other.Product != plan.Product:
		case other == plan:
			keys += min(l.Quantity, 1)
		default:
			keys += min(l.Quantity, len(keep(r.importedKeys(), func(key *License) bool { return key.Import.PlanID == other.ID })))
		}
	}
	return keys
}

// partsSoFar counts the purchases that a line has been split into.
func (r *record) partsSoFar(whole fact.Line) int {
	return len(keep(r.known, func(p Purchase) bool { return p.Line == whole.ID || strings.HasPrefix(p.Line, whole.ID+"+") }))
}

// importedParts splits a line into a part for each of its imported keys.
func importedParts(whole fact.Line, keys int) (parts []line) {
	if keys < 2 {
		return []line{{Line: whole}}
	}
	for n := 1; n <= keys; n++ {
		parts = append(parts, partOf(whole, partID(whole.ID, n)))
	}
	parts[0].Quantity += whole.Quantity - keys // the units that have no key of their own
	return parts
}

// extraKeyLine starts the stored line id of the purchase of an extra key.
const extraKeyLine = "spare "

func isExtraKey(p Purchase) bool {
	return strings.HasPrefix(p.Line, extraKeyLine)
}

func (r *record) extraPurchaseOf(l *License) *Purchase {
	for _, p := range r.purchasesOf(r.ref) {
		if isExtraKey(p) && p.LicenseID == l.ID {
			return &p
		}
	}
	return nil
}

// matchExtraKeys is for an import that brought more keys than the record has units. Nothing says which of
// them the customer uses, so each extra key gets a purchase too, and is renewed and refunded with a line.
func (r *record) matchExtraKeys(turns map[int64]*importTurns) (matches []match, removed []Purchase) {
	count := len(keep(r.purchasesOf(r.ref), isExtraKey))
	for _, key := range r.importedKeys() {
		if key.cancelled() || !r.isExtra(key) {
			continue
		}
		known := r.extraPurchaseOf(key)
		whole := r.lineOfExtraKey(key, known)
		if whole == nil {
			if known != nil {
				removed = append(removed, *known)
			}
			continue
		}
		var part line
		if known != nil {
			part = partOf(*whole, known.Line)
		} else {
			count++
			part = partOf(*whole, fmt.Sprint(extraKeyLine, count))
		}
		part.turns = turns[key.ID]
		matches = append(matches, match{line: part, plan: r.planOf(r.ref, *whole), known: known})
	}
	return matches, removed
}

// isExtra reports whether an imported key has no unit of the record. One from which an admin has moved its purchase gets no other.
func (r *record) isExtra(key *License) bool {
	movedAway := slices.ContainsFunc(r.known, func(p Purchase) bool { return p.Reason == Moved })
	return r.extraPurchaseOf(key) != nil || !movedAway && !r.paysFor(key)
}

// lineOfExtraKey finds the line that an extra key follows. A subscription takes up no key of
// another plan, which is more likely that of another line of the order that began it.
func (r *record) lineOfExtraKey(key *License, known *Purchase) (found *fact.Line) {
	takesAnyPlan := known != nil || r.subscription == nil
	for _, l := range r.lines {
		switch plan := r.planOf(r.ref, l); {
		case l.Quantity < 1:
		case known != nil && l.Item() == known.Item:
			return &l
		case plan == nil, plan.Addon, plan.Product != key.Plan.Product:
		case plan.ID == key.Import.PlanID, found == nil && takesAnyPlan:
			found = &l
		}
	}
	return found
}
