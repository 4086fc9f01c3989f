package lifecycle

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/models"
)

// The stores that sell plans.
const (
	WooCommerce = "woocommerce"
	Stripe      = "stripe"
)

const (
	catalogCounter = "catalog"
	ignoredNote    = "ignored_items"
)

// Catalog is one version of what is for sale. It never changes; a newer one replaces it.
type Catalog struct {
	Version  int64
	Products []*Product
	ShopURL  string // of the WooCommerce store, without a trailing slash; empty while it is unknown

	ignored config.StoreItems
	plans   map[int64]*Plan
	items   map[StoreItem]*Plan // nil for an ignored item
}

// Product is a product of the catalog.
type Product struct {
	config.Product
	ID    int64
	Plans []*Plan
	Parts []*Product // the products in which it has seats: those of a bundle, or itself
}

// Plan is a plan of the catalog.
type Plan struct {
	config.Plan
	ID      int64
	Product *Product
	catalog *Catalog
}

// StoreItem is something that a store sells.
type StoreItem struct{ Store, ID string }

// Items lists the store items that sell a plan.
func (c *Catalog) Items() []StoreItem {
	var items []StoreItem
	for item, plan := range c.items {
		if plan != nil {
			items = append(items, item)
		}
	}
	return items
}

// Product finds a product by its slug, or gives nil.
func (c *Catalog) Product(slug string) *Product {
	return first(c.Products, func(p *Product) bool { return p.Slug == slug })
}

// ProductByID finds a product, or gives nil.
func (c *Catalog) ProductByID(id int64) *Product {
	return first(c.Products, func(p *Product) bool { return p.ID == id })
}

// Plan finds a plan, or gives nil.
func (c *Catalog) Plan(id int64) *Plan {
	return c.plans[id]
}

// Sells gives the plan of the first of a store's ids that the catalog lists.
// An item that needs no license is listed, and has no plan.
func (c *Catalog) Sells(store string, ids ...string) (plan *Plan, listed bool) {
	for _, id := range ids {
		if plan, listed = c.items[StoreItem{store, id}]; listed {
			break
		}
	}
	return plan, listed
}

// Plan finds a plan that a license can be on; an empty slug gives the first. Add-ons are none.
func (p *Product) Plan(slug string) *Plan {
	return first(p.Plans, func(plan *Plan) bool { return !plan.Addon && (slug == "" || plan.Slug == slug) })
}

func first[T any](all []*T, wanted func(*T) bool) *T {
	if i := slices.IndexFunc(all, wanted); i >= 0 {
		return all[i]
	}
	return nil
}

// File gives the catalog in the form that ApplyCatalog takes.
func (c *Catalog) File() config.Catalog {
	file := config.Catalog{Products: []config.Product{}, Ignore: c.ignored}
	for _, product := range c.Products {
		file.Products = append(file.Products, product.Definition())
	}
	return file
}

// Definition gives the product and its plans as a catalog file has them.
func (p *Product) Definition() config.Product {
	definition := p.Product
	for _, plan := range p.Plans {
		definition.Plans = append(definition.Plans, plan.Plan)
	}
	return definition
}

// Catalog gives the stored catalog. Validation uses the one that was last read here.
func (s *Service) Catalog(ctx context.Context) (*Catalog, error) {
	return s.freshCatalog(s.db.Read(ctx))
}

func (s *Service) freshCatalog(db *gorm.DB) (*Catalog, error) {
	known := s.catalog.Load()
	version, err := models.ReadCounter(db, catalogCounter)
	if err != nil || known != nil && known.Version == version {
		return known, err
	}
	catalog, err := readCatalog(db, version)
	if err != nil {
		return nil, err
	}
	if catalog.ShopURL, err = s.shopURL(db); err != nil {
		return nil, err
	}
	s.catalog.CompareAndSwap(known, catalog)
	return catalog, nil
}

func readCatalog(db *gorm.DB, version int64) (*Catalog, error) {
	// Plans come first: nothing is ever deleted, so their products are there when they are read.
	var plans []models.Plan
	if err := db.Order("position").Find(&plans).Error; err != nil {
		return nil, err
	}
	var products []models.Product
	if err := db.Order("id").Find(&products).Error; err != nil {
		return nil, err
	}
	c := &Catalog{Version: version, plans: map[int64]*Plan{}, items: map[StoreItem]*Plan{}}
	ignored, err := models.ReadNote(db, ignoredNote)
	if err == nil && ignored != "" {
		err = json.Unmarshal([]byte(ignored), &c.ignored)
	}
	if err != nil {
		return nil, err
	}
	c.list(c.ignored, nil)

	for _, row := range products {
		c.Products = append(c.Products, &Product{Product: row.Definition, ID: row.ID})
	}
	for _, product := range c.Products {
		for _, slug := range product.Includes {
			product.Parts = append(product.Parts, c.Product(slug))
		}
		if product.Parts == nil {
			product.Parts = []*Product{product}
		}
	}
	for _, row := range plans {
		plan := &Plan{Plan: row.Definition, ID: row.ID, Product: c.ProductByID(row.ProductID), catalog: c}
		plan.Product.Plans = append(plan.Product.Plans, plan)
		c.plans[plan.ID] = plan
		c.list(plan.StoreItems, plan)
	}
	return c, nil
}

func (c *Catalog) list(items config.StoreItems, plan *Plan) {
	for _, id := range items.WooCommerce {
		c.items[StoreItem{WooCommerce, strconv.FormatInt(id, 10)}] = plan
	}
	for _, id := range items.Stripe {
		c.items[StoreItem{Stripe, id}] = plan
	}
}
