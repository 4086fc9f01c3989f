package dashboard

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/web/page"
)

func productRoute(id int64) string {
	return fmt.Sprint(productsRoute, "/", id)
}

// product finds the product in the path.
func (d *dashboard) product(c *gin.Context) (*catalog.Catalog, *catalog.Product, error) {
	id, err := page.ID(c, "id")
	if err != nil {
		return nil, nil, err
	}
	catalog, err := d.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return nil, nil, err
	}
	if product := catalog.ProductByID(id); product != nil {
		return catalog, product, nil
	}
	return nil, nil, page.NotFound()
}

// apply changes the catalog by the rules of a catalog file.
func (d *dashboard) apply(ctx context.Context, change config.Catalog) (*catalog.Catalog, error) {
	file, err := json.Marshal(change)
	if err != nil {
		return nil, err
	}
	catalog, err := d.Licenses.ApplyCatalog(ctx, file)
	return catalog, reword(err)
}

func (d *dashboard) applyProduct(ctx context.Context, product config.Product) (*catalog.Catalog, error) {
	return d.apply(ctx, config.Catalog{Products: []config.Product{product}})
}

func (d *dashboard) foreseeProduct(ctx context.Context, product config.Product) (license.Lockout, error) {
	file, err := json.Marshal(config.Catalog{Products: []config.Product{product}})
	if err != nil {
		return license.Lockout{}, err
	}
	return d.Licenses.ForeseeCatalog(ctx, file)
}

// applyPlan adds a plan to a product, or replaces the one with its slug.
func (d *dashboard) applyPlan(ctx context.Context, product *catalog.Product, plan config.Plan) error {
	defined := product.Definition()
	if i := slices.IndexFunc(defined.Plans, func(p config.Plan) bool { return p.Slug == plan.Slug }); i >= 0 {
		defined.Plans[i] = plan
	} else {
		defined.Plans = append(defined.Plans, plan)
	}
	_, err := d.applyProduct(ctx, defined)
	return err
}

// storeItems reads the ids in the fields that are named for the stores. Each may sell own, or nothing yet.
func (d *dashboard) storeItems(f form, current *catalog.Catalog, own *catalog.Plan) (config.StoreItems, error) {
	var items config.StoreItems
	for _, store := range []string{catalog.WooCommerce, catalog.Stripe} {
		for _, id := range f.words(store) {
			if store == catalog.Stripe {
				items.Stripe = append(items.Stripe, id)
			} else {
				number, err := strconv.ParseInt(id, 10, 64)
				if err != nil {
					return items, refuse("A WooCommerce id is a number, such as 101, and %q is not.", id)
				}
				items.WooCommerce, id = append(items.WooCommerce, number), strconv.FormatInt(number, 10)
			}
			if seller, _ := current.Sells(store, id); seller != nil && seller != own {
				return items, refuse("%s item %s already sells the plan %s of %s. Take it off that plan first.",
					d.Billing.Title(store), id, seller.Name, seller.Product.Name)
			}
		}
	}
	return items, nil
}
