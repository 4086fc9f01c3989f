package query

import (
	"context"

	"keybridge/lifecycle"
	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// OwnedBy reads the licenses of every customer with an address, newest first, with their whole keys.
func (r *Reader) OwnedBy(ctx context.Context, email string) ([]Record, error) {
	db := r.db.Read(ctx)
	var rows []models.License
	err := db.Raw(`SELECT l.* FROM kb_customers c JOIN kb_entitlements e ON e.customer_id = c.id JOIN kb_licenses l ON l.id = e.id
		WHERE c.email IN ? ORDER BY l.id DESC`, customer.Spellings(email)).Scan(&rows).Error
	if err != nil {
		return nil, err
	}
	records, err := r.records(db, rows...)
	for i := range records {
		if records[i].Key, err = r.licenses.Vault().Open(rows[i].KeySealed); err != nil {
			return nil, err
		}
	}
	return records, err
}

// OwnerOf finds the person who owns a license.
func (r *Reader) OwnerOf(ctx context.Context, licenseID int64) (lifecycle.Person, error) {
	record, err := r.Record(ctx, licenseID)
	if err != nil {
		return lifecycle.Person{}, err
	}
	db := r.db.Read(ctx)
	var person lifecycle.Person
	customers := []models.Customer{record.Customer}
	if email := record.Customer.Email; email != "" {
		person.Addresses = customer.Spellings(email)
		if err := db.Where("email IN ?", person.Addresses).Find(&customers).Error; err != nil {
			return lifecycle.Person{}, err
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
