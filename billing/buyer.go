package billing

import (
	"cmp"
	"slices"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// buyerCustomer finds or creates the buyer. Only someone who bought a license becomes a customer.
func (s *sale) buyerCustomer() (*models.Customer, error) {
	if s.customer != nil {
		return s.customer, nil
	}
	customer, err := s.Customer(s.buyer)
	if err != nil {
		return nil, err
	}
	if !customer.EmailFromAccount {
		account, err := load[Account](s.books, Ref(s.buyer.Account))
		if err == nil && account.row.Erased && s.buyer.Email != "" {
			err = s.DB.Model(&account.row).Update("erased", false).Error // they have come back to buy again
		}
		if err == nil && account.fact != nil {
			customer, err = s.Customer(account.fact.buyer())
		}
		if err != nil {
			return nil, err
		}
	}
	s.customer = &customer
	return s.customer, nil
}

// followBuyer takes in newer details of the buyer. When the shop corrects a guest's mistyped
// or missing address, the licenses that the sale created go to the right person.
func (s *sale) followBuyer(purchases []models.Purchase) error {
	if len(purchases) == 0 {
		return nil
	}
	var before models.Customer
	if err := s.DB.Take(&before, purchases[0].BuyerID).Error; err != nil {
		return err
	}
	email := customer.NormalEmail(s.buyer.Email)
	if before.Account != nil && *before.Account == s.buyer.Account {
		return s.RefreshCustomer(s.buyer)
	}
	if before.Account != nil || email == "" || email == before.Email {
		return nil
	}
	after, err := s.buyerCustomer()
	if err != nil {
		return err
	}
	for i, p := range purchases {
		if err := s.DB.Model(&purchases[i]).Update("buyer_id", after.ID).Error; err != nil {
			return err
		}
		owner, err := s.ownerOf(p.LicenseID)
		if err == nil && owner == before.ID && !p.ByAddress {
			err = s.HandOver(*p.LicenseID, after.ID)
		}
		if err == nil && p.ByAddress && owner != after.ID {
			err = s.Raise(lifecycle.Alert{
				Kind: AlertAddressCorrected, Subject: string(s.ref), LicenseID: p.LicenseID,
				Message: s.ref.Name() + " went to an existing license because of its e-mail address, which has since been changed. " +
					"If the buyer is someone else, issue them a license, and take the payment's time or seats off this one.",
			})
		}
		if err != nil {
			return err
		}
	}
	return s.Resolve(lifecycle.AlertNoAddress, subjectOf(before.ID))
}

func (b books) ownerOf(licenseID *int64) (int64, error) {
	var owner int64
	err := b.DB.Raw("SELECT customer_id FROM kb_entitlements WHERE id = ?", licenseID).Scan(&owner).Error
	return owner, err
}

// tie gives a purchase an existing license. Anyone can type any address at a checkout,
// so only the owner's own store account proves that the buyer may see the key.
func (b books) tie(p *models.Purchase, buyer *models.Customer, licenseID int64) error {
	owner, err := b.ownerOf(&licenseID)
	p.LicenseID, p.ByAddress = &licenseID, owner != buyer.ID || buyer.Account == nil
	return err
}

// ownedBy loads a product's licenses that are not cancelled, and belong to the
// customer or to anyone with the customer's address or the one given at the checkout.
func (b books) ownedBy(owner *models.Customer, typed string, product *catalog.Product) ([]models.License, error) {
	addresses := slices.DeleteFunc([]string{owner.Email, customer.NormalEmail(typed)}, func(address string) bool { return address == "" })
	query := b.DB.Table("kb_customers c").Joins("JOIN kb_entitlements e ON e.customer_id = c.id JOIN kb_licenses l ON l.id = e.id").Where("c.email IN ?", addresses)
	// Otherwise the address finds the customer too, and one index is much quicker than two.
	if owner.Email == "" {
		query = query.Or("c.id = ?", owner.ID)
	}
	var licenses []models.License
	// The rest is done in Go, so that the database starts from the few licenses of these owners.
	err := query.Select("l.*").Scan(&licenses).Error
	slices.SortFunc(licenses, func(a, b models.License) int { return cmp.Compare(a.ID, b.ID) })
	return slices.DeleteFunc(licenses, func(l models.License) bool { return l.ProductID != product.ID || l.Status == license.Cancelled }), err
}
