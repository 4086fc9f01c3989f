package transfer

import (
	"slices"
	"strings"

	"keybridge/config"
	"keybridge/lifecycle"
)

// productIndex finds products by what a file calls them.
type productIndex struct {
	catalog       *lifecycle.Catalog
	exact, folded map[string][]*lifecycle.Product
}

func indexProducts(catalog *lifecycle.Catalog) productIndex {
	index := productIndex{catalog, map[string][]*lifecycle.Product{}, map[string][]*lifecycle.Product{}}
	for _, product := range catalog.Products {
		index.exact[product.Name] = append(index.exact[product.Name], product)
		for _, name := range slices.Compact([]string{fold(product.Slug), fold(product.Name)}) {
			index.folded[name] = append(index.folded[name], product)
		}
	}
	for _, product := range catalog.Products {
		index.exact[product.Slug] = []*lifecycle.Product{product}
	}
	return index
}

func (index productIndex) named(name string) []*lifecycle.Product {
	if products := index.exact[name]; products != nil || fold(name) == "" {
		return products
	}
	return index.folded[fold(name)]
}

// product finds the one product with a slug or name, or gives nil after a fault.
func (r *row) product(name string) *lifecycle.Product {
	products := r.products.named(name)
	switch len(products) {
	case 0:
		r.refuse(fieldProduct, "is not the slug or name of a product in the catalog")
	case 1:
		return products[0]
	default:
		r.refuse(fieldProduct, "fits both %s and %s; write the slug", products[0].Slug, products[1].Slug)
	}
	return nil
}

// planNamed finds a plan by its slug, or else the only one of that name. No name gives the first.
func planNamed(product *lifecycle.Product, name string) *lifecycle.Plan {
	if plan := product.Plan(strings.ToLower(name)); plan != nil {
		return plan
	}
	plans := slices.DeleteFunc(slices.Clone(product.Plans), func(plan *lifecycle.Plan) bool {
		return plan.Addon || fold(name) != fold(plan.Slug) && fold(name) != fold(plan.Name)
	})
	if len(plans) != 1 {
		return nil
	}
	return plans[0]
}

func covers(product *lifecycle.Product, slug string) bool {
	return slug == product.Slug || slices.Contains(product.Includes, slug)
}

// overrideOf keeps a limit only where it is not the plan's, so that an upgrade can still raise it.
func overrideOf(plan *lifecycle.Plan, limit *config.Seats) *config.Seats {
	if limit == nil || *limit == plan.Seats {
		return nil
	}
	return limit
}
