package lifecycle

import (
	"context"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

// Activation is a present or past activation, with its product.
type Activation struct {
	models.Activation
	Product *catalog.Product `gorm:"-"`
}

// Activations lists a license's present and past activations.
func (s *Service) Activations(ctx context.Context, id int64, page models.Page) (models.List[Activation], error) {
	list, err := pageOfLicense(s.db.Read(ctx), id, page, func(a Activation) int64 { return a.ID })
	if err != nil {
		return list, err
	}
	catalog, err := s.Catalog(ctx)
	if err != nil {
		return list, err
	}
	for i := range list.Rows {
		list.Rows[i].Product = catalog.ProductByID(list.Rows[i].ProductID)
	}
	return list, nil
}

// Events lists a license's history.
func (s *Service) Events(ctx context.Context, id int64, page models.Page) (models.List[models.Event], error) {
	return pageOfLicense(s.db.Read(ctx), id, page, func(e models.Event) int64 { return e.ID })
}

// Payments lists the orders and invoices behind a license.
func (s *Service) Payments(ctx context.Context, id int64, page models.Page) (models.List[models.Payment], error) {
	db := s.db.Read(ctx)
	if err := mustExist(db, id); err != nil {
		return models.List[models.Payment]{}, err
	}
	// One order can be behind two purchases of a license, such as a plan and its add-on.
	once := db.Table("kb_payments y").Joins("JOIN kb_purchases p ON p.id = y.purchase_id").
		Where("p.license_id = ?", id).Group("y.ref").Select("MIN(y.id)")
	return models.ReadPage(db.Where("id IN (?)", once), page, func(p models.Payment) int64 { return p.ID })
}

func pageOfLicense[Row any](db *gorm.DB, id int64, page models.Page, rowID func(Row) int64) (models.List[Row], error) {
	if err := mustExist(db, id); err != nil {
		return models.List[Row]{}, err
	}
	return models.ReadPage(db.Where("license_id = ?", id), page, rowID)
}

func mustExist(db *gorm.DB, id int64) error {
	row, err := models.Find[models.License](db.Select("id").Where("id = ?", id))
	if err == nil && row == nil {
		return errNoLicense(id)
	}
	return err
}
