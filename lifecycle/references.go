package lifecycle

import (
	"context"
	"encoding/hex"
	"fmt"
	"strings"

	"gorm.io/gorm"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

// referenceOf makes a license's reference from its first key. An id or a code could be another license's after a restore.
func (s *Service) referenceOf(keyHash []byte) string {
	return license.ReferencePrefix + hex.EncodeToString(s.vault.Sign("reference", string(keyHash))[:16])
}

// DownloadToken opens a license's downloads without signing in, for as long as the license has its present key.
func (s *Service) DownloadToken(l license.License) string {
	return hex.EncodeToString(s.vault.Sign("downloads", string(l.KeyID[:]))[:16])
}

// DownloadsPath is the page that DownloadToken opens.
func (s *Service) DownloadsPath(l license.License) string {
	return fmt.Sprintf("/portal/downloads/%d?token=%s", l.ID, s.DownloadToken(l))
}

// addMissingReferences gives one to each license from before references. That takes the secret, so no migration can do it.
func (s *Service) addMissingReferences(ctx context.Context) error {
	for {
		var rows []models.License
		if err := s.db.Read(ctx).Select("id", "key_hash").Where("reference = ''").Limit(200).Find(&rows).Error; len(rows) == 0 {
			return err
		}
		var ids []int64
		var values []any
		for _, row := range rows {
			ids, values = append(ids, row.ID), append(values, row.ID, s.referenceOf(row.KeyHash))
		}
		byID := gorm.Expr("CASE id"+strings.Repeat(" WHEN ? THEN ?", len(rows))+" END", values...)
		err := s.db.Write(ctx, func(db *gorm.DB) error {
			return db.Model(&models.License{}).Where("id IN ? AND reference = ''", ids).Update("reference", byID).Error
		})
		if err != nil {
			return err
		}
	}
}
