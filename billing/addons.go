package billing

import (
	"context"
	"slices"
	"strconv"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// placeAddon gives an add-on the license of its own order, else the buyer's only usable one. Otherwise an admin has to pick.
func (s *sale) placeAddon(p *models.Purchase) error {
	if p.Standing != models.Stands {
		return s.Resolve(AlertUnplacedAddon, subjectOf(p.ID))
	}
	product := s.Catalog.Plan(p.PlanID).Product
	own, err := s.boughtWith(*p, product)
	if err != nil {
		return err
	}
	if len(own) == 1 {
		p.LicenseID, p.ByAddress = own[0].LicenseID, own[0].ByAddress
		return s.Resolve(AlertUnplacedAddon, subjectOf(p.ID))
	}
	if len(own) == 0 && slices.ContainsFunc(s.recurring, func(plan *catalog.Plan) bool { return plan.Product == product && !plan.Addon }) {
		return nil // its license comes with the order's subscription
	}
	if len(own) == 0 {
		if err := s.placeWithBuyer(p, s.buyer.Email); err != nil || p.LicenseID != nil {
			return err
		}
	}
	return s.alertUnplacedAddon(*p)
}

// boughtWith loads the standing purchases of a product that came with an add-on.
func (s *sale) boughtWith(addon models.Purchase, product *catalog.Product) ([]models.Purchase, error) {
	sources := []Ref{s.ref}
	if s.subscription == nil {
		sources = append(sources, s.orders[0].subscriptions()...)
	}
	together := s.DB.Where("source IN ?", sources)
	if addon.BoughtIn != "" {
		together = s.DB.Where("source IN ? OR bought_in = ?", sources, addon.BoughtIn)
	}
	var purchases, fitting []models.Purchase
	if err := together.Where("addon_seats = 0 AND standing = ?", models.Stands).Find(&purchases).Error; err != nil {
		return nil, err
	}
	for _, p := range purchases {
		cancelled, err := s.isCancelled(p.LicenseID)
		if err != nil {
			return nil, err
		}
		if !cancelled && s.Catalog.Plan(p.PlanID).Product == product {
			fitting = append(fitting, p)
		}
	}
	return fitting, nil
}

// placeWithBuyer ties an add-on to its buyer's license, if exactly one was usable when it was paid.
func (b books) placeWithBuyer(p *models.Purchase, typed string) error {
	var buyer models.Customer
	if err := b.DB.Take(&buyer, p.BuyerID).Error; err != nil {
		return err
	}
	licenses, err := b.ownedBy(&buyer, typed, b.Catalog.Plan(p.PlanID).Product)
	licenses = slices.DeleteFunc(licenses, func(l models.License) bool { return l.Held || !endOf(l).Add(b.Grace()).After(p.PaidAt) })
	if len(licenses) != 1 {
		return err
	}
	if err := b.tie(p, &buyer, licenses[0].ID); err != nil {
		return err
	}
	return b.Resolve(AlertUnplacedAddon, subjectOf(p.ID))
}

// moveAddons gives the add-ons of a cancelled license, which are still paid for, to the license that replaces it.
func (b books) moveAddons(from, to *int64) error {
	moved := b.DB.Model(&models.Purchase{}).Where("license_id = ? AND addon_seats > 0 AND standing = ?", from, models.Stands).Update("license_id", to)
	if moved.RowsAffected == 0 {
		return moved.Error
	}
	return b.applyTerms(to, false)
}

// adoptAddons places the add-ons that were paid after a purchase, and only found no license because they arrived first.
func (s *sale) adoptAddons(base models.Purchase, plan *catalog.Plan) error {
	if !slices.ContainsFunc(plan.Product.Plans, func(plan *catalog.Plan) bool { return plan.Addon }) {
		return nil
	}
	// Mostly none waits, and this is much less work for the database than the next query.
	if one, err := models.Find[models.Purchase](s.DB.Select("id").Where("license_id IS NULL")); one == nil {
		return err
	}
	var waiting []models.Purchase
	err := s.DB.Where("license_id IS NULL AND standing = ? AND paid_at >= ?", models.Stands, base.PaidAt).
		Where("buyer_id IN (SELECT id FROM kb_customers WHERE id = ? OR email = ? AND email <> '')", base.BuyerID, s.customer.Email).
		Find(&waiting).Error
	if err != nil {
		return err
	}
	for _, old := range waiting {
		// One that came with this purchase is placed when its own order is worked out.
		if old.Source == base.Source || old.BoughtIn == base.BoughtIn || s.Catalog.Plan(old.PlanID).Product != plan.Product {
			continue
		}
		p := old
		if err := s.placeWithBuyer(&p, ""); err != nil {
			return err
		}
		if err := s.save(old, p, true); err != nil {
			return err
		}
	}
	return nil
}

// PlaceAddon gives the add-on that an alert is about to the license that an admin picked.
func PlaceAddon(ctx context.Context, licenses *lifecycle.Service, cause string, alertID, licenseID int64) error {
	return licenses.Write(ctx, cause, func(tx *lifecycle.Tx) error {
		b := books{Tx: tx}
		alert, err := models.Find[models.Alert](b.DB.Where("id = ? AND kind = ?", alertID, AlertUnplacedAddon))
		if err != nil {
			return err
		}
		if alert == nil {
			return license.Refuse(license.CodeNotFound, "Alert %d is not about an add-on that waits for a license.", alertID)
		}
		var old models.Purchase
		purchaseID, _ := strconv.ParseInt(alert.Subject, 10, 64)
		if err := b.DB.Take(&old, purchaseID).Error; err != nil {
			return err
		}
		product := b.Catalog.Plan(old.PlanID).Product
		l, err := models.Find[models.License](b.DB.Where("id = ? AND product_id = ? AND status <> ?", licenseID, product.ID, license.Cancelled))
		if err != nil {
			return err
		}
		if l == nil {
			return license.Refuse(license.CodeInvalidRequest, "license_id must be a license of %s that is not cancelled.", product.Slug)
		}
		var buyer models.Customer
		if err := b.DB.Take(&buyer, old.BuyerID).Error; err != nil {
			return err
		}
		p := old
		if err := b.tie(&p, &buyer, licenseID); err != nil {
			return err
		}
		if err := b.Resolve(AlertUnplacedAddon, alert.Subject); err != nil {
			return err
		}
		return b.save(old, p, true)
	})
}
