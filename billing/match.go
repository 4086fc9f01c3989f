package billing

import (
	"slices"

	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// pair is a line with the plan that it maps to and the purchase that it was before. Either may be nil.
type pair struct {
	line     Line
	plan     *catalog.Plan
	purchase *models.Purchase
}

func (p pair) isAddon() bool {
	return p.plan != nil && p.plan.Addon
}

// match finds each line's purchase, and the purchases whose line is gone. A switch replaces a line,
// and the store soon forgets which one, so the surer signs are tried before the weaker.
// Add-ons come last, so that they find the license of their own order.
func (s *sale) match(lines []Line, purchases []models.Purchase) (pairs []pair, orphans []*models.Purchase) {
	for _, line := range lines {
		pairs = append(pairs, pair{line: line, plan: s.planOf(s.ref, line)})
	}
	for i := range purchases {
		orphans = append(orphans, &purchases[i])
	}
	sameKind := func(pair pair, p *models.Purchase) bool {
		return pair.plan != nil && pair.plan.Addon == (p.AddonSeats > 0)
	}
	signs := []func(pair, *models.Purchase) bool{
		func(pair pair, p *models.Purchase) bool { return p.Line == pair.line.ID },
		func(pair pair, p *models.Purchase) bool { return p.Line == pair.line.Replaces },
		func(pair pair, p *models.Purchase) bool { return p.Item == pair.line.Items[0] },
		func(pair pair, p *models.Purchase) bool {
			return sameKind(pair, p) && s.Catalog.Plan(p.PlanID).Product == pair.plan.Product
		},
		func(pair pair, p *models.Purchase) bool { return sameKind(pair, p) && p.Running && len(orphans) == 1 },
	}
	for _, sign := range signs {
		for i, pair := range pairs {
			found := slices.IndexFunc(orphans, func(p *models.Purchase) bool { return pair.purchase == nil && sign(pair, p) })
			if found >= 0 {
				pairs[i].purchase = orphans[found]
				orphans = slices.Delete(orphans, found, found+1)
			}
		}
	}
	addons := slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return !p.isAddon() })
	return append(slices.DeleteFunc(pairs, pair.isAddon), addons...), orphans
}
