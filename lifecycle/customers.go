package lifecycle

import (
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// guest finds or creates the customer who has an address and no account, and fills in the details that they lack.
func (tx *Tx) guest(buyer customer.Buyer) (models.Customer, error) {
	row, err := models.Find[models.Customer](tx.db.Where("guest_email IN ?", customer.Spellings(buyer.Email)).Order("id"))
	if err != nil {
		return models.Customer{}, err
	}
	if row == nil {
		row = new(models.Customer(customer.New(buyer)))
	}
	*row = models.Customer(customer.Customer(*row).With(buyer))
	err = tx.db.Save(row).Error
	return *row, err
}

// SaveCustomers stores customers whole. Those with an id above lastID are new.
func (tx *Tx) SaveCustomers(customers []customer.Customer, lastID int64) error {
	rows := make([]models.Customer, len(customers))
	for i, c := range customers {
		rows[i] = models.Customer(c)
	}
	return models.Put(tx.db, rows, func(row models.Customer) bool { return row.ID > lastID })
}

const handedOver = "Handed to another customer."

// handOver makes a license another customer's.
func (tx *Tx) handOver(why occasion, licenseID, customerID int64) error {
	handed := tx.db.Model(&models.Entitlement{}).
		Where("id = ? AND customer_id <> ?", licenseID, customerID).Update("customer_id", customerID)
	if handed.RowsAffected > 0 {
		tx.log(why, models.Event{LicenseID: licenseID, Type: license.EventChanged, Detail: handedOver})
	}
	return handed.Error
}

// IsHandOver reports whether an event is that of a license going to another customer.
func IsHandOver(event models.Event) bool {
	return event.Type == license.EventChanged && event.Detail == handedOver
}
