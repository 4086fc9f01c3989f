package catalog_test

import (
	"reflect"
	"testing"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

func TestACatalogOfAFileIsNumberedInItsOrder(t *testing.T) {
	file := config.Catalog{
		Products: []config.Product{
			{Slug: "bundle", Includes: []string{"seo"}, Plans: []config.Plan{{Slug: "all"}}},
			{Slug: "seo", Plans: []config.Plan{{Slug: "personal"}, {Slug: "agency", StoreItems: config.StoreItems{WooCommerce: []int64{7}}}}},
		},
		Ignore: config.StoreItems{Stripe: []string{"price_mug"}},
	}
	c := catalog.Of(file)

	seo := c.ProductByID(2)
	if parts := c.ProductByID(1).Parts; seo.Slug != "seo" || len(parts) != 1 || parts[0] != seo {
		t.Errorf("product 2 is %s, and the bundle has %v", seo.Slug, parts)
	}
	if plan, _ := c.Sells(catalog.WooCommerce, "7"); plan != c.Plan(3) || plan.Slug != "agency" || plan.Product != seo {
		t.Errorf("item 7 sells %+v", plan)
	}
	if plan, listed := c.Sells(catalog.Stripe, "price_mug"); plan != nil || !listed {
		t.Errorf("an ignored item sells %v, and listed is %t", plan, listed)
	}
	if got := c.File(); !reflect.DeepEqual(got, file) {
		t.Errorf("got  %+v\nwant %+v", got, file)
	}
}
