package lifecycle

import (
	"slices"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

func (l *locked) holds() ([]models.Hold, error) {
	var holds []models.Hold
	err := l.tx.db.Where("license_id = ?", l.ID).Order("id").Find(&holds).Error
	return holds, err
}

func (l *locked) placeHold(owner string) error {
	l.Held = true
	l.log(license.EventHoldPlaced, "Hold by %s.", owner)
	return l.tx.db.Create(&models.Hold{LicenseID: l.ID, Owner: owner, PlacedAt: l.tx.Now}).Error
}

// holdForAdmin places an admin's hold, unless there is one.
func (l *locked) holdForAdmin() error {
	holds, err := l.holds()
	if err != nil || slices.ContainsFunc(holds, func(hold models.Hold) bool { return hold.Owner == license.AdminHold }) {
		return err
	}
	return l.placeHold(license.AdminHold)
}

// matchHolds makes the holds that billing owns be the wanted ones. It never touches an admin's.
func (l *locked) matchHolds(wanted []string) error {
	holds, err := l.holds()
	if err != nil {
		return err
	}
	l.Held = false
	for _, hold := range holds {
		if hold.Owner == license.AdminHold || slices.Contains(wanted, hold.Owner) {
			l.Held = l.Held || !hold.Overruled
			continue
		}
		if !hold.Overruled {
			l.log(license.EventHoldLifted, "Hold by %s.", hold.Owner)
		}
		if err := l.tx.db.Delete(&hold).Error; err != nil {
			return err
		}
	}
	for _, owner := range wanted {
		if slices.ContainsFunc(holds, func(hold models.Hold) bool { return hold.Owner == owner }) {
			continue
		}
		if err := l.placeHold(owner); err != nil {
			return err
		}
	}
	return nil
}

// liftHolds lifts every hold, as only an admin may.
func (l *locked) liftHolds() error {
	holds, err := l.holds()
	if err != nil {
		return err
	}
	for _, hold := range holds {
		if !hold.Overruled {
			l.log(license.EventHoldLifted, "Hold by %s.", hold.Owner)
		}
	}
	l.Held = false
	if err := l.tx.db.Where("license_id = ? AND owner = ?", l.ID, license.AdminHold).Delete(&models.Hold{}).Error; err != nil {
		return err
	}
	return l.tx.db.Model(&models.Hold{}).Where("license_id = ?", l.ID).Update("overruled", true).Error
}
