package lifecycle

import (
	"strconv"

	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// Customer finds or creates the buyer's customer, and brings their details up to date.
// Each account is a customer of its own, guests are one for each address, and a buyer with neither is always new.
func (tx *Tx) Customer(buyer customer.Buyer) (models.Customer, error) {
	row, err := tx.findCustomer(buyer)
	if err != nil {
		return models.Customer{}, err
	}
	if row == nil {
		row = new(models.Customer(customer.New(buyer)))
	}
	err = tx.updateCustomer(row, buyer)
	return *row, err
}

// RefreshCustomer brings the details of an account up to date, if it has bought anything.
func (tx *Tx) RefreshCustomer(buyer customer.Buyer) error {
	row, err := tx.findCustomer(buyer)
	if row == nil {
		return err
	}
	return tx.updateCustomer(row, buyer)
}

func (tx *Tx) findCustomer(buyer customer.Buyer) (*models.Customer, error) {
	if buyer.Account != "" {
		return models.Find[models.Customer](tx.DB.Where("account = ?", buyer.Account))
	}
	return models.Find[models.Customer](tx.DB.Where("guest_email = ?", customer.NormalEmail(buyer.Email)))
}

func (tx *Tx) updateCustomer(row *models.Customer, buyer customer.Buyer) error {
	before := *row
	*row = models.Customer(customer.Customer(before).With(buyer))
	if row.ID != 0 && *row == before {
		return nil
	}
	if row.ID != 0 && before.Email == "" && row.Email != "" {
		if err := tx.Resolve(AlertNoAddress, strconv.FormatInt(row.ID, 10)); err != nil {
			return err
		}
	}
	return tx.DB.Save(row).Error
}

const handedOver = "Handed to another customer."

// HandOver makes a license another customer's.
func (tx *Tx) HandOver(licenseID, customerID int64) error {
	handed := tx.DB.Model(&models.Entitlement{}).
		Where("id = ? AND customer_id <> ?", licenseID, customerID).Update("customer_id", customerID)
	if handed.RowsAffected > 0 {
		tx.log(models.Event{LicenseID: licenseID, Type: EventChanged, Detail: handedOver})
	}
	return handed.Error
}

// IsHandOver reports whether an event is the one that HandOver writes.
func IsHandOver(event models.Event) bool {
	return event.Type == EventChanged && event.Detail == handedOver
}
