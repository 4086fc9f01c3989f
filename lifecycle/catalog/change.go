package catalog

import (
	"maps"
	"slices"

	"keybridge/internal/text"
)

// ResizedSince lists the plans whose seats differ from an older catalog's. Their licenses follow at once.
func (c *Catalog) ResizedSince(older *Catalog) (plans []*Plan) {
	for _, id := range slices.Sorted(maps.Keys(c.plans)) {
		if plan, old := c.plans[id], older.Plan(id); old != nil && !plan.Addon && plan.Seats != old.Seats {
			plans = append(plans, plan)
		}
	}
	return plans
}

// ResoldSince lists the slugs of the products that an older catalog sold on other terms, or by other store items.
// What was bought then follows only if it is recalculated.
func (c *Catalog) ResoldSince(older *Catalog) (slugs []string) {
	for _, product := range c.Products {
		if slices.ContainsFunc(product.Plans, func(plan *Plan) bool { return plan.sellsOtherwiseThan(older.Plan(plan.ID)) }) {
			slugs = append(slugs, product.Slug)
		}
	}
	return slugs
}

func (p *Plan) sellsOtherwiseThan(old *Plan) bool {
	if old == nil {
		return len(p.WooCommerce)+len(p.Stripe) > 0
	}
	sameItems := sameSet(p.WooCommerce, old.WooCommerce) && sameSet(p.Stripe, old.Stripe)
	sameGrant := p.Term == old.Term && p.Addon == old.Addon && (!p.Addon || p.Seats == old.Seats)
	return !sameItems || !sameGrant
}

func sameSet[ID int64 | string](a, b []ID) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

// Reach is what a change of the catalog means for the licenses that have been sold.
type Reach struct {
	Resized int // they have other seats now
	Pending int // they change if they are recalculated
	// Product is the slug of the only product to recalculate, or empty if there are several.
	Product string
}

// Sentences words it for an admin. It has none if no license is reached.
func (r Reach) Sentences() (sentences []string) {
	if r.Resized > 0 {
		sentences = append(sentences, "The change of seats reaches "+text.Count(r.Resized, "sold license")+" at once.")
	}
	if r.Pending > 0 {
		command := "keybridge recalculate"
		if r.Product != "" {
			command += " --product " + r.Product
		}
		sentences = append(sentences, "What was bought keeps its plan and term. "+text.Count(r.Pending, "sold license")+" would change with: "+command)
	}
	return sentences
}
