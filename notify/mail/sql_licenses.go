package mail

import (
	"strconv"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// readState gives what a license's owner has been told, which at first is nothing.
func readState(db *gorm.DB, licenseID int64) (told models.MailState, err error) {
	err = db.Where("license_id = ?", licenseID).Find(&told).Error
	return told, err
}

func newestEvent(db *gorm.DB, licenseID int64) (id int64, err error) {
	err = db.Raw("SELECT COALESCE(MAX(id), 0) FROM kb_events WHERE license_id = ?", licenseID).Scan(&id).Error
	return id, err
}

func hasRelease(db *gorm.DB, products []*catalog.Product) (bool, error) {
	var ids, found []int64
	for _, product := range products {
		ids = append(ids, product.ID)
	}
	err := db.Model(&models.Release{}).Where("product_id IN ? AND withdrawn_at IS NULL AND beta = ?", ids, false).Limit(1).Pluck("id", &found).Error
	return len(found) > 0, err
}

func noteKeyOwed(tx *gorm.DB, licenseID, eventID int64) error {
	return saveState(tx, models.MailState{LicenseID: licenseID, KeyOwed: eventID}, "key_owed")
}

func noteNewsSent(tx *gorm.DB, licenseID, throughEvent int64) error {
	return saveState(tx, models.MailState{LicenseID: licenseID, NewsThrough: throughEvent}, "news_through")
}

// noteKeySent also withdraws the alert that the key could not be sent.
func noteKeySent(tx *gorm.DB, licenseID, throughEvent int64) error {
	state := models.MailState{LicenseID: licenseID, NewsThrough: throughEvent, KeyThrough: throughEvent}
	if err := saveState(tx, state, "news_through", "key_through", "key_owed"); err != nil {
		return err
	}
	return tx.Where("kind = ? AND subject = ?", AlertKeyNotSent, strconv.FormatInt(licenseID, 10)).Delete(&models.Alert{}).Error
}

func saveState(tx *gorm.DB, state models.MailState, columns ...string) error {
	return tx.Clauses(clause.OnConflict{Columns: []clause.Column{{Name: "license_id"}}, DoUpdates: clause.AssignmentColumns(columns)}).Create(&state).Error
}

// owedKeys lists the keys that had to wait, and whose licenses are now usable and have an address.
func owedKeys(db *gorm.DB, now time.Time) ([]models.MailState, error) {
	var owed []models.MailState
	err := db.Raw(`SELECT m.* FROM kb_mail_states m WHERE m.key_owed > 0 AND EXISTS (
		SELECT 1 FROM kb_licenses l JOIN kb_entitlements e ON e.id = l.id JOIN kb_customers c ON c.id = e.customer_id
		WHERE l.id = m.license_id AND l.status <> ? AND l.held = ? AND (l.expires_at IS NULL OR l.expires_at > ?) AND c.email <> '')`,
		license.Cancelled, false, now).Scan(&owed).Error
	return owed, err
}

// takeOwedKey reports whether this call was the one that cleared the debt.
func takeOwedKey(tx *gorm.DB, state models.MailState) (bool, error) {
	taken := tx.Model(&models.MailState{}).Where("license_id = ? AND key_owed = ?", state.LicenseID, state.KeyOwed).Update("key_owed", 0)
	return taken.Error == nil && taken.RowsAffected > 0, taken.Error
}

func expiringBetween(db *gorm.DB, after, through time.Time) (ids []int64, err error) {
	err = db.Model(&models.License{}).
		Where("status IN ?", []license.Status{license.Trial, license.Active}).
		Where("expires_at > ? AND expires_at <= ?", after, through).
		Pluck("id", &ids).Error
	if err != nil {
		return nil, err
	}
	var renewing []int64
	err = db.Model(&models.License{}).Where("renews_at > ? AND renews_at <= ?", after, through).Pluck("id", &renewing).Error
	return append(ids, renewing...), err
}

// loadTerms gives each license its endOfTerm for an expiry.
func loadTerms(tx *gorm.DB, ids []int64, now time.Time) ([]models.License, map[int64]models.MailTerm, error) {
	if len(ids) == 0 {
		return nil, nil, nil
	}
	var licenses []models.License
	if err := tx.Where("id IN ?", ids).Order("id").Find(&licenses).Error; err != nil {
		return nil, nil, err
	}
	for i, l := range licenses {
		licenses[i].ExpiresAt = endOfTerm(l.ExpiresAt, l.RenewsAt, now)
	}
	var rows []models.MailTerm
	err := tx.Where("license_id IN ?", ids).Find(&rows).Error
	terms := map[int64]models.MailTerm{}
	for _, term := range rows {
		terms[term.LicenseID] = term
	}
	return licenses, terms, err
}

func saveTerms(tx *gorm.DB, terms []models.MailTerm) error {
	if len(terms) == 0 {
		return nil
	}
	return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&terms).Error
}

// queueOnce queues a reminder or a notice of expiry in place of any that still waits,
// unless the term has had this one or a nearer one.
func queueOnce(tx *gorm.DB, mail models.Mail, reminder models.Reminder) error {
	had, err := models.Find[models.Reminder](tx.Where("license_id = ? AND term_end = ? AND days <= ?", reminder.LicenseID, reminder.TermEnd, reminder.Days))
	if had != nil || err != nil {
		return err
	}
	if err := tx.Create(&reminder).Error; err != nil {
		return err
	}
	if err := tx.Where("license_id = ? AND kind IN ?", mail.LicenseID, []string{kindReminder, kindExpired}).Delete(&models.Mail{}).Error; err != nil {
		return err
	}
	return tx.Create(&mail).Error
}
