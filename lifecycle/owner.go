package lifecycle

import (
	"context"
	"strconv"

	"gorm.io/gorm"

	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// HandOver gives a license to someone else, for an admin. Nothing of its former owner goes along.
func (s *Service) HandOver(ctx context.Context, cause string, id int64, to customer.Buyer) (err error) {
	if to.Email, err = customer.ParseEmail("email", to.Email); err != nil {
		return err
	}
	return s.Write(ctx, cause, func(tx *Tx) error {
		l, err := tx.lock(id)
		if err != nil {
			return err
		}
		if err := l.beginTerm(); err != nil {
			return err
		}
		owner, err := tx.ownerOf(id)
		if err != nil || customer.SameAddress(owner.Email, to.Email) {
			return err
		}
		return tx.giveToGuest(id, owner, to, handedOver)
	})
}

// editAddress corrects the owner's address. Their name, organization and store account stay.
func (l *locked) editAddress(edit Edit) error {
	if edit.Email == "" {
		return nil
	}
	email, err := customer.ParseEmail("email", edit.Email)
	if err != nil {
		return err
	}
	owner, err := l.tx.ownerOf(l.ID)
	switch {
	case err != nil, customer.SameAddress(owner.Email, email):
		return err
	case owner.Account != nil:
		return l.correctAccount(owner, email)
	}
	// The mistyped address may be a stranger's, so the other licenses of that guest stay.
	return l.tx.giveToGuest(l.ID, owner, customer.Buyer{Email: email, Name: owner.Name, Organization: owner.Organization}, addressCorrected)
}

// correctAccount changes the address for all the account's licenses. Only this one's key is mailed.
func (l *locked) correctAccount(owner models.Customer, email string) error {
	if err := l.tx.SaveCustomers([]customer.Customer{customer.Customer(owner).Corrected(email)}, owner.ID); err != nil {
		return err
	}
	var ids []int64
	if err := l.tx.db.Model(&models.Entitlement{}).Where("customer_id = ?", owner.ID).Order("id").Pluck("id", &ids).Error; err != nil {
		return err
	}
	for _, id := range ids {
		why := l.why
		if id != l.ID {
			why.tell = license.WebhooksOnly
		}
		l.tx.log(why, models.Event{LicenseID: id, Type: license.EventChanged, Detail: addressCorrected})
	}
	return l.tx.Resolve(noAddress(owner))
}

// giveToGuest makes a license that of the guest whom an admin names. what starts the entry in its history.
func (tx *Tx) giveToGuest(licenseID int64, from models.Customer, to customer.Buyer, what string) error {
	guest, err := tx.guest(to)
	if err != nil {
		return err
	}
	// From now on the owner is not the order's to say.
	if err := tx.db.Model(&models.Import{}).Where("license_id = ?", licenseID).Update("ownerless", false).Error; err != nil {
		return err
	}
	if err := tx.setOwner(tx.why, licenseID, from.ID, guest.ID, what); err != nil {
		return err
	}
	return tx.passOnNoAddress(from, licenseID)
}

// handOver makes a license another customer's, as billing has decided.
func (tx *Tx) handOver(why occasion, licenseID, customerID int64) error {
	owner, err := tx.ownerOf(licenseID)
	if err != nil || owner.ID == customerID {
		return err
	}
	return tx.setOwner(why, licenseID, owner.ID, customerID, handedOver)
}

func (tx *Tx) setOwner(why occasion, licenseID, fromID, toID int64, what string) error {
	tx.log(why, models.Event{LicenseID: licenseID, Type: license.EventChanged, Detail: what + Owners{From: fromID, To: toID}.text()})
	return tx.storeOwner(licenseID, toID)
}

// storeOwner also keeps anyone else from claiming a deal's key.
func (tx *Tx) storeOwner(licenseID, customerID int64) error {
	if err := tx.db.Model(&models.DealKey{LicenseID: licenseID}).Update("claimed", true).Error; err != nil {
		return err
	}
	if err := tx.db.Model(&models.Entitlement{ID: licenseID}).Update("customer_id", customerID).Error; err != nil {
		return err
	}
	if err := tx.resolvePaidUnclaimed(licenseID); err != nil {
		return err
	}
	return tx.reindexOwners(licenseID)
}

func (tx *Tx) ownerOf(licenseID int64) (owner models.Customer, err error) {
	err = tx.db.Where("id = (SELECT customer_id FROM kb_entitlements WHERE id = ?)", licenseID).Take(&owner).Error
	return owner, err
}

func noAddress(c models.Customer) alert.Key {
	return alert.Key{Kind: alert.NoAddress, Subject: strconv.FormatInt(c.ID, 10)}
}

// passOnNoAddress closes the alert about a customer who has given up a license, or points it at another that they still have.
func (tx *Tx) passOnNoAddress(c models.Customer, goneID int64) error {
	next, err := models.Find[models.License](tx.db.Select("id").
		Where("status <> ? AND id IN (SELECT id FROM kb_entitlements WHERE customer_id = ?)", license.Cancelled, c.ID).Order("id"))
	if err != nil {
		return err
	}
	if next == nil {
		return tx.Resolve(noAddress(c))
	}
	goneName, err := tx.nameOf(goneID)
	if err != nil {
		return err
	}
	nextName, err := tx.nameOf(next.ID)
	if err != nil {
		return err
	}
	return tx.alert(noAddress(c)).Model(&models.Alert{}).Where("license_id = ?", goneID).
		Updates(map[string]any{"license_id": next.ID, "message": gorm.Expr("REPLACE(message, ?, ?)", goneName, nextName)}).Error
}
