package dashboard

import (
	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

type productsPage struct {
	Products []listedProduct
	Ignored  config.StoreItems
}

// listedProduct is a product with its plans in a person's words.
type listedProduct struct {
	*catalog.Product
	Plans []listedPlan
}

type listedPlan struct {
	*catalog.Plan
	Lasts string
}

func listed(product *catalog.Product) listedProduct {
	row := listedProduct{Product: product}
	for _, plan := range product.Plans {
		row.Plans = append(row.Plans, listedPlan{Plan: plan, Lasts: termText(plan.Plan)})
	}
	return row
}

func (d *dashboard) listProducts(c *gin.Context) error {
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return err
	}
	view := productsPage{Ignored: catalog.File().Ignore}
	for _, product := range catalog.Products {
		view.Products = append(view.Products, listed(product))
	}
	return d.pages.Show(c, "products", view)
}

func (d *dashboard) ignoreItems(c *gin.Context) error {
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return err
	}
	items, err := d.storeItems(form(c.Request.PostForm), catalog, nil)
	switch {
	case err != nil:
	case items.WooCommerce == nil && items.Stripe == nil:
		err = refuse("Type the id of an item to ignore.")
	default:
		_, err = d.apply(c.Request.Context(), config.Catalog{Ignore: items})
	}
	return d.Site.Back(c, productsRoute, "These items need no license, and raise no alert.", err)
}
