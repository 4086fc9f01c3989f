package lifecycle

import (
	"keybridge/lifecycle/customer"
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
