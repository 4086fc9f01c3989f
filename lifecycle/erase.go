package lifecycle

import (
	"context"

	"keybridge/models"
)

// Person is all the customers who have one address, and their licenses.
type Person struct {
	Customers []int64
	Accounts  []string // their store accounts
	Addresses []string // empty if they have none
	Licenses  []int64
}

// OwnerOf finds the person who owns a license.
func (s *Service) OwnerOf(ctx context.Context, licenseID int64) (Person, error) {
	record, err := s.Record(ctx, licenseID)
	if err != nil {
		return Person{}, err
	}
	db := s.db.Read(ctx)
	var person Person
	customers := []models.Customer{record.Customer}
	if email := record.Customer.Email; email != "" {
		person.Addresses = []string{email}
		if err := db.Where("email = ?", email).Find(&customers).Error; err != nil {
			return Person{}, err
		}
	}
	for _, customer := range customers {
		person.Customers = append(person.Customers, customer.ID)
		if customer.Account != nil {
			person.Accounts = append(person.Accounts, *customer.Account)
		}
	}
	err = db.Model(&models.Entitlement{}).Where("customer_id IN ?", person.Customers).Order("id").Pluck("id", &person.Licenses).Error
	return person, err
}

// Forget erases who a person is. Their licenses keep working, and so keep the names of their sites.
func (tx *Tx) Forget(person Person) error {
	err := tx.DB.Model(&models.Customer{}).Where("id IN ?", person.Customers).Updates(map[string]any{
		"guest_email": nil, "email": "", "email_from_account": false, "name": "", "organization": "", "organization_lower": "",
	}).Error
	if err != nil {
		return err
	}
	for _, id := range person.Licenses {
		l, err := tx.lock(id)
		if err != nil {
			return err
		}
		l.log(EventErased, "The owner's personal data was erased.")
	}
	return tx.DB.Model(&models.Activation{}).Where("license_id IN ?", person.Licenses).
		Updates(map[string]any{"ip": "", "user_agent": "", "fingerprint": ""}).Error
}
