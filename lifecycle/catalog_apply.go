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
	if err != nil {
		return nil, refuseCatalog(err)
	}
	return s.Catalog(ctx)
}

// ForeseeCatalog is the dry run of ApplyCatalog. A catalog locks sites out by taking their product out of a bundle.
func (s *Service) ForeseeCatalog(ctx context.Context, data []byte) (lockout license.Lockout, err error) {
	file, err := config.ParseCatalog(data)
	if err != nil {
		return lockout, refuseCatalog(err)
	}
	err = s.dryRun(ctx, func(tx *Tx) error {
		merged, err := file.MergeInto(tx.Catalog.File())
		if err != nil {
			return err
		}
		lockout.Sites = 0
		for _, bundle := range merged.Products {
			sites, err := tx.sitesLeftOutOf(bundle)
			if err != nil {
				return err
			}
			lockout.Sites += sites
		}
		return tx.applyCatalog(file)
	})
	return lockout, refuseCatalog(err)
}

// sitesLeftOutOf counts the sites that work now, and run a product that a bundle no longer includes.
func (tx *Tx) sitesLeftOutOf(bundle config.Product) (sites int, err error) {
	old := tx.Catalog.Product(bundle.Slug)
	if old == nil {
		return 0, nil
	}
	var dropped []int64
	for _, slug := range old.Includes {
		if !slices.Contains(bundle.Includes, slug) {
			dropped = append(dropped, tx.Catalog.Product(slug).ID)
		}
	}
	if len(dropped) == 0 {
		return 0, nil
	}
	err = tx.db.Raw(`SELECT COUNT(*) FROM (SELECT DISTINCT l.id, a.site FROM kb_licenses l JOIN kb_activations a ON a.license_id = l.id
		WHERE l.product_id = ? AND l.status <> ? AND l.held = ? AND (l.expires_at IS NULL OR l.expires_at > ? OR l.grace_until > ?)
		AND a.product_id IN ? AND a.deactivated_at IS NULL) sites`,
		old.ID, license.Cancelled, false, tx.Now.Add(-tx.service.rules.Grace), tx.Now, dropped).Scan(&sites).Error
	return sites, err
}

func refuseCatalog(err error) error {
	if fault, ok := errors.AsType[*config.CatalogError](err); ok {
		return license.Refuse(license.CodeInvalidRequest, "%s", fault)
	}
	return err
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
	planIDs := map[string]int64{}
	for _, plan := range old.Plans {
		planIDs[plan.Slug] = plan.ID
	}
	for position, definition := range definition.Plans {
		plan := models.Plan{ID: planIDs[definition.Slug], ProductID: product.ID, Slug: definition.Slug, Position: position, Definition: definition}
		if err := tx.db.Save(&plan).Error; err != nil {
			return err
		}
	}
	return nil
}
