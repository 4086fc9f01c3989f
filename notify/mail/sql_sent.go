package mail

import (
	"time"

	"gorm.io/gorm"

	"keybridge/internal/text"
	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// logSent puts a mail on its customer's page. One to an admin, or to an address that has bought nothing, is not kept.
func logSent(tx *gorm.DB, mail models.Mail, d draft, now time.Time) error {
	if mail.Kind == kindPortalLink {
		found, err := models.Find[models.Customer](tx.Select("id").Where("email IN ?", customer.Spellings(d.to)).Order("id"))
		if found == nil {
			return err
		}
		d.customerID = found.ID
	}
	if d.customerID == 0 {
		return nil
	}
	return tx.Create(&models.SentMail{
		CustomerID: d.customerID, LicenseID: mail.LicenseID, Kind: mail.Kind, Recipient: d.to, Subject: text.Line(d.subject, 300), SentAt: now,
	}).Error
}

// ForgetSent erases the record of the mail that these customers were sent.
func (s *Service) ForgetSent(tx *gorm.DB, customerIDs []int64) error {
	return tx.Where("customer_id IN ?", customerIDs).Delete(&models.SentMail{}).Error
}
