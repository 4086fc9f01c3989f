package mail

import (
	"context"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/models"
)

// readTemplate gives an empty row for a mail that has not been edited.
func readTemplate(db *gorm.DB, mail, language string) (row models.MailTemplate, err error) {
	err = db.Where("mail = ? AND language = ?", mail, language).Find(&row).Error
	return row, err
}

func (s *Service) writeTemplate(ctx context.Context, row models.MailTemplate) error {
	return s.db.Write(ctx, func(tx *gorm.DB) error { return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&row).Error })
}
