package config

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// MergeInto returns the whole catalog after applying the file, and shares no memory with current.
// Products and plans are created or replaced by slug, and nothing is deleted. Its errors are of type *CatalogError.
func (f *CatalogFile) MergeInto(current Catalog) (Catalog, error) {
	var merged Catalog
	merged.Products = slices.Grow(merged.Products, max(len(current.Products), len(f.catalog.Products)))
	index := map[string]int{}
	for _, product := range slices.Concat(current.Products, f.catalog.Products) {
		product = product.clone()
		if i, exists := index[product.Slug]; exists {
			product.Plans = append(product.Plans, plansNotIn(product, merged.Products[i].Plans)...)
			merged.Products[i] = product
			continue
		}
		index[product.Slug] = len(merged.Products)
		merged.Products = append(merged.Products, product)
	}

	sellers, err := f.sellers(merged)
	if err != nil {
		return Catalog{}, err
	}
	merged.Ignore = StoreItems{
		WooCommerce: unique(append(unsold(current.Ignore.WooCommerce, wooItem, sellers), f.catalog.Ignore.WooCommerce...)),
		Stripe:      unique(append(unsold(current.Ignore.Stripe, stripeItem, sellers), f.catalog.Ignore.Stripe...)),
	}
	err = cmp.Or(f.checkIgnored(sellers), f.checkBundles(merged, index), f.checkEDDItems(merged), f.checkPlans(merged))
	if err != nil {
		return Catalog{}, err
	}
	return merged, nil
}

func (p Product) clone() Product {
	p.StagingHosts = slices.Clone(p.StagingHosts)
	p.ReminderDays = slices.Clone(p.ReminderDays)
	p.Includes = slices.Clone(p.Includes)
	p.Plans = slices.Clone(p.Plans)
	for i := range p.Plans {
		plan := &p.Plans[i]
		plan.Features = slices.Clone(plan.Features)
		plan.WooCommerce = slices.Clone(plan.WooCommerce)
		plan.Stripe = slices.Clone(plan.Stripe)
	}
	return p
}

func plansNotIn(product Product, plans []Plan) []Plan {
	named := map[string]bool{}
	for _, plan := range product.Plans {
		named[plan.Slug] = true
	}
	return slices.DeleteFunc(plans, func(plan Plan) bool { return named[plan.Slug] })
}

func unsold[ID any](ids []ID, item func(ID) string, sellers map[string]*place) []ID {
	return slices.DeleteFunc(slices.Clone(ids), func(id ID) bool {
		_, sold := sellers[item(id)]
		return sold
	})
}

// sellers finds the one plan that each store item sells.
func (f *CatalogFile) sellers(c Catalog) (map[string]*place, error) {
	sellers := map[string]*place{}
	for _, product := range c.Products {
		for _, plan := range product.Plans {
			at := &place{product: product.Slug, plan: plan.Slug}
			for item := range plan.items {
				if other, taken := sellers[item]; taken {
					return nil, faultAt(f.lastLine(at.naming(item), other.naming(item)), "%s sells both %s/%s and %s/%s; list both plans in this file, and the item under only one",
						item, other.product, other.plan, at.product, at.plan)
				}
				sellers[item] = at
			}
		}
	}
	return sellers, nil
}

func (f *CatalogFile) checkIgnored(sellers map[string]*place) error {
	for item := range f.catalog.Ignore.items {
		if seller, sold := sellers[item]; sold {
			return faultAt(f.lineOf(place{entry: item}), "%s is ignored, but sells %s/%s; remove it from the ignore list or from that plan",
				item, seller.product, seller.plan)
		}
	}
	return nil
}

func (f *CatalogFile) checkBundles(c Catalog, index map[string]int) error {
	for _, bundle := range c.Products {
		for _, slug := range bundle.Includes {
			at := includePlace(bundle.Slug, slug)
			i, exists := index[slug]
			if !exists {
				return faultAt(f.lineOf(at), "%s includes %s, which is not a product; correct the slug or add the product", bundle.Slug, slug)
			}
			if inner := c.Products[i].Includes; len(inner) > 0 {
				return faultAt(cmp.Or(f.lineOf(at), f.lineOf(includePlace(slug, inner[0]))),
					"%s includes %s, which is a bundle too; bundles cannot nest, so list the single products", bundle.Slug, slug)
			}
		}
	}
	return nil
}

func (f *CatalogFile) checkEDDItems(c Catalog) error {
	owners := map[int64]string{}
	for _, product := range c.Products {
		if other, taken := owners[product.EDDItemID]; taken && product.EDDItemID != 0 {
			return faultAt(f.lastLine(eddPlace(other), eddPlace(product.Slug)),
				"edd_item_id %d belongs to both %s and %s; give each product its own", product.EDDItemID, other, product.Slug)
		}
		owners[product.EDDItemID] = product.Slug
	}
	return nil
}

func (f *CatalogFile) checkPlans(c Catalog) error {
	for _, product := range c.Products {
		if !slices.ContainsFunc(product.Plans, func(plan Plan) bool { return !plan.Addon }) {
			return faultAt(f.lineOf(place{product: product.Slug}),
				"%s has no plan that gives a license; add one with seats and a term under plans", product.Slug)
		}
	}
	return nil
}

// lastLine is the line to blame for a clash of two places, of which the file may hold only one.
func (f *CatalogFile) lastLine(a, b place) int {
	return max(f.lineOf(a), f.lineOf(b))
}

// items names the store items as messages do. The names also serve as keys across stores.
func (s StoreItems) items(yield func(string) bool) {
	for _, id := range s.WooCommerce {
		if !yield(wooItem(id)) {
			return
		}
	}
	for _, id := range s.Stripe {
		if !yield(stripeItem(id)) {
			return
		}
	}
}

func wooItem(id int64) string     { return "WooCommerce item " + strconv.FormatInt(id, 10) }
func stripeItem(id string) string { return fmt.Sprintf("Stripe price %q", id) }

func (p place) naming(entry string) place { return place{p.product, p.plan, entry} }
func includePlace(bundle, slug string) place {
	return place{product: bundle, entry: "includes " + slug}
}
func eddPlace(product string) place { return place{product: product, entry: "edd_item_id"} }
