package billing

import (
	"reflect"
	"slices"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// purchasesOf loads the latest round of each of a source's purchases.
func (b books) purchasesOf(source Ref) ([]models.Purchase, error) {
	var all []models.Purchase
	err := b.DB.Where("source = ?", source).Order("id").Find(&all).Error
	return slices.DeleteFunc(slices.Clone(all), func(p models.Purchase) bool {
		return slices.ContainsFunc(all, func(later models.Purchase) bool { return later.Line == p.Line && later.Round > p.Round })
	}), err
}

// save stores a purchase that has changed, and moves its license.
func (b books) save(old, p models.Purchase, newPayment bool) error {
	if reflect.DeepEqual(old, p) {
		return nil
	}
	if err := b.DB.Save(&p).Error; err != nil {
		return err
	}
	return b.applyTerms(p.LicenseID, newPayment)
}

// applyTerms moves a license to what its purchases grant.
func (b books) applyTerms(licenseID *int64, newPayment bool) error {
	if licenseID == nil {
		return nil
	}
	var entitlement models.Entitlement
	if err := b.DB.Take(&entitlement, *licenseID).Error; err != nil {
		return err
	}
	var purchases []models.Purchase
	if err := b.DB.Where("license_id = ?", *licenseID).Order("id").Find(&purchases).Error; err != nil {
		return err
	}
	terms := termsOf(entitlement, purchases, b.Catalog)
	if err := b.respectImport(&terms, entitlement, purchases); err != nil {
		return err
	}
	return b.Apply(*licenseID, terms, newPayment)
}

func (b books) isCancelled(licenseID *int64) (bool, error) {
	if licenseID == nil {
		return false, nil
	}
	row, err := models.Find[models.License](b.DB.Select("id").Where("id = ? AND status = ?", *licenseID, license.Cancelled))
	return row != nil, err
}
