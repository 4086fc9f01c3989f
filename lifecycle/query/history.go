package query

import (
	"context"

	"gorm.io/gorm"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Activations lists a license's present and past activations.
func (r *Reader) Activations(ctx context.Context, id int64, page models.Page) (models.List[lifecycle.Activation], error) {
	db := r.db.Read(ctx)
	if err := mustExist(db, id); err != nil {
		return models.List[lifecycle.Activation]{}, err
	}
	return r.activations(ctx, db.Where("license_id = ?", id), page)
}

// SiteFilter narrows a license's activations to the present or the past ones.
type SiteFilter struct {
	Past     bool
	Contains string // a part of the site's name; empty lets all through
}

// Sites lists those of a license's activations that the filter lets through.
func (r *Reader) Sites(ctx context.Context, id int64, filter SiteFilter, page models.Page) (models.List[lifecycle.Activation], error) {
	state := "deactivated_at IS NULL"
	if filter.Past {
		state = "deactivated_at IS NOT NULL"
	}
	which := r.db.Read(ctx).Where("license_id = ?", id).Where(state)
	if filter.Contains != "" {
		which = which.Where("INSTR(site, ?) > 0", filter.Contains)
	}
	return r.activations(ctx, which, page)
}

func (r *Reader) activations(ctx context.Context, which *gorm.DB, page models.Page) (models.List[lifecycle.Activation], error) {
	list, err := models.ReadPage(which, page, func(a lifecycle.Activation) int64 { return a.ID })
	if err != nil {
		return list, err
	}
	catalog, err := r.licenses.Catalog(ctx)
	if err != nil {
		return list, err
	}
	for i := range list.Rows {
		list.Rows[i].Product = catalog.ProductByID(list.Rows[i].ProductID)
	}
	return list, nil
}

// Events lists a license's history. It names owners as they are known now.
func (r *Reader) Events(ctx context.Context, id int64, page models.Page) (models.List[models.Event], error) {
	db := r.db.Read(ctx)
	if err := mustExist(db, id); err != nil {
		return models.List[models.Event]{}, err
	}
	list, err := models.ReadPage(db.Where("license_id = ? AND type <> ?", id, license.EventGraceMoved), page, func(e models.Event) int64 { return e.ID })
	if err != nil {
		return list, err
	}
	return list, nameOwners(db, list.Rows)
}

// Payments lists the orders and invoices behind a license.
func (r *Reader) Payments(ctx context.Context, id int64, page models.Page) (models.List[models.Payment], error) {
	db := r.db.Read(ctx)
	if err := mustExist(db, id); err != nil {
		return models.List[models.Payment]{}, err
	}
	return payments(db, []int64{id}, page)
}

// payments takes the licenses as ids or as a subquery.
func payments(db *gorm.DB, licenses any, page models.Page) (models.List[models.Payment], error) {
	// One order can be behind two purchases, such as a plan and its add-on.
	once := db.Table("kb_payments y").Joins("JOIN kb_purchases p ON p.id = y.purchase_id").
		Where("p.license_id IN (?)", licenses).Group("y.ref").Select("MIN(y.id)")
	return models.ReadPage(db.Where("id IN (?)", once), page, func(p models.Payment) int64 { return p.ID })
}

func mustExist(db *gorm.DB, id int64) error {
	row, err := models.Find[models.License](db.Select("id").Where("id = ?", id))
	if err == nil && row == nil {
		return lifecycle.ErrNoLicense(id)
	}
	return err
}
