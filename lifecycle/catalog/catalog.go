// Package catalog holds what is for sale: products, their plans, and the store items that sell them.
package catalog

import (
	"slices"

	"keybridge/config"
)

// The stores that sell plans.
const (
	WooCommerce = "woocommerce"
	Stripe      = "stripe"
)

// Catalog is one version of what is for sale. It never changes; a newer one replaces it.
type Catalog struct {
	Version    int64
	Products   []*Product
	ShopURL    string // of the WooCommerce store, without a trailing slash; empty while it is unknown
	Storefront Storefront

	ignored config.StoreItems
	bySlug  map[string]*Product
	byID    map[int64]*Product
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
	return c.bySlug[slug]
}

// ProductByID finds a product, or gives nil.
func (c *Catalog) ProductByID(id int64) *Product {
	return c.byID[id]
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
	if i := slices.IndexFunc(p.Plans, func(plan *Plan) bool { return !plan.Addon && (slug == "" || plan.Slug == slug) }); i >= 0 {
		return p.Plans[i]
	}
	return nil
}

// File gives the catalog in the form of a catalog file.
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
