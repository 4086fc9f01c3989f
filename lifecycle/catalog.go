package lifecycle

import (
	"context"
	"encoding/json"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/models"
)

const (
	catalogCounter = "catalog"
	ignoredNote    = "ignored_items"
)

// Catalog gives the stored catalog.
func (s *Service) Catalog(ctx context.Context) (*catalog.Catalog, error) {
	return s.freshCatalog(s.db.Read(ctx))
}

// KnownCatalog is the one that was last read here. It costs no query.
func (s *Service) KnownCatalog() *catalog.Catalog {
	return s.catalog.Load()
}

func (s *Service) freshCatalog(db *gorm.DB) (*catalog.Catalog, error) {
	known := s.catalog.Load()
	version, err := models.ReadCounter(db, catalogCounter)
	if err != nil || known != nil && known.Version == version {
		return known, err
	}
	fresh, err := s.readCatalog(db, version)
	if err != nil {
		return nil, err
	}
	s.catalog.CompareAndSwap(known, fresh)
	return fresh, nil
}

func (s *Service) readCatalog(db *gorm.DB, version int64) (*catalog.Catalog, error) {
	products, err := readProducts(db)
	if err != nil {
		return nil, err
	}
	var ignored config.StoreItems
	note, err := models.ReadNote(db, ignoredNote)
	if err == nil && note != "" {
		err = json.Unmarshal([]byte(note), &ignored)
	}
	if err != nil {
		return nil, err
	}
	shopURL, err := s.shopURL(db)
	if err != nil {
		return nil, err
	}
	fresh := catalog.New(version, shopURL, ignored, products)
	fresh.Storefront, err = readStorefront(db, shopURL)
	return fresh, err
}

func readProducts(db *gorm.DB) ([]*catalog.Product, error) {
	// A change between the two reads also counts the version up, so what is read here is soon read again.
	var planRows []models.Plan
	if err := db.Order("position").Find(&planRows).Error; err != nil {
		return nil, err
	}
	var productRows []models.Product
	if err := db.Order("id").Find(&productRows).Error; err != nil {
		return nil, err
	}
	plans := map[int64][]*catalog.Plan{}
	for _, row := range planRows {
		plans[row.ProductID] = append(plans[row.ProductID], &catalog.Plan{Plan: row.Definition, ID: row.ID})
	}
	var products []*catalog.Product
	for _, row := range productRows {
		products = append(products, &catalog.Product{Product: row.Definition, ID: row.ID, Plans: plans[row.ID]})
	}
	return products, nil
}
