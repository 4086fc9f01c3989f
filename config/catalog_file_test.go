package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const aPlan = "{slug: one, seats: 1, term: 1y}"

const fullCatalog = `
products:
  - slug: acme-forms_for.every-site
    plans:
      - &base {slug: extra-large, seats: unlimited, term: lifetime}
      - {<<: *base, slug: small, seats: 1}
  - slug: suite
    name: "Suite: <all> & more 🎁"
    type: theme
    key_prefix: "2024"
    trial_days: 14
    free_staging: true
    staging_hosts: ["*.Bücher.example.", "dev_1.*"]
    fingerprint: true
    repeat_purchase: new
    edd_item_id: 4711
    includes: [acme-forms_for.every-site]
    plans:
      - slug: yearly
        name: "No"
        seats: 3
        term: subscription
        features: ["a, b", "true", "a, b"]
        renew_url: https://shop.example.com/?add-to-cart=13#top
        woocommerce: [13, 14]
        stripe: [price_A, price_a]
      - {slug: more, addon: true, seats: 2}
ignore: {woocommerce: [26], stripe: [price_shirt]}
`

func apply(current Catalog, text string) (Catalog, error) {
	file, err := ParseCatalog([]byte(text))
	if err != nil {
		return Catalog{}, err
	}
	return file.MergeInto(current)
}

func applied(t *testing.T, current Catalog, text string) Catalog {
	t.Helper()
	c, err := apply(current, text)
	succeeds(t, err)
	return c
}

func refusedAt(t *testing.T, err error, line int, part string) {
	t.Helper()
	refused(t, err, fmt.Sprintf("line %d: ", line), part)
	if fault, ok := errors.AsType[*CatalogError](err); !ok || fault.Line != line {
		t.Errorf("not a CatalogError on line %d: %v", line, err)
	}
}

func TestACatalogIsReadWithItsDefaults(t *testing.T) {
	equal(t, applied(t, Catalog{}, fullCatalog), Catalog{
		Products: []Product{{
			Slug: "acme-forms_for.every-site", Name: "Acme Forms For Every Site", Type: "plugin", KeyPrefix: "ACMEFORMSFOREVER", RepeatPurchase: "extend",
			Plans: []Plan{
				{Slug: "extra-large", Name: "Extra Large", Seats: Unlimited, Term: Lifetime},
				{Slug: "small", Name: "Small", Seats: 1, Term: Lifetime},
			},
		}, {
			Slug: "suite", Name: "Suite: <all> & more 🎁", Type: "theme", KeyPrefix: "2024", TrialDays: 14, FreeStaging: true,
			StagingHosts: []string{"*.xn--bcher-kva.example", "dev_1.*"}, Fingerprint: true, RepeatPurchase: "new", EDDItemID: 4711,
			Includes: []string{"acme-forms_for.every-site"},
			Plans: []Plan{{
				Slug: "yearly", Name: "No", Seats: 3, Term: BySubscription, Features: []string{"a, b", "true"},
				RenewURL: "https://shop.example.com/?add-to-cart=13#top", StoreItems: StoreItems{[]int64{13, 14}, []string{"price_A", "price_a"}},
			}, {Slug: "more", Name: "More", Addon: true, Seats: 2}},
		}},
		Ignore: StoreItems{[]int64{26}, []string{"price_shirt"}},
	})
}

func TestAPrintedCatalogReadsBackTheSame(t *testing.T) {
	for _, c := range []Catalog{{}, applied(t, Catalog{}, fullCatalog)} {
		asYAML, err := c.YAML()
		succeeds(t, err)
		equal(t, applied(t, Catalog{}, string(asYAML)), c)

		asJSON, err := json.MarshalIndent(c, "\t", "\t")
		succeeds(t, err)
		equal(t, applied(t, Catalog{}, "\t"+string(asJSON)), c)
		asPHPWritesIt := strings.NewReplacer("/", `\/`, "🎁", `\ud83c\udf81`).Replace(string(asJSON))
		equal(t, applied(t, Catalog{}, asPHPWritesIt), c)

		var decoded Catalog
		succeeds(t, json.Unmarshal(asJSON, &decoded))
		equal(t, decoded, c)
	}
}

func TestShortListsArePrintedInline(t *testing.T) {
	printed, err := Catalog{Ignore: StoreItems{WooCommerce: []int64{1, 2}}}.YAML()
	succeeds(t, err)
	equal(t, string(printed), "products: []\nignore:\n  woocommerce: [1, 2]\n")
}

func TestAnyNameSurvivesPrinting(t *testing.T) {
	pieces := append(strings.Fields(`null ~ true 1 0x1 .5 e3 2024-01-01 << = : - ? # , [ ] { } * & ! | > ' " \ % @ a é 🎁`), " ", "\u2028", "\ufeff", "\u00a0")
	names := rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 4)
	c := applied(t, Catalog{}, fullCatalog)
	for seed := range 500 {
		name := strings.TrimSpace(strings.Join(names.Example(seed), ""))
		if name == "" {
			continue
		}
		c.Products[0].Name, c.Products[0].Plans[0].Features = name, []string{name}
		asYAML, err := c.YAML()
		succeeds(t, err)
		equal(t, applied(t, Catalog{}, string(asYAML)), c)
		asJSON, err := json.Marshal(c)
		succeeds(t, err)
		equal(t, applied(t, Catalog{}, string(asJSON)), c)
	}
}

func TestAMistakeInAProductNamesItsLine(t *testing.T) {
	for line, want := range map[string]string{
		"price: A":                             `no field "price"`,
		"slug: b":                              "already set on line 2",
		"name: [A]":                            "name is a list",
		"name: 2048":                           "in quotes",
		`name: "a\nb"`:                         "one line",
		"name: " + strings.Repeat("é", 201):    "200 characters",
		"name: A: B":                           "not valid YAML",
		"name: A\x07":                          "not valid YAML",
		"name: *nowhere":                       "not valid YAML",
		"type: module":                         "plugin or theme",
		"key_prefix: forms":                    "upper-case",
		"key_prefix: ABCDEFGHIJKLMNOPQ":        "16 characters",
		"trial_days: -1":                       "whole number",
		"trial_days: 1.5":                      "whole number",
		"edd_item_id: 013":                     "leading zeros",
		"free_staging: yes":                    "true or false",
		"quantity: sites":                      "seats or keys",
		"repeat_purchase: never":               "extend or new",
		"includes: b":                          "write a list",
		"includes: [B]":                        "lower-case",
		"includes: [~]":                        "fill it in",
		"plans: [one]":                         "write it as fields",
		"plans: [{seats: 1, term: 1y}]":        "slug is empty",
		"plans: [" + aPlan + "," + aPlan + "]": "already used",
		`staging_hosts: ["dev*.example"]`:      "whole labels",
		`staging_hosts: ["https://a.test"]`:    "whole labels",
		`staging_hosts: ["a..test"]`:           "whole labels",
		`staging_hosts: ["*.*"]`:               "whole labels",
	} {
		t.Run(line, func(t *testing.T) {
			_, err := ParseCatalog([]byte("products:\n- slug: a\n  " + line + "\n"))
			refusedAt(t, err, 3, want)
		})
	}
}

func TestAMistakeInAPlanNamesItsLine(t *testing.T) {
	const sound = "seats: 1, term: 1y, "
	for fields, want := range map[string]string{
		"term: 1y":                          "seats is empty",
		"seats: 0, term: 1y":                "unlimited",
		"seats: 1000001, term: 1y":          "1000000",
		"seats: '3', term: 1y":              "without quotes",
		"seats: 1":                          "term is empty",
		"seats: 1, term: 365":               "not a term",
		"seats: 1, term: 0d":                "not a term",
		"seats: 1, term: 101y":              "100 years",
		"seats: 1, term: 1201m":             "100 years",
		"seats: 1, term: 36526d":            "100 years",
		sound + "addon: true":               "remove term",
		"seats: unlimited, addon: true":     "unlimited seats",
		sound + "renew_url: 'javascript:a'": "web address",
		sound + "woocommerce: [0]":          "whole number",
		sound + "woocommerce: [sku]":        "whole number",
		sound + "stripe: [price_a price_b]": "one price id",
		sound + "features: ['']":            "fill it in",

		sound + "stripe: [" + strings.Repeat("p", 192) + "]": "191 characters",
	} {
		t.Run(fields, func(t *testing.T) {
			_, err := ParseCatalog([]byte("products:\n- slug: a\n  plans:\n  - {slug: p, " + fields + "}\n"))
			refusedAt(t, err, 4, want)
		})
	}
}

func TestAFileThatIsNoCatalogIsRefused(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 10; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	for _, test := range []struct {
		text string
		line int
		want string
	}{
		{"", 1, "empty"},
		{"# nothing\n---\n", 1, "empty"},
		{"- slug: a", 1, "write it as fields"},
		{"products: []\n---\nproducts: []", 2, "second YAML document"},
		{"products:\n\t- slug: a", 2, "not tabs"},
		{"products:\n- slug: a\n  name:\u00a0A\n  type: theme", 3, "no-break space"},
		{"products:\n- slug: a\n- slug: a", 3, "already used on line 2"},
		{"products:\n- slug: " + strings.Repeat("a", 101), 2, "100 characters"},
		{"{\n\t\"products\": [],\n\t\"products\": []\n}", 3, "already set on line 2"},
		{"products:\n- &p {<<: *p}", 2, "aliases"},
		{bomb, 7, "aliases"},
	} {
		_, err := ParseCatalog([]byte(test.text))
		refusedAt(t, err, test.line, test.want)
	}
	_, err := ParseCatalog([]byte("products: []\n" + strings.Repeat("#", MaxCatalogBytes)))
	refused(t, err, "4 MiB")
}

func TestSeatsInJSONAreANumberOrUnlimited(t *testing.T) {
	for _, text := range []string{"0", "-1", "1.5", "1000001", `"3"`, `"many"`, "true"} {
		var seats Seats
		refused(t, json.Unmarshal([]byte(text), &seats), "or unlimited")
	}
}
