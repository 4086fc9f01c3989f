package releases

import (
	"context"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/internal/text"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// List gives all of a product's releases, highest version first, without Description and Changelog.
func (s *Service) List(ctx context.Context, product *catalog.Product) ([]Release, error) {
	return highestFirst(s.db.Read(ctx).Omit("description", "changelog").Where("product_id = ?", product.ID))
}

// outline is List with only what it takes to choose among the releases.
func (s *Service) outline(ctx context.Context, product *catalog.Product) ([]Release, error) {
	return highestFirst(s.db.Read(ctx).Where("product_id = ?", product.ID).
		Select("id", "product_id", "version", "beta", "rollout", "requires", "requires_php", "published_at", "withdrawn_at"))
}

func highestFirst(which *gorm.DB) ([]Release, error) {
	var all []Release
	err := which.Find(&all).Error
	slices.SortFunc(all, func(a, b Release) int { return Compare(b.Version, a.Version) })
	return all, err
}

func (s *Service) byID(ctx context.Context, id int64) (*Release, error) {
	return models.Find[Release](s.db.Read(ctx).Where("id = ?", id))
}

func byVersion(db *gorm.DB, productID int64, version string) (*Release, error) {
	return models.Find[Release](db.Where("product_id = ? AND version_key = ?", productID, versionKey(version)))
}

// byFile gives what serving a file needs of its release, or nil if that has been withdrawn.
func (s *Service) byFile(ctx context.Context, file string) (*Release, error) {
	return models.Find[Release](s.db.Read(ctx).Select("file", "sha256").Where("file = ? AND withdrawn_at IS NULL", file))
}

// saveRelease writes a new release, or one that is published again, with its images.
func saveRelease(tx *gorm.DB, release *Release, images []models.Image) error {
	for _, image := range images {
		if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&image).Error; err != nil {
			return err
		}
	}
	if release.ID == 0 {
		return tx.Create(release).Error
	}
	return updateRelease(tx, *release, "*")
}

func updateRelease(tx *gorm.DB, release Release, columns ...string) error {
	if len(columns) == 0 {
		return nil
	}
	return tx.Select(columns).Updates(&release).Error
}

func (s *Service) imageNamed(ctx context.Context, name string) (*models.Image, error) {
	return models.Find[models.Image](s.db.Read(ctx).Where("name = ?", text.Line(name, 80)))
}

func (s *Service) keyHash(ctx context.Context, licenseID int64) ([]byte, error) {
	var row models.License
	err := s.db.Read(ctx).Select("key_hash").Where("id = ?", licenseID).Take(&row).Error
	return row.KeyHash, err
}

func (s *Service) logDownload(ctx context.Context, download models.Download) error {
	return s.db.Write(ctx, func(tx *gorm.DB) error { return tx.Create(new(download)).Error })
}

func (s *Service) downloadsOf(ctx context.Context, licenseID int64, page models.Page) (models.List[Download], error) {
	return models.ReadPage(s.db.Read(ctx).Where("license_id = ?", licenseID), page, func(d Download) int64 { return d.ID })
}

// Forget erases the addresses from which these licenses downloaded.
func (s *Service) Forget(tx *gorm.DB, licenses []int64) error {
	return tx.Model(&models.Download{}).Where("license_id IN ?", licenses).Update("ip", "").Error
}
