package lifecycle

import (
	"slices"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// PlaceAdminHolds suspends licenses for an admin. One that has expired keeps that state, and loses its grace.
func (tx *Tx) PlaceAdminHolds(ids []int64) error {
	return tx.changeAll(ids, (*locked).holdForAdmin)
}

// LiftAdminHolds takes back an admin's suspension of licenses. The store's and disputes' holds stay.
func (tx *Tx) LiftAdminHolds(ids []int64) error {
	return tx.changeAll(ids, (*locked).liftAdminHold)
}

func (l *locked) liftAdminHold() error {
	lifted := l.tx.db.Where("license_id = ? AND owner = ?", l.ID, license.AdminHold).Delete(&models.Hold{})
	if lifted.Error != nil || lifted.RowsAffected == 0 {
		return lifted.Error
	}
	l.log(license.EventHoldLifted, "Hold by %s.", license.AdminHold)
	others, err := l.holds()
	l.Held = slices.ContainsFunc(others, func(hold models.Hold) bool { return !hold.Overruled })
	return err
}

func (tx *Tx) changeAll(ids []int64, change func(*locked) error) error {
	for _, id := range ids {
		l, err := tx.lock(id)
		if err != nil {
			return err
		}
		if err := change(l); err != nil {
			return err
		}
		if err := l.settle(); err != nil {
			return err
		}
	}
	return nil
}

// RecordGifts notes days that an admin gives to licenses. Billing has to add them up again, in the same transaction.
func (tx *Tx) RecordGifts(days int, ids []int64) error {
	gifts := make([]models.Gift, len(ids))
	for i, id := range ids {
		gifts[i] = models.Gift{LicenseID: id, Days: days, GivenAt: tx.Now}
	}
	return models.Insert(tx.db, gifts)
}
