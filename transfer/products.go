package transfer

import (
	"slices"
	"strings"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

// productIndex finds products by what a file calls them.
type productIndex struct {
	catalog       *catalog.Catalog
	exact, folded map[string][]*catalog.Product
}

func indexProducts(current *catalog.Catalog) productIndex {
	index := productIndex{current, map[string][]*catalog.Product{}, map[string][]*catalog.Product{}}
	for _, product := range current.Products {
		index.exact[product.Name] = append(index.exact[product.Name], product)
		for _, name := range slices.Compact([]string{fold(product.Slug), fold(product.Name)}) {
			index.folded[name] = append(index.folded[name], product)
		}
	}
	for _, product := range current.Products {
		index.exact[product.Slug] = []*catalog.Product{product}
	}
	return index
}

func (index productIndex) named(name string) []*catalog.Product {
	if products := index.exact[name]; products != nil || fold(name) == "" {
		return products
	}
	return index.folded[fold(name)]
}

// product finds the one product with a slug or name, or gives nil after a fault.
func (r *row) product(name string) *catalog.Product {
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
func planNamed(product *catalog.Product, name string) *catalog.Plan {
	if plan := product.Plan(strings.ToLower(name)); plan != nil {
		return plan
	}
	plans := slices.DeleteFunc(slices.Clone(product.Plans), func(plan *catalog.Plan) bool {
		return plan.Addon || fold(name) != fold(plan.Slug) && fold(name) != fold(plan.Name)
	})
	if len(plans) != 1 {
		return nil
	}
	return plans[0]
}

func covers(product *catalog.Product, slug string) bool {
	return slug == product.Slug || slices.Contains(product.Includes, slug)
}

// overrideOf keeps a limit only where it is not the plan's, so that an upgrade can still raise it.
func overrideOf(plan *catalog.Plan, limit *config.Seats) *config.Seats {
	if limit == nil || *limit == plan.Seats {
		return nil
	}
	return limit
}
