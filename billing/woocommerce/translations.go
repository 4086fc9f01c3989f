package woocommerce

import (
	"slices"

	"keybridge/lifecycle/catalog"
)

// translations knows which products and variations are one thing in several languages.
type translations struct {
	groups  map[id][]id // lowest id first, which is the original
	parents map[id]id   // of variations
}

func translationsAmong(products []product) translations {
	t, byID := translations{groups: map[id][]id{}, parents: map[id]id{}}, map[id]product{}
	for _, p := range products {
		byID[p.ID] = p
		t.join(p.ID, p.Translations...)
		for _, variation := range p.variations {
			t.parents[variation.ID] = p.ID
			t.join(variation.ID, variation.Translations...)
		}
	}
	// Not every plugin names the translations of a variation. Its SKU or its options then tell.
	for _, p := range products {
		for _, other := range p.otherLanguages() {
			for _, variation := range p.variations {
				alike := slices.DeleteFunc(slices.Clone(byID[other].variations), func(v product) bool { return !variation.looksLike(v) })
				if len(alike) == 1 && len(variation.Translations) == 0 {
					t.join(variation.ID, alike[0].ID)
				}
			}
		}
	}
	return t
}

func (t translations) join(first id, others ...id) {
	group := t.of(first)
	for _, other := range others {
		group = slices.Concat(group, t.of(other))
	}
	slices.Sort(group)
	group = slices.Compact(group)
	for _, member := range group {
		t.groups[member] = group
	}
}

// of gives an item's ids in all languages, its own among them.
func (t translations) of(item id) []id {
	if group, known := t.groups[item]; known {
		return group
	}
	return []id{item}
}

// planOf gives what the catalog says of an item, or else of the product that it is a variation of.
func (t translations) planOf(c *catalog.Catalog, item id) (plan *catalog.Plan, listed bool) {
	if parent, isVariation := t.parents[item]; isVariation {
		return c.Sells(catalog.WooCommerce, item.String(), parent.String())
	}
	return c.Sells(catalog.WooCommerce, item.String())
}

// otherLanguages gives the ids of its translations.
func (p product) otherLanguages() []id {
	return slices.DeleteFunc(slices.Clone(p.Translations), func(other id) bool { return other == p.ID })
}

func (p product) looksLike(other product) bool {
	return p.SKU != "" && p.SKU == other.SKU || len(p.Attributes) > 0 && slices.Equal(p.Attributes, other.Attributes)
}
