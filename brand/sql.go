package brand

import (
	"context"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/customer"
	"keybridge/models"
)

// versionCounter grows with each change, and so tells every node when to read the brand again.
const versionCounter = "brand"

func (s *Service) version(ctx context.Context) (int64, error) {
	return models.ReadCounter(s.db.Read(ctx), versionCounter)
}

func (s *Service) load(ctx context.Context) (row models.Brand, translations []models.Translation, err error) {
	if err := s.db.Read(ctx).Find(&row).Error; err != nil {
		return row, nil, err
	}
	err = s.db.Read(ctx).Find(&translations).Error
	return row, translations, err
}

func (s *Service) write(ctx context.Context, change func(tx *gorm.DB) error) error {
	return s.db.Write(ctx, func(tx *gorm.DB) error {
		if err := models.Count(tx, versionCounter); err != nil {
			return err
		}
		return change(tx)
	})
}

func (s *Service) update(ctx context.Context, columns map[string]any) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(theBrand()).Error; err != nil || len(columns) == 0 {
			return err
		}
		return tx.Model(theBrand()).Updates(columns).Error
	})
}

func (s *Service) saveTranslation(ctx context.Context, translation models.Translation) error {
	return s.write(ctx, func(tx *gorm.DB) error {
		return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&translation).Error
	})
}

func (s *Service) deleteTranslation(ctx context.Context, tag string) error {
	return s.write(ctx, func(tx *gorm.DB) error { return tx.Where("language = ?", tag).Delete(&models.Translation{}).Error })
}

// LastUsedBy gives the tag of the language in which a customer last used the portal, or "".
func (s *Service) LastUsedBy(ctx context.Context, email string) (string, error) {
	var row models.CustomerLanguage
	err := s.db.Read(ctx).Where("address = ?", customer.AddressKey(email)).Find(&row).Error
	return row.Language, err
}

// NoteUse remembers the language in which a signed-in customer uses the portal.
func (s *Service) NoteUse(ctx context.Context, email, tag string) error {
	if last, err := s.LastUsedBy(ctx, email); last == tag || err != nil {
		return err
	}
	return s.db.Write(ctx, func(tx *gorm.DB) error {
		return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&models.CustomerLanguage{Address: customer.AddressKey(email), Language: tag}).Error
	})
}

// Forget erases the languages of erased customers.
func (s *Service) Forget(tx *gorm.DB, addresses []string) error {
	return tx.Where("address IN ?", customer.Spellings(addresses...)).Delete(&models.CustomerLanguage{}).Error
}
