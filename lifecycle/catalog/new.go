package catalog

import (
	"strconv"

	"keybridge/config"
)

// New makes a catalog of products that have their definitions, ids and plans. It fills in the links between them.
func New(version int64, shopURL string, ignored config.StoreItems, products []*Product) *Catalog {
	c := &Catalog{Version: version, Products: products, ShopURL: shopURL, ignored: ignored, plans: map[int64]*Plan{}, items: map[StoreItem]*Plan{}}
	c.bySlug, c.byID = map[string]*Product{}, map[int64]*Product{}
	for _, product := range products {
		c.bySlug[product.Slug], c.byID[product.ID] = product, product
	}
	c.list(ignored, nil)
	for _, product := range products {
		for _, slug := range product.Includes {
			product.Parts = append(product.Parts, c.Product(slug))
		}
		if product.Parts == nil {
			product.Parts = []*Product{product}
		}
		for _, plan := range product.Plans {
			plan.Product, plan.catalog = product, c
			c.plans[plan.ID] = plan
			c.list(plan.StoreItems, plan)
		}
	}
	return c
}

// Of makes a catalog without a database. It numbers the products from 1 in the file's order, and likewise the plans of them all.
func Of(file config.Catalog) *Catalog {
	var products []*Product
	var planID int64
	for i, definition := range file.Products {
		product := &Product{Product: definition, ID: int64(i + 1)}
		product.Product.Plans = nil // as in a stored product, or Definition would list each plan twice
		for _, plan := range definition.Plans {
			planID++
			product.Plans = append(product.Plans, &Plan{Plan: plan, ID: planID})
		}
		products = append(products, product)
	}
	return New(1, "", file.Ignore, products)
}

func (c *Catalog) list(items config.StoreItems, plan *Plan) {
	for _, id := range items.WooCommerce {
		c.items[StoreItem{WooCommerce, strconv.FormatInt(id, 10)}] = plan
	}
	for _, id := range items.Stripe {
		c.items[StoreItem{Stripe, id}] = plan
	}
}
