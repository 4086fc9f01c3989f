package billing

import (
	"context"
	"fmt"
	"slices"

	"keybridge/lifecycle"
	"keybridge/models"
)

// tied is an imported license that names this sale, or one of its orders.
type tied struct {
	models.License
	Taken bool // one of this sale's lines has it already
}

func (s *sale) loadTies() error {
	refs := []Ref{s.ref, s.boughtIn}
	for _, o := range s.orders {
		refs = append(refs, o.Ref)
	}
	return s.DB.Raw(`SELECT l.*, EXISTS (SELECT 1 FROM kb_purchases p WHERE p.license_id = l.id AND p.source = ?) AS taken
		FROM kb_licenses l JOIN (SELECT DISTINCT license_id FROM kb_ties WHERE ref IN ?) t ON t.license_id = l.id ORDER BY l.id`,
		s.ref, union(refs, nil)).Scan(&s.ties).Error
}

// splitByTies gives a line a part for each of its imported licenses, because other systems issue a key for each unit.
func (s *sale) splitByTies(lines []Line) (split []Line) {
	keys := map[int64]int{} // how many of each product are left for the lines to come
	for _, license := range s.ties {
		keys[license.ProductID]++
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
		for n := range parts {
			part := line
			part.Quantity, part.whole = 1, &lines[i]
			if n > 0 {
				part.ID = fmt.Sprintf("%s+%d", line.ID, n)
			}
			split = append(split, part)
		}
	}
	return split
}

// takeTie gives the next imported license of a plan's product that no line has yet, if there is one.
func (s *sale) takeTie(plan *lifecycle.Plan) *models.License {
	fits := func(t tied) bool { return !t.Taken && !plan.Addon && t.ProductID == plan.Product.ID }
	i := slices.IndexFunc(s.ties, func(t tied) bool { return fits(t) && t.PlanID == plan.ID })
	if i < 0 {
		i = slices.IndexFunc(s.ties, fits)
	}
	if i < 0 {
		return nil
	}
	s.ties[i].Taken = true
	return &s.ties[i].License
}

// continueImported puts a purchase behind an imported license. The customer has the key already, and hears nothing.
func (s *sale) continueImported(p models.Purchase, license *models.License) error {
	s.Quiet, s.Silent = true, true
	defer func() { s.Silent = false }()
	var e models.Entitlement
	var owner models.Customer
	if err := s.DB.Take(&e, license.ID).Error; err != nil {
		return err
	}
	if err := s.DB.Take(&owner, e.CustomerID).Error; err != nil {
		return err
	}
	if owner.Account == nil && s.customer.Email != "" && (owner.Email == "" || owner.Email == s.customer.Email && s.customer.Account != nil) {
		if err := s.HandOver(license.ID, s.customer.ID); err != nil {
			return err
		}
	}
	// The imported expiry and plan count as an admin's.
	p.LicenseID, p.PlanOverruled, p.OverruledThrough = &license.ID, true, new(endOf(*license))
	if err := s.DB.Create(&p).Error; err != nil {
		return err
	}
	if err := s.notePayments(p); err != nil {
		return err
	}
	if err := s.RestOnPayments(license.ID); err != nil {
		return err
	}
	return s.applyTerms(p.LicenseID, false)
}

// countedByImport finds the buyer's imported license whose expiry already holds a one-off renewal.
// An import names only one order of a license, and the others must not become licenses of their own, or add their time twice.
func (s *sale) countedByImport(p models.Purchase, product *lifecycle.Product) (*models.License, error) {
	if s.subscription != nil {
		return nil, nil
	}
	licenses, err := s.licensesOf(s.customer, s.buyer.Email, product)
	for _, l := range licenses {
		var chain []models.Purchase
		err := s.DB.Where("license_id = ? AND addon_seats = 0 AND standing = ?", l.ID, models.Stands).
			Where("EXISTS (SELECT 1 FROM kb_ties WHERE license_id = ?)", l.ID).Find(&chain).Error
		if err != nil {
			return nil, err
		}
		if len(chain) == 0 || l.ExpiresAt == nil || slices.ContainsFunc(chain, func(c models.Purchase) bool { return c.Source == p.Source || c.OverruledThrough == nil }) {
			continue
		}
		chain = append(chain, p)
		for i := range chain {
			chain[i].OverruledThrough = nil
		}
		slices.SortFunc(chain, func(a, b models.Purchase) int { return a.PaidAt.Compare(b.PaidAt) })
		// Other systems end a term at midnight in the shop's zone.
		if s.Now.Sub(p.PaidAt) > oldNews && !expiry(models.Entitlement{}, chain, true).After(l.ExpiresAt.Add(2*day)) {
			return &l, nil
		}
	}
	return nil, err
}

// ReadOwners reads from the store the orders of imported licenses that have no owner yet. progress is told of each.
func (s *Service) ReadOwners(ctx context.Context, progress func()) error {
	for after := Ref(""); ; {
		var refs []Ref
		err := s.db.Read(ctx).Raw(`SELECT DISTINCT t.ref FROM kb_ties t JOIN kb_entitlements e ON e.id = t.license_id
			JOIN kb_customers c ON c.id = e.customer_id
			WHERE t.ref > ? AND c.email = '' AND NOT EXISTS (SELECT 1 FROM kb_purchases p WHERE p.license_id = e.id)
			ORDER BY t.ref LIMIT 200`, after).Scan(&refs).Error
		if len(refs) == 0 {
			return err
		}
		for _, after = range refs {
			if store := s.stores[after.Store()]; store == nil || !store.Online() {
				continue
			}
			if err := s.reread(ctx, after); err != nil {
				return fmt.Errorf("%s: %w", after.Name(), err)
			}
			progress()
		}
	}
}
