package billing

import (
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// open makes a line's purchase, and ties it to a license for good.
// before is the line's earlier purchase, whose license has been cancelled.
func (s *sale) open(line Line, plan *catalog.Plan, grant Grant, before *models.Purchase) error {
	if plan == nil {
		return nil
	}
	key := s.takeTie(plan)
	if key == nil && grant.Standing != models.Stands {
		return nil
	}
	buyer, err := s.buyerCustomer()
	if err != nil {
		return err
	}
	p := models.Purchase{Source: string(s.ref), Line: line.ID, BoughtIn: string(s.boughtIn), BuyerID: buyer.ID}
	s.takePlan(&p, line, plan)
	grant.fill(&p)
	if before != nil {
		p.Round = before.Round + 1
	}
	if key != nil {
		return s.continueTied(p, key)
	}
	owned, err := s.ownedBy(buyer, s.buyer.Email, plan.Product)
	if err != nil {
		return err
	}
	imported, err := s.countedByImport(p, plan, owned)
	if err != nil {
		return err
	}
	if imported == nil {
		return s.place(p, line, before, owned)
	}
	if err := s.tie(&p, buyer, imported.LicenseID); err != nil {
		return err
	}
	return s.continueImported(p, *imported)
}

// place finds or issues the license of a new purchase. owned is what its buyer has of the product.
func (s *sale) place(p models.Purchase, line Line, before *models.Purchase, owned []models.License) error {
	plan, buyer := s.Catalog.Plan(p.PlanID), s.customer
	s.Quiet = before == nil && s.row.FirstSeenAt.Sub(p.PaidAt) > oldNews

	if !plan.Addon {
		if err := s.findLicense(&p, line, plan, owned); err != nil {
			return err
		}
	}
	issued := p.LicenseID == nil && !plan.Addon
	if issued {
		entitlement := models.Entitlement{CustomerID: buyer.ID}
		id, err := s.Issue(entitlement, termsOf(entitlement, []models.Purchase{p}, s.Catalog))
		if err != nil {
			return err
		}
		p.LicenseID = &id
	}
	if err := s.create(&p); err != nil {
		return err
	}
	if err := s.queueNote(p); err != nil {
		return err
	}

	if plan.Addon {
		unplaced := p
		if err := s.placeAddon(&p); err != nil {
			return err
		}
		return s.save(unplaced, p, true)
	}
	if !issued {
		if err := s.applyTerms(p.LicenseID, true); err != nil {
			return err
		}
	}
	if err := s.alertNoAddress(buyer, p); err != nil {
		return err
	}
	if before != nil {
		if err := s.moveAddons(before.LicenseID, p.LicenseID); err != nil {
			return err
		}
	}
	return s.adoptAddons(p, plan)
}
