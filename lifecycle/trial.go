package lifecycle

import (
	"context"

	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// RequestTrial gives an address its one trial of a product. It returns nothing that would tell
// whether the address has had one, and no key: that goes only to the address, by e-mail.
func (s *Service) RequestTrial(ctx context.Context, productSlug, email, name string) error {
	email, err := customer.ParseEmail("email", email)
	if err != nil {
		return err
	}
	return s.Write(ctx, "trial request", func(tx *Tx) error {
		product := tx.Catalog.Product(productSlug)
		if product == nil || product.TrialDays == 0 {
			return license.Refuse(license.CodeTrialsDisabled, "This product offers no trial.")
		}
		// Only a signature of the address is kept here, so that erasing a customer earns no second trial.
		for _, spelling := range customer.Spellings(email) {
			taken, err := models.Find[models.Trial](tx.db.Where("product_id = ? AND email_hash = ?", product.ID, s.vault.Sign("trial", spelling)))
			if taken != nil || err != nil {
				return err
			}
		}
		trial := models.Trial{ProductID: product.ID, EmailHash: s.vault.Sign("trial", email)}
		if err := tx.db.Create(&trial).Error; err != nil {
			return err
		}
		owner, err := tx.guest(customer.Buyer{Email: email, Name: name})
		if err != nil {
			return err
		}
		ends := tx.Now.AddDate(0, 0, product.TrialDays)
		_, err = tx.issue(
			models.Entitlement{CustomerID: owner.ID, TrialEndsAt: &ends},
			license.Terms{Plan: product.Plan(""), Quantity: 1, ExpiresAt: &ends},
		)
		return err
	})
}
