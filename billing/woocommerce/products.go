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
	Name, Slug, Type      word
	Virtual, Downloadable any // true or false, but plugins write other things
	Attributes            []struct{ Option word }
	VariationIDs          []id `json:"variations"`

	variations []product
}

func (s *Store) listProducts(ctx context.Context) ([]product, error) {
	fields := url.Values{"_fields": {"id,name,slug,type,virtual,downloadable,attributes,variations"}}
	products, err := readAll[product](ctx, s.api, "products", fields)
	for i := 0; err == nil && i < len(products); i++ {
		if p := &products[i]; len(p.VariationIDs) > 0 || strings.HasPrefix(string(p.Type), "variable") {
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
	case len(p.variations) > 0, strings.HasPrefix(string(p.Type), "variable"):
		return p.variations
	}
	return []product{p}
}

func (p product) recurs() bool {
	return strings.Contains(string(p.Type), "subscription")
}

func (p product) isShipped() bool {
	return p.Virtual == false && p.Downloadable == false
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
