package releases

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// List gives all of a product's releases, highest version first, without Description and Changelog.
func (s *Service) List(ctx context.Context, product *catalog.Product) ([]Release, error) {
	return highestFirst(s.db.Read(ctx).Omit("description", "changelog").Where("product_id = ?", product.ID))
}

// Channel is List for the releases that a channel offers. The beta channel includes the stable one.
func (s *Service) Channel(ctx context.Context, product *catalog.Product, beta bool) ([]Release, error) {
	return highestFirst(s.inChannel(ctx, product, beta).Omit("description", "changelog"))
}

// Latest gives the highest version that a channel offers, or nil.
func (s *Service) Latest(ctx context.Context, product *catalog.Product, beta bool) (*Release, error) {
	all, err := highestFirst(s.inChannel(ctx, product, beta).Select("id", "version"))
	if err != nil || len(all) == 0 {
		return nil, err
	}
	return s.byID(ctx, all[0].ID)
}

func (s *Service) inChannel(ctx context.Context, product *catalog.Product, beta bool) *gorm.DB {
	return s.db.Read(ctx).Where("product_id = ? AND withdrawn_at IS NULL AND beta IN ?", product.ID, []bool{false, beta})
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

func insertRelease(tx *gorm.DB, release *Release) error {
	return tx.Create(release).Error
}

// setWithdrawn withdraws a release, or with nil brings it back.
func setWithdrawn(tx *gorm.DB, id int64, at *time.Time) error {
	return tx.Model(&Release{ID: id}).Update("withdrawn_at", at).Error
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
