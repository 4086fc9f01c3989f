package mail

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/customer"
	"keybridge/models"
)

func insertMail(tx *gorm.DB, mail models.Mail) error {
	return tx.Create(&mail).Error
}

func deleteMail(tx *gorm.DB, mail models.Mail) (existed bool, err error) {
	deleted := tx.Delete(&mail)
	return deleted.Error == nil && deleted.RowsAffected > 0, deleted.Error
}

func deleteWaiting(tx *gorm.DB, licenseID int64, kind string) error {
	return tx.Where("license_id = ? AND kind = ?", licenseID, kind).Delete(&models.Mail{}).Error
}

// upgradeWaits reports whether an upgrade that led to the same expiry as a renewal is still to be mailed.
func upgradeWaits(db *gorm.DB, renewal models.Mail) (bool, error) {
	var upgrades []models.Mail
	err := db.Where("license_id = ? AND kind = ?", renewal.LicenseID, kindUpgraded).Find(&upgrades).Error
	return slices.ContainsFunc(upgrades, func(upgrade models.Mail) bool { return sameEnd(upgrade.TermEnd, renewal.TermEnd) }), err
}

func (s *Service) next(ctx context.Context) (*models.Mail, error) {
	now := s.licenses.Now()
	return models.Find[models.Mail](s.db.Read(ctx).
		Where("priority IN ? AND due_ms <= ?", []int{priorityLink, priorityNews, priorityNotice}, time.Now().UnixMilli()).
		Where("not_before <= ? AND drop_at > ?", now, now).Order("priority, due_ms, id"))
}

func noteFailure(tx *gorm.DB, mail models.Mail, dueMs int64, cause string) error {
	return tx.Model(&models.Mail{}).Where("id = ?", mail.ID).Updates(models.Mail{Attempts: mail.Attempts + 1, DueMs: dueMs, LastError: cause}).Error
}

// moveExpiryNotice gives a license's notice of expiry another turn, if one is waiting.
func moveExpiryNotice(tx *gorm.DB, licenseID int64, to time.Time) error {
	return tx.Model(&models.Mail{}).Where("license_id = ? AND kind = ?", licenseID, kindExpired).Updates(models.Mail{NotBefore: to, DropAt: to.Add(patience)}).Error
}

func lastFailedMail(db *gorm.DB) (*models.Mail, error) {
	return models.Find[models.Mail](db.Where("attempts > 0").Order("due_ms DESC"))
}

// overdueMails gives a batch of the mail that has waited too long.
func overdueMails(db *gorm.DB, now time.Time) (old []models.Mail, err error) {
	err = db.Where("drop_at <= ?", now).Limit(100).Find(&old).Error
	return old, err
}

// Backlog counts the mail that should have gone by now.
func (s *Service) Backlog(ctx context.Context) (int64, error) {
	var count int64
	err := s.db.Read(ctx).Model(&models.Mail{}).Where("not_before <= ?", s.licenses.Now()).Count(&count).Error
	return count, err
}

// Forget removes the mail that waits for an erased customer. What stays of their licenses is dates and event ids.
func (s *Service) Forget(tx *gorm.DB, addresses []string, licenseIDs []int64) error {
	for _, address := range addresses {
		err := tx.Where("license_id = 0 AND recipient = ?", customer.NormalEmail(address)).Delete(&models.Mail{}).Error
		if err != nil {
			return err
		}
	}
	if len(licenseIDs) == 0 {
		return nil
	}
	if err := tx.Where("license_id IN ?", licenseIDs).Delete(&models.Mail{}).Error; err != nil {
		return err
	}
	return tx.Where("license_id IN ?", licenseIDs).Delete(&models.MailState{}).Error
}

// Each alert is marked, because a position in the table would skip an id that commits late.
const unmailedAlerts = "kb_alerts a WHERE a.dismissed_at IS NULL AND NOT EXISTS (SELECT 1 FROM kb_mailed_alerts m WHERE m.alert_id = a.id)"

func hasUnmailedAlerts(db *gorm.DB) (bool, error) {
	var ids []int64
	err := db.Raw("SELECT a.id FROM " + unmailedAlerts + " LIMIT 1").Scan(&ids).Error
	return err == nil && len(ids) > 0, err
}

// gatherAlerts puts the unmailed alerts into a batch, and forgets those that are no longer open.
func gatherAlerts(tx *gorm.DB, batch int64) error {
	if err := tx.Exec("DELETE FROM kb_mailed_alerts WHERE alert_id NOT IN (SELECT id FROM kb_alerts WHERE dismissed_at IS NULL)").Error; err != nil {
		return err
	}
	return tx.Exec("INSERT INTO kb_mailed_alerts (alert_id, batch) SELECT a.id, ? FROM "+unmailedAlerts, batch).Error
}

func alertMails(db *gorm.DB, admin string) *gorm.DB {
	return db.Model(&models.Mail{}).Where("license_id = 0 AND kind = ? AND recipient = ?", kindAlerts, admin)
}

// waitingAlerts gives the batches that wait for an admin, and their open alerts.
func waitingAlerts(db *gorm.DB, admin string) (batches []int64, alerts []models.Alert, err error) {
	if err := alertMails(db, admin).Pluck("batch", &batches).Error; err != nil {
		return nil, nil, err
	}
	err = db.Raw(`SELECT a.* FROM kb_mailed_alerts m JOIN kb_alerts a ON a.id = m.alert_id
		WHERE m.batch IN ? AND a.dismissed_at IS NULL ORDER BY a.id`, batches).Scan(&alerts).Error
	return batches, alerts, err
}

func deleteAlertMails(tx *gorm.DB, admin string, batches []int64) error {
	return alertMails(tx, admin).Where("batch IN ?", batches).Delete(&models.Mail{}).Error
}
