package lifecycle

import (
	"context"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Deactivate releases a site's seats, in any state of the license, and reports whether it held any.
// A copy of a site in another folder of its host leaves them where they are.
func (s *Service) Deactivate(ctx context.Context, by license.Releaser, l license.License, ask license.Ask) (bool, error) {
	if !l.Covers(ask.Product) {
		return false, errUnknownKey()
	}
	var held []models.Activation
	err := s.transact(ctx, string(by), func(tx *Tx) error {
		row, err := tx.lockFor(l)
		if err != nil {
			return err
		}
		current, err := row.view()
		if err != nil {
			return err
		}
		var ids []int64
		for _, seat := range current.SeatsOf(ask.Site.Host, ask.Product) {
			ids = append(ids, seat.ID)
		}
		if err := tx.db.Select("id", "folder").Where("id IN ?", ids).Find(&held).Error; err != nil {
			return err
		}
		return row.release(by, tx.db.Where("id IN ?", freedFrom(ask.Folder, held)))
	})
	return len(held) > 0, err
}

func freedFrom(folder license.Folder, held []models.Activation) (ids []int64) {
	for _, activation := range held {
		if folder.Frees(activation.Folder) {
			ids = append(ids, activation.ID)
		}
	}
	return ids
}

// ReleaseActivation releases one activation for an admin, and gives it as it then stands.
func (s *Service) ReleaseActivation(ctx context.Context, cause, code string) (Activation, error) {
	var activation *models.Activation
	err := s.transact(ctx, cause, func(tx *Tx) (err error) {
		if activation, err = findActivation(tx.db, code); err != nil {
			return err
		}
		if err := tx.releaseForAdmin(activation); err != nil {
			return err
		}
		return tx.db.Take(activation).Error
	})
	if err != nil {
		return Activation{}, err
	}
	current, err := s.Catalog(ctx)
	if err != nil {
		return Activation{}, err
	}
	return Activation{Activation: *activation, Product: current.ProductByID(activation.ProductID)}, nil
}

// ForeseeRelease is the dry run of ReleaseActivation.
func (s *Service) ForeseeRelease(ctx context.Context, code string) (license.Lockout, error) {
	activation, err := findActivation(s.db.Read(ctx), code)
	if err != nil {
		return license.Lockout{}, err
	}
	return s.foreseeOn(ctx, activation.LicenseID, func(tx *Tx) error { return tx.releaseForAdmin(activation) })
}

func findActivation(db *gorm.DB, code string) (*models.Activation, error) {
	activation, err := models.Find[models.Activation](db.Where("code = ?", text.Line(code, 1000)))
	if err == nil && activation == nil {
		return nil, license.Refuse(license.CodeNotFound, "There is no such activation.")
	}
	return activation, err
}

func (tx *Tx) releaseForAdmin(activation *models.Activation) error {
	row, err := tx.lock(activation.LicenseID)
	if err != nil {
		return err
	}
	return row.release(license.ByAdmin, tx.db.Where("id = ?", activation.ID))
}

func (l *locked) releaseAll(by license.Releaser) error {
	return l.release(by, l.tx.db)
}

// release frees the license's seats that the query matches, with an event for each.
func (l *locked) release(by license.Releaser, which *gorm.DB) error {
	held := which.Model(&models.Activation{}).Where("license_id = ? AND deactivated_at IS NULL", l.ID).Session(&gorm.Session{})
	var activations []models.Activation
	if err := held.Select("id", "site").Order("id").Find(&activations).Error; err != nil || len(activations) == 0 {
		return err
	}
	for _, activation := range activations {
		l.tx.log(l.why, models.Event{LicenseID: l.ID, Type: license.EventDeactivated, ActivationID: &activation.ID, Detail: activation.Site + "."})
	}
	return held.Updates(models.Activation{DeactivatedAt: &l.tx.Now, ReleasedBy: string(by)}).Error
}

// Activation is a present or past activation, with its product.
type Activation struct {
	models.Activation
	Product *catalog.Product `gorm:"-"`
}
