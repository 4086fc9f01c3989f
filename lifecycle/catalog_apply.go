package lifecycle

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"slices"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// ApplyCatalog creates and updates products and plans from a catalog file: all of it, or none.
func (s *Service) ApplyCatalog(ctx context.Context, data []byte) (*catalog.Catalog, error) {
	file, err := config.ParseCatalog(data)
	if err == nil {
		err = s.Write(ctx, "catalog", func(tx *Tx) error { return tx.applyCatalog(file) })
	}
	if fault, ok := errors.AsType[*config.CatalogError](err); ok {
		return nil, license.Refuse(license.CodeInvalidRequest, "%s", fault)
	}
	if err != nil {
		return nil, err
	}
	return s.Catalog(ctx)
}

func (tx *Tx) applyCatalog(file *config.CatalogFile) error {
	current := tx.Catalog.File()
	merged, err := file.MergeInto(current)
	if err != nil || reflect.DeepEqual(merged, current) {
		return err
	}
	for _, product := range merged.Products {
		if err := tx.saveProduct(product); err != nil {
			return err
		}
	}
	ignored, err := json.Marshal(merged.Ignore)
	if err != nil {
		return err
	}
	if err := models.WriteNote(tx.db, ignoredNote, string(ignored)); err != nil {
		return err
	}
	return models.Count(tx.db, catalogCounter)
}

func (tx *Tx) saveProduct(definition config.Product) error {
	old := tx.Catalog.Product(definition.Slug)
	if old == nil {
		old = &catalog.Product{}
	}
	if old.ID != 0 && (len(old.Includes) == 0) != (len(definition.Includes) == 0) {
		// Its sites hold their seats in other products than they would need.
		sold, err := models.Find[models.License](tx.db.Where("product_id = ?", old.ID))
		if err != nil {
			return err
		}
		if sold != nil {
			return license.Refuse(license.CodeInvalidRequest, "%s has licenses, so it cannot become a bundle or stop being one; add a new product instead.", old.Slug)
		}
	}

	product := models.Product{ID: old.ID, Slug: definition.Slug, Definition: definition}
	product.Definition.Plans = nil
	if err := tx.db.Save(&product).Error; err != nil {
		return err
	}
	for position, definition := range definition.Plans {
		plan := models.Plan{ProductID: product.ID, Slug: definition.Slug, Position: position, Definition: definition}
		if i := slices.IndexFunc(old.Plans, func(p *catalog.Plan) bool { return p.Slug == plan.Slug }); i >= 0 {
			plan.ID = old.Plans[i].ID
		}
		if err := tx.db.Save(&plan).Error; err != nil {
			return err
		}
	}
	return nil
}
