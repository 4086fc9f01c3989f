package woocommerce

import (
	"context"
	"net/url"
	"slices"
	"strings"
)

// product is a product of the shop, or one of its variations.
type product struct {
	entry
	Name, Slug, Type, SKU word
	Status, Permalink     word
	Virtual, Downloadable *flag
	Attributes            list[attribute]
	VariationIDs          idList   `json:"variations"`
	Metadata              metadata `json:"meta_data"`
	Translations          idList   // from WPML or Polylang, by language

	variations []product
}

// attribute has an Option in a variation. In a product, Variation says that its variations differ by it.
type attribute struct {
	Option    word
	Variation flag
}

// WPML adds the translations only if the language is asked for too.
const productFields = "id,name,slug,type,sku,status,permalink,virtual,downloadable,attributes,variations,meta_data,lang,translations"

func (s *Store) listProducts(ctx context.Context) ([]product, error) {
	fields := url.Values{"_fields": {productFields}, "lang": {"all"}}
	products, err := readAll[product](ctx, s.api, "products", fields)
	for i := 0; err == nil && i < len(products); i++ {
		if p := &products[i]; len(p.VariationIDs) > 0 || p.isVariable() {
			p.variations, err = readAll[product](ctx, s.api, "products/"+p.ID.String()+"/variations", fields)
			slices.SortFunc(p.variations, func(a, b product) int { return int(a.ID - b.ID) })
		}
	}
	return products, err
}

// items are what an order's line can be of. A product that only groups or links to others has none.
func (p product) items() []product {
	switch {
	case p.Type == "grouped", p.Type == "external":
		return nil
	case len(p.variations) > 0, p.isVariable():
		return p.variations
	}
	return []product{p}
}

func (p product) isVariable() bool {
	return strings.Contains(string(p.Type), "variable")
}

func (p product) isPublished() bool {
	return p.Status == "" || p.Status == "publish"
}

// needsChoice reports whether the cart refuses an item until the buyer picks an option. It does
// with a variable or grouped product itself, and with a variation that has "Any" for an attribute.
func (p product) needsChoice(item product) bool {
	if item.ID == p.ID {
		return p.isVariable() || len(p.variations) > 0 || p.Type == "grouped"
	}
	open := 0
	for _, a := range p.Attributes {
		if a.Variation {
			open++
		}
	}
	for _, a := range item.Attributes {
		if a.Option != "" {
			open--
		}
	}
	return open > 0
}

func (p product) isShipped() bool {
	isOff := func(f *flag) bool { return f != nil && !bool(*f) }
	return isOff(p.Virtual) && isOff(p.Downloadable)
}

// variantName is "Business", or "Business, Yearly".
func (p product) variantName() string {
	var options []string
	for _, attribute := range p.Attributes {
		if attribute.Option != "" {
			options = append(options, string(attribute.Option))
		}
	}
	if len(options) == 0 {
		return p.Name.line(200)
	}
	return word(strings.Join(options, ", ")).line(200)
}
