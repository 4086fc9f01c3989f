package dashboard

import (
	"context"

	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

func (d *dashboard) showNewProduct(c *gin.Context) error {
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return err
	}
	f := newPlanForm(c)
	f.set("plan_slug", "standard")
	return d.pages.Show(c, "product_new", productPageOf(catalog, nil, f))
}

func (d *dashboard) addProduct(c *gin.Context) error {
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return err
	}
	typed := form(c.Request.PostForm)
	changed, err := d.applyNewProduct(c.Request.Context(), catalog, typed)
	if err != nil {
		return d.pages.ShowRefusal(c, "product_new", productPageOf(catalog, nil, typed), err)
	}
	d.Site.Done(c, productRoute(changed.Product(typed.Get("slug")).ID), "The product is added.")
	return nil
}

func (d *dashboard) applyNewProduct(ctx context.Context, catalog *catalog.Catalog, f form) (*catalog.Catalog, error) {
	if taken := catalog.Product(f.Get("slug")); taken != nil {
		return nil, refuse("%s already has the slug %s.", taken.Name, taken.Slug)
	}
	plan, err := d.planOf(f, catalog, nil)
	if err != nil {
		return nil, err
	}
	if plan.Addon {
		return nil, refuse("A product's first plan cannot be an add-on.")
	}
	product, err := f.product(config.Product{Slug: f.Get("slug"), Plans: []config.Plan{plan}})
	if err != nil {
		return nil, err
	}
	return d.applyProduct(ctx, product)
}
