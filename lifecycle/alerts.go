package lifecycle

import (
	"context"
	"fmt"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// The kinds of alert about sites and customers.
const (
	AlertSiteConflict = "site_conflict"
	AlertNoAddress    = "no_address" // its subject is the customer's id
)

// Alert is something that an admin should look at.
type Alert struct {
	Kind      string
	Subject   string // an alert appears once for each kind and subject
	Message   string // the cause, and what to do
	LicenseID *int64
	// Recurs is for a cause that goes on doing harm: the alert returns if that happens a day or more after it was dismissed.
	Recurs bool
}

// Raise opens an alert, unless it has been raised before.
func (tx *Tx) Raise(alert Alert) error {
	old, err := models.Find[models.Alert](tx.alert(alert.Kind, alert.Subject))
	if err != nil {
		return err
	}
	if old != nil {
		if !alert.Recurs || old.DismissedAt == nil || tx.Now.Sub(*old.DismissedAt) < day {
			return nil
		}
		if err := tx.DB.Delete(old).Error; err != nil {
			return err
		}
	}
	return tx.DB.Create(&models.Alert{
		Kind: alert.Kind, Subject: text.Line(alert.Subject, 500), Message: text.Line(alert.Message, 2000),
		LicenseID: alert.LicenseID, RaisedAt: tx.Now,
	}).Error
}

// Raise opens alerts that go with no other change.
func (s *Service) Raise(ctx context.Context, alerts ...Alert) error {
	for _, alert := range alerts {
		if err := s.transact(ctx, "alert", func(tx *Tx) error { return tx.Raise(alert) }); err != nil {
			return err
		}
	}
	return nil
}

// Resolve withdraws an alert whose cause has gone.
func (tx *Tx) Resolve(kind, subject string) error {
	return tx.alert(kind, subject).Delete(&models.Alert{}).Error
}

func (tx *Tx) alert(kind, subject string) *gorm.DB {
	return tx.DB.Where("kind = ? AND subject = ?", kind, text.Line(subject, 500))
}

// NameOf names a license in a message: its entitlement code and masked key.
func (tx *Tx) NameOf(id int64) (string, error) {
	var name struct{ Code, KeyMask string }
	err := tx.DB.Raw("SELECT code, key_mask FROM kb_entitlements e JOIN kb_licenses l ON l.id = e.id WHERE e.id = ?", id).Scan(&name).Error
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
