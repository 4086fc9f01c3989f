package lifecycle

import (
	"maps"
	"slices"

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
		row = new(models.Customer(customer.New(buyer).With(buyer)))
		err = tx.db.Create(row).Error
		return *row, err
	}
	known := customer.Customer(*row).With(buyer)
	return models.Customer(known), tx.SaveCustomers([]customer.Customer{known}, known.ID)
}

// SaveCustomers stores customers whole. Those with an id above lastID are new.
func (tx *Tx) SaveCustomers(customers []customer.Customer, lastID int64) error {
	rows := make([]models.Customer, len(customers))
	known := map[int64]models.Customer{}
	for i, c := range customers {
		if rows[i] = models.Customer(c); c.ID <= lastID {
			known[c.ID] = rows[i]
		}
	}
	renamed, err := tx.renamedAmong(known)
	if err != nil {
		return err
	}
	if err := models.Put(tx.db, rows, func(row models.Customer) bool { return row.ID > lastID }); err != nil {
		return err
	}
	return tx.reindexCustomers(renamed...)
}

// renamedAmong finds the customers who are stored under other words. Most orders change none, and an agency has many licenses.
func (tx *Tx) renamedAmong(customers map[int64]models.Customer) (renamed []int64, err error) {
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(customers)), indexChunk) {
		var stored []models.Customer
		if err := tx.db.Select("id", "name", "organization", "email").Where("id IN ?", ids).Find(&stored).Error; err != nil {
			return nil, err
		}
		for _, old := range stored {
			if c := customers[old.ID]; c.Name != old.Name || c.Organization != old.Organization || c.Email != old.Email {
				renamed = append(renamed, c.ID)
			}
		}
	}
	return renamed, nil
}
