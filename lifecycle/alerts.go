package lifecycle

import (
	"context"
	"fmt"
	"strings"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/lifecycle/alert"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// AlertSiteConflict is the kind of alert for a site that is active on two licenses.
const AlertSiteConflict = "site_conflict"

// Raise opens alerts, but for those that have been raised before.
func (tx *Tx) Raise(alerts ...alert.Alert) error {
	for _, a := range alerts {
		if err := tx.raise(a); err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) raise(a alert.Alert) error {
	old, err := models.Find[models.Alert](tx.alert(a.Key()))
	if err != nil || old != nil && !a.Returns(old.DismissedAt, tx.Now) {
		return err
	}
	if old != nil {
		if err := tx.db.Delete(old).Error; err != nil {
			return err
		}
	}
	row := models.Alert{Kind: a.Kind, Subject: text.Line(a.Subject, 500), RaisedAt: tx.Now}
	if a.LicenseID != 0 {
		name, err := tx.nameOf(a.LicenseID)
		if err != nil {
			return err
		}
		row.LicenseID, a.Message = &a.LicenseID, strings.ReplaceAll(a.Message, alert.License, name)
	}
	row.Message = text.Line(a.Message, 2000)
	return tx.db.Create(&row).Error
}

// Raise opens alerts that go with no other change.
func (s *Service) Raise(ctx context.Context, alerts ...alert.Alert) error {
	if len(alerts) == 0 {
		return nil
	}
	return s.transact(ctx, "alert", func(tx *Tx) error { return tx.Raise(alerts...) })
}

// Resolve withdraws alerts whose cause has gone.
func (tx *Tx) Resolve(keys ...alert.Key) error {
	for _, key := range keys {
		if err := tx.alert(key).Delete(&models.Alert{}).Error; err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) alert(key alert.Key) *gorm.DB {
	return tx.db.Where("kind = ? AND subject = ?", key.Kind, text.Line(key.Subject, 500))
}

// nameOf names a license in a message: its entitlement code and masked key.
func (tx *Tx) nameOf(id int64) (string, error) {
	var name struct{ Code, KeyMask string }
	err := tx.db.Raw("SELECT code, key_mask FROM kb_entitlements e JOIN kb_licenses l ON l.id = e.id WHERE e.id = ?", id).Scan(&name).Error
	return fmt.Sprintf("%s (%s)", name.Code, name.KeyMask), err
}

// DismissAlert closes an alert.
func (s *Service) DismissAlert(ctx context.Context, id int64) error {
	return s.db.Write(ctx, func(tx *gorm.DB) error {
		dismissed := tx.Model(&models.Alert{ID: id}).Where("id = ?", id).Update("dismissed_at", gorm.Expr("COALESCE(dismissed_at, ?)", s.Now()))
		if dismissed.Error == nil && dismissed.RowsAffected == 0 {
			return license.Refuse(license.CodeNotFound, "There is no alert %d.", id)
		}
		return dismissed.Error
	})
}
