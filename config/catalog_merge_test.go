package config

import "testing"

const shop = `
products:
  - slug: forms
    trial_days: 14
    edd_item_id: 7
    plans:
      - {slug: small, seats: 1, term: 1y, woocommerce: [1], stripe: [price_1]}
      - {slug: large, seats: 5, term: 1y, woocommerce: [2]}
  - {slug: seo, plans: [` + aPlan + `]}
  - {slug: all, includes: [forms], plans: [` + aPlan + `]}
ignore: {woocommerce: [8, 9], stripe: [price_9]}
`

func TestApplyingAFileReplacesBySlugAndDeletesNothing(t *testing.T) {
	current := applied(t, Catalog{}, shop)
	got := applied(t, current, `
products:
  - {slug: cache, plans: [`+aPlan+`]}
  - slug: forms
    plans: [{slug: large, seats: 10, term: 6m, woocommerce: [8], stripe: [price_9]}]
  - {slug: seo, name: SEO}
ignore: {woocommerce: [2, 9]}
`)
	equal(t, got, applied(t, Catalog{}, `
products:
  - slug: forms
    plans:
      - {slug: large, seats: 10, term: 6m, woocommerce: [8], stripe: [price_9]}
      - {slug: small, seats: 1, term: 1y, woocommerce: [1], stripe: [price_1]}
  - {slug: seo, name: SEO, plans: [`+aPlan+`]}
  - {slug: all, includes: [forms], plans: [`+aPlan+`]}
  - {slug: cache, plans: [`+aPlan+`]}
ignore: {woocommerce: [9, 2]}
`))
	got.Products[0].Plans[1].WooCommerce[0], got.Products[2].Includes[0] = 99, "changed"
	equal(t, current, applied(t, Catalog{}, shop))
}

func TestApplyingTheSameFileAgainChangesNothing(t *testing.T) {
	once := applied(t, Catalog{}, shop)
	equal(t, applied(t, once, shop), once)
}

func TestAFileThatClashesWithTheCatalogNamesItsLine(t *testing.T) {
	const plan = "\n  plans:\n  - {slug: p, seats: 1, term: 1y,\n"
	for _, test := range []struct {
		name, text string
		line       int
		want       string
	}{
		{"an item that another plan sells", "products:\n- slug: seo" + plan + "     woocommerce: [1]}", 5, "forms/small and seo/p"},
		{"a price that a kept plan sells", "products:\n- slug: forms" + plan + "     stripe: [price_1]}", 5, "forms/p and forms/small"},
		{"ignoring a sold item", "ignore:\n  woocommerce:\n  - 5\n  - 2", 4, "sells forms/large"},
		{"selling and ignoring", "products:\n- slug: seo" + plan + "     stripe: [p]}\nignore: {stripe: [p]}", 6, "is ignored"},
		{"an unknown product in a bundle", "products:\n- slug: all\n  includes: [nope]", 3, "not a product"},
		{"a bundle in a bundle", "products:\n- slug: seo\n  includes: [all]", 3, "cannot nest"},
		{"an included product becoming a bundle", "products:\n- slug: forms\n  includes: [seo]", 3, "cannot nest"},
		{"a bundle of itself", "products:\n- slug: seo\n  includes: [seo]", 3, "cannot nest"},
		{"a taken EDD id", "products:\n- slug: seo\n  edd_item_id: 7", 3, "forms and seo"},
		{"no plan", "products:\n- slug: new", 2, "no plan"},
		{"only an add-on", "products:\n- slug: seo\n  plans: [{slug: one, addon: true, seats: 1}]", 2, "no plan"},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, err := apply(applied(t, Catalog{}, shop), test.text)
			refusedAt(t, err, test.line, test.want)
		})
	}
}
