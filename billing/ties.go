package billing

import (
	"fmt"
	"slices"
	"strings"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// tied is an imported license that names this sale, or one of its orders.
type tied struct {
	models.Import
	ProductID   int64
	Cancelled   bool
	NeedsOwner  bool
	Provisional bool // its owner is a guest who was only read from an order, which the shop may have corrected since
	Taken       bool // one of this sale's purchases has it already
}

func (s *sale) loadTies() error {
	refs := []Ref{s.ref, s.boughtIn}
	for _, o := range s.orders {
		refs = append(refs, o.Ref)
	}
	var ids []int64
	if err := s.DB.Model(&models.Tie{}).Where("ref IN ?", union(refs, nil)).Pluck("license_id", &ids).Error; len(ids) == 0 {
		return err
	}
	var all []tied
	err := s.DB.Raw(`SELECT i.*, l.product_id, l.status = ? AS cancelled, `+needsOwner+` AS needs_owner,
			e.granted AND c.account IS NULL AND c.email <> '' AS provisional,
			EXISTS (SELECT 1 FROM kb_purchases p WHERE p.license_id = l.id AND p.source = ?) AS taken
		FROM kb_imports i JOIN kb_licenses l ON l.id = i.license_id JOIN kb_entitlements e ON e.id = l.id JOIN kb_customers c ON c.id = e.customer_id
		WHERE i.license_id IN ? ORDER BY cancelled, l.id`, license.Cancelled, s.ref, ids).Scan(&all).Error
	if err != nil {
		return err
	}
	var ownerless []int64
	for _, key := range all {
		if key.NeedsOwner {
			ownerless = append(ownerless, key.LicenseID)
		}
		if key.Taken || s.subscription == nil || !slices.ContainsFunc(all, key.gaveWayTo) {
			s.ties = append(s.ties, key)
		}
	}
	return s.giveToBuyer(ownerless)
}

// gaveWayTo tells the key of a past term, in a system that issues a new one with each renewal.
func (t tied) gaveWayTo(later tied) bool {
	return t.PlanID == later.PlanID && !later.Cancelled && importedEnd(t.Import).Before(t.ImportedAt) &&
		importedEnd(later.Import).After(importedEnd(t.Import).Add(foreignSlack))
}

// splitByTies gives a line a part for each of its imported licenses, because other systems issue a key for each unit.
func (s *sale) splitByTies(lines []Line, spares []models.Purchase) (split []Line) {
	keys := map[int64]int{} // how many of each product are left for the lines to come
	for _, key := range s.ties {
		if !slices.ContainsFunc(spares, key.restsOn) {
			keys[key.ProductID]++
		}
	}
	for i, line := range lines {
		plan := s.planOf(s.ref, line)
		if plan == nil || plan.Addon {
			split = append(split, line)
			continue
		}
		parts := min(keys[plan.Product.ID], line.Quantity)
		if keys[plan.Product.ID] -= parts; parts < 2 {
			split = append(split, line)
			continue
		}
		first := partOf(&lines[i], line.ID)
		first.Quantity += line.Quantity - parts // the units that have no key of their own
		split = append(split, first)
		for n := 1; n < parts; n++ {
			split = append(split, partOf(&lines[i], fmt.Sprintf("%s+%d", line.ID, n)))
		}
	}
	return split
}

func partOf(whole *Line, id string) Line {
	part := *whole
	part.ID, part.Quantity, part.whole = id, 1, whole
	return part
}

func (t tied) restsOn(p models.Purchase) bool {
	return p.LicenseID != nil && *p.LicenseID == t.LicenseID
}

// spareLine starts the line ids of spare purchases, which are those of the keys that a sale has beyond its units.
const spareLine = "spare "

func isSpare(p models.Purchase) bool {
	return strings.HasPrefix(p.Line, spareLine)
}

// matchSpares has each key that got no unit follow a line all the same, because any of them may be the one in use.
func (s *sale) matchSpares(lines []Line, spares []models.Purchase) (pairs []pair, orphans []*models.Purchase) {
	count := len(spares)
	for _, key := range s.ties {
		var purchase *models.Purchase
		if i := slices.IndexFunc(spares, key.restsOn); i >= 0 {
			purchase = &spares[i]
		}
		if key.Cancelled || key.Taken && purchase == nil {
			continue
		}
		switch line := s.lineToFollow(lines, key, purchase); {
		case line != nil && purchase != nil:
			pairs = append(pairs, pair{partOf(line, purchase.Line), s.planOf(s.ref, *line), purchase})
		case line != nil:
			count++
			pairs = append(pairs, pair{line: partOf(line, fmt.Sprint(spareLine, count)), plan: s.planOf(s.ref, *line)})
		case purchase != nil:
			orphans = append(orphans, purchase)
		}
	}
	return pairs, orphans
}

// lineToFollow finds the line of a spare key. A subscription takes up no key of
// another plan, which is more likely that of another line of the order that began it.
func (s *sale) lineToFollow(lines []Line, key tied, spare *models.Purchase) (found *Line) {
	for i, line := range lines {
		switch plan := s.planOf(s.ref, line); {
		case line.Quantity < 1:
		case spare != nil && line.Items[0] == spare.Item:
			return &lines[i]
		case plan == nil || plan.Addon || plan.Product.ID != key.ProductID:
		case plan.ID == key.PlanID, found == nil && (spare != nil || s.subscription == nil):
			found = &lines[i]
		}
	}
	return found
}

// takeTie gives the next imported license of a plan's product that no line has yet, if there is one.
func (s *sale) takeTie(plan *catalog.Plan) *tied {
	fits := func(t tied) bool { return !t.Taken && !plan.Addon && t.ProductID == plan.Product.ID }
	i := slices.IndexFunc(s.ties, func(t tied) bool { return fits(t) && t.PlanID == plan.ID })
	if i < 0 {
		i = slices.IndexFunc(s.ties, fits)
	}
	if i < 0 {
		return nil
	}
	s.ties[i].Taken = true
	return &s.ties[i]
}

// continueTied puts a purchase behind the imported license that names it.
func (s *sale) continueTied(p models.Purchase, key *tied) error {
	// A file that names an owner may name an order which someone else paid under that address.
	p.LicenseID, p.ByAddress = &key.LicenseID, !key.Ownerless
	if key.Ownerless && key.Provisional {
		if err := s.giveToBuyer([]int64{key.LicenseID}); err != nil {
			return err
		}
	}
	if err := s.RestOnPayments(key.LicenseID); err != nil {
		return err
	}
	return s.continueImported(p, key.Import)
}

// continueImported stores a purchase that its license came in with. The customer has the key already, and hears nothing.
func (s *sale) continueImported(p models.Purchase, imported models.Import) error {
	s.Quiet, s.Silent = true, true
	defer func() { s.Silent = false }()
	// The imported expiry and plan count as an admin's.
	p.PlanOverruled, p.OverruledThrough = true, new(importedEnd(imported))
	if err := s.create(&p); err != nil {
		return err
	}
	return s.applyTerms(p.LicenseID, false)
}
