package woocommerce_test

import (
	"slices"
	"strings"
	"testing"

	"keybridge/lifecycle/catalog"
	"keybridge/test/testkit"
)

// offers gives the shop these products in place of the recorded ones.
func (w world) offers(products ...object) {
	w.shop.Erase("products", 13, 14, 18, 19, 20, 21, 24, 25, 26)
	w.shop.Save("products", products...)
}

func (w world) offersSubscriptions() {
	w.offers(
		object{"id": 101, "slug": "flexible", "type": "fsb-subscription", "meta_data": meta("_fsb_subscription_interval", "2", "_fsb_subscription_period", "W")},
		object{"id": 102, "slug": "silent", "type": "fsb-subscription"},
		object{"id": 103, "slug": "swings", "meta_data": meta("_wps_sfw_product", "yes", "wps_sfw_subscription_number", "1", "wps_sfw_subscription_interval", "month")},
		object{"id": 104, "slug": "yith", "meta_data": meta("_ywsbs_subscription", "yes", "_ywsbs_price_is_per", "12", "_ywsbs_price_time_option", "months")},
		object{"id": 105, "slug": "unticked", "meta_data": meta("_ywsbs_subscription", "no", "_ywsbs_price_is_per", "1", "_ywsbs_price_time_option", "days", "_fsb_subscription_period", "M")},
		object{"id": 106, "slug": "lite", "name": "Lite Monthly", "meta_data": meta("_wcsl_plans_apply_mode", "inherit_select", "_wcsl_plans_plan_ids", 1, "_wcsl_plans_plan_ids", 2)},
		object{"id": 107, "slug": "tiers", "type": "fsb-variable-subscription"},
	)
	w.shop.Save("products/107/variations", object{"id": 108, "name": "Quarter", "meta_data": meta("_fsb_subscription_interval", 3, "_fsb_subscription_period", "M")})
}

func (w world) offersTranslations() {
	w.shop.Set(quirks{WPML: true})
	translated := func(id int, slug, lang string, fields object) object {
		fields["id"], fields["slug"], fields["lang"], fields["translations"] = id, slug, lang, object{"en": id % 1000, "de": 2000 + id%1000}
		return fields
	}
	w.offers(
		translated(101, "forms", "en", object{}), translated(2101, "formulare", "de", object{}),
		translated(102, "seo", "en", object{"type": "variable"}), translated(2102, "seo", "de", object{"type": "variable"}),
		translated(105, "mug", "en", object{"virtual": false, "downloadable": false}), translated(2105, "tasse", "de", object{"virtual": false, "downloadable": false}),
	)
	w.shop.Save("products/102/variations", translated(103, "", "en", object{"name": "Small"}), object{"id": 104, "name": "Large", "sku": "L"})
	w.shop.Save("products/2102/variations", translated(2103, "", "de", object{"name": "Klein"}), object{"id": 2104, "name": "Groß", "sku": "L"})
}

func (w world) applyDraft() string {
	w.T.Helper()
	text, err := w.Woo.DraftCatalog(w.T.Context(), w.catalog())
	w.Must(err)
	w.ApplyCatalog(text)
	return text
}

func (w world) omits(text string, words ...string) {
	w.T.Helper()
	for _, word := range words {
		if strings.Contains(text, word) {
			w.T.Fatalf("%q is in: %s", word, text)
		}
	}
}

func TestTheDraftOfPluginsProducts(t *testing.T) {
	apiStories(t, map[string]func(world){
		"a free plugin's subscription has its period as the term": func(w world) {
			w.offersSubscriptions()
			w.equal("draft", w.draft(&catalog.Catalog{}), []string{
				"flexible/standard 1 14d [101]", "silent/standard 1 1y [102]", "swings/standard 1 1m [103]", "yith/standard 1 12m [104]",
				"unticked/standard 1 1y [105]", "lite/standard 1 1m [106]", "tiers/quarter 1 3m [108]", "ignore []",
			})
			w.mentions(w.applyDraft(), "1y # check: the period for which Flexible Subscriptions bills it", "whichever selling plan")
		},
		"so have the recorded products of the plugins that were run": func(w world) {
			for plugin, terms := range map[string]string{"wp-swings": "10:1m 11:1m 12:1m 13:1y", "yith": "10:1m 11:1m 12:1y"} {
				w.when("GET products", answers(200, string(testkit.ReadFile(w.T, "woocommerce", "plugins", plugin, "rest", "products-page-1.body")), "X-WP-TotalPages: 1"))
				var got []string
				for _, plan := range w.draft(&catalog.Catalog{}) {
					if words := strings.Fields(plan); len(words) == 4 {
						got = append(got, strings.Trim(words[3], "[]")+":"+words[2])
					}
				}
				slices.Sort(got)
				w.equal(plugin, strings.Join(got, " "), terms)
			}
		},
		"translations are one item": func(w world) {
			w.offersTranslations()
			w.equal("draft", w.draft(&catalog.Catalog{}), "[forms/standard 1 1y [101 2101] seo/small 1 1y [103 2103] seo/large 1 1y [104 2104] ignore [105 2105]]")
		},
		"also where the catalog has one language already": func(w world) {
			w.offersTranslations()
			w.ApplyCatalog(`{products: [{slug: known, plans: [{slug: a, seats: 4, term: 1y, woocommerce: [2101]}, {slug: b, seats: 5, term: 1y, woocommerce: [102]}]}], ignore: {woocommerce: [105]}}`)
			draft := strings.Join(w.draft(w.catalog()), " ")
			w.mentions(draft, "known/a 4 1y [2101 101] known/b 5 1y [102 2102] ignore [26 105 2105]")
			w.applyDraft()
			w.equal("second draft", strings.Join(w.draft(w.catalog()), " "), draft)
		},
		"a bundle leaves its parts their keys until the vendor maps it": func(w world) {
			w.shop.Save("products", object{"id": 101, "name": "Suite", "type": "bundle"}, object{"id": 102, "type": "woosb"})
			w.mentions(w.applyDraft(), `- 101 # check: "Suite" is a bundle`, "- 102 # check")
			w.sell(sold(nil, nil, line{Item: 101}, line{Item: forms, Fields: object{"bundled_by": 100}}))
			w.Expect(oneYear)
			w.ExpectAlerts()
		},
	})
}

func TestTheDoctorOnPluginsProducts(t *testing.T) {
	apiStories(t, map[string]func(world){
		"a free plugin's subscription needs its period as the term": func(w world) {
			w.offersSubscriptions()
			w.ApplyCatalog(`products: [{slug: all, plans: [{slug: a, seats: 1, term: subscription, woocommerce: [101, 102]}, {slug: b, seats: 1, term: 1y, woocommerce: [103, 104, 105, 106, 108]}]}]`)
			w.mentions(w.diagnosis(), "sends only orders: 101 (, billed every 14d), 102 ().", "plan's term: 103 (, billed every 1m), 108 (, billed every 3m).",
				"several selling plans: 106 (Lite Monthly).")
			w.omits(w.diagnosis(), "104", "105", "fixed term")
		},
		"translations belong to one plan": func(w world) {
			w.offersTranslations()
			w.ApplyCatalog(`products: [{slug: all, plans: [{slug: a, seats: 1, term: 1y, woocommerce: [101, 102]}, {slug: b, seats: 2, term: 1y, woocommerce: [2103]}]}]`)
			w.mentions(w.diagnosis(), "in another language only: 2101 (), 2104 ().", "otherwise than their translations: 2103 ().", "does not list: 105 (), 2105 ().")
			w.applyDraft()
			w.omits(w.diagnosis(), "another language", "does not list")
		},
		"a mapped bundle needs its includes": func(w world) {
			w.offers(object{"id": forms, "type": "bundle"}, object{"id": testkit.ItemBundle, "type": "bundle"}, object{"id": 101, "type": "woosb"}, object{"id": 26, "type": "woosb"})
			w.mentions(w.diagnosis(), "includes no other: 13 ().", "does not list these bundles: 101 ().")
		},
	})
}
