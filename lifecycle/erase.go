package lifecycle

import (
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Person is all the customers who have one address, and their licenses.
type Person struct {
	Customers []int64
	Accounts  []string // their store accounts
	Addresses []string // each spelling; empty if they have none
	Former    []string // addresses that were corrected, which may be someone else's
	Licenses  []int64
}

// Forget erases who a person is. Their licenses keep working, and so keep the names of their sites.
func (tx *Tx) Forget(person Person) error {
	err := tx.db.Model(&models.Customer{}).Where("id IN ?", person.Customers).Updates(map[string]any{
		"guest_email": nil, "email": "", "email_from_account": false, "email_at": nil, "corrected_from": "",
		"name": "", "organization": "", "organization_lower": "",
	}).Error
	if err != nil {
		return err
	}
	if err := tx.db.Where("customer_id IN ?", person.Customers).Delete(&models.CustomerNote{}).Error; err != nil {
		return err
	}
	if err := tx.reindexCustomers(person.Customers...); err != nil {
		return err
	}
	for _, id := range person.Licenses {
		l, err := tx.lock(id)
		if err != nil {
			return err
		}
		l.log(license.EventErased, "The owner's personal data was erased.")
	}
	if err := tx.db.Where("license_id IN ?", person.Licenses).Delete(&models.RefusedSite{}).Error; err != nil {
		return err
	}
	return tx.db.Model(&models.Activation{}).Where("license_id IN ?", person.Licenses).
		Updates(map[string]any{"ip": "", "user_agent": "", "fingerprint": ""}).Error
}
