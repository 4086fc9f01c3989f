package woocommerce

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"keybridge/config"
	"keybridge/lifecycle/catalog"
)

const draftHeading = `# A draft from the shop's products. Check the lines marked "check", then run: keybridge catalog apply FILE
# Give each product the slug that your plugin sends, which is usually its folder's name. A slug cannot be changed later.
# Tiers that are separate products in the shop belong under one product here, as its plans.
# A bundle needs "includes: [slug, slug]", and a plan that only adds sites needs "addon: true" and no term.
`

// draft is a catalog file in the making.
type draft struct {
	catalog  *catalog.Catalog
	products []*draftProduct
	slugs    map[string]bool
	ignored  []string // lines of YAML
}

type draftProduct struct {
	yaml  string // it ends in its list of plans
	slugs map[string]bool
}

// DraftCatalog gives the catalog as a file, with a guess added for each of the shop's items that it does not list yet.
func (s *Store) DraftCatalog(ctx context.Context, catalog *catalog.Catalog) (string, error) {
	products, err := s.listProducts(ctx)
	if err != nil {
		return "", err
	}
	d, file := &draft{catalog: catalog, slugs: map[string]bool{}}, catalog.File()
	for _, known := range file.Products {
		text, err := config.Catalog{Products: []config.Product{known}}.YAML()
		if err != nil {
			return "", err
		}
		p := &draftProduct{yaml: strings.TrimPrefix(string(text), "products:\n"), slugs: map[string]bool{}}
		for _, plan := range known.Plans {
			p.slugs[plan.Slug] = true
		}
		d.products, d.slugs[known.Slug] = append(d.products, p), true
	}
	for _, item := range file.Ignore.WooCommerce {
		d.ignored = append(d.ignored, fmt.Sprintf("    - %d\n", item))
	}
	for _, p := range products {
		d.add(p)
	}
	return d.text(file.Ignore.Stripe), nil
}

func (d *draft) add(p product) {
	var target *draftProduct
	var unlisted []product
	for _, item := range p.items() {
		switch plan, listed := d.catalog.Sells(catalog.WooCommerce, item.ID.String(), p.ID.String()); {
		case plan != nil:
			target = d.products[slices.Index(d.catalog.Products, plan.Product)]
		case listed:
		case item.isShipped():
			d.ignored = append(d.ignored, fmt.Sprintf("    - %d # check: %q is neither virtual nor downloadable\n", item.ID, p.Name.line(200)))
		default:
			unlisted = append(unlisted, item)
		}
	}
	if target == nil && len(unlisted) > 0 {
		slug := uniqueSlug(d.slugs, p.ID, cmp.Or(slugOf(string(p.Slug)), slugOf(p.Name.line(200)), "product-"+p.ID.String()))
		target = &draftProduct{
			yaml:  fmt.Sprintf("  - slug: %s # check\n    name: %s\n    plans:\n", scalar(slug), scalar(cmp.Or(p.Name.line(200), slug))),
			slugs: map[string]bool{},
		}
		d.products = append(d.products, target)
	}
	for _, item := range unlisted {
		target.addPlan(p, item)
	}
}

var (
	siteCount      = regexp.MustCompile(`(?i)\b([1-9]\d{0,3})[ -]?(?:web)?(?:site|domain|seat|install)`)
	unlimitedSites = regexp.MustCompile(`(?i)\bunlimited\b`)
	lifetime       = regexp.MustCompile(`(?i)\blife ?time\b`)
)

func (d *draftProduct) addPlan(p, item product) {
	slug, name := "standard", "Standard"
	if item.ID != p.ID {
		slug = cmp.Or(slugOf(item.variantName()), "plan-"+item.ID.String())
		name = cmp.Or(item.variantName(), slug)
	}
	words := name + " " + string(p.Name)
	seats, term := "1", "1y # check: 30d, 6m, 1y or lifetime"
	if count := siteCount.FindStringSubmatch(words); count != nil {
		seats = count[1]
	} else if unlimitedSites.MatchString(words) {
		seats = "unlimited"
	}
	if p.recurs() || item.recurs() {
		term = "subscription"
	} else if lifetime.MatchString(words) {
		term = "lifetime # check"
	}
	d.yaml += fmt.Sprintf("      - slug: %s\n        name: %s\n        seats: %s # check: a number of sites, or unlimited\n        term: %s\n        woocommerce: [%d]\n",
		scalar(uniqueSlug(d.slugs, item.ID, slug)), scalar(name), seats, term, item.ID)
}

func (d *draft) text(ignoredPrices []string) string {
	var out strings.Builder
	out.WriteString(draftHeading + "products:")
	if len(d.products) == 0 {
		out.WriteString(" []")
	}
	for _, p := range d.products {
		out.WriteString("\n" + p.yaml)
	}
	if len(d.ignored)+len(ignoredPrices) > 0 {
		out.WriteString("\n# These need no license, and so raise no alert.\nignore:")
	}
	out.WriteString("\n")
	if len(d.ignored) > 0 {
		out.WriteString("  woocommerce:\n" + strings.Join(d.ignored, ""))
	}
	if len(ignoredPrices) > 0 {
		out.WriteString("  stripe:\n")
	}
	for _, price := range ignoredPrices {
		out.WriteString("    - " + scalar(price) + "\n")
	}
	return strings.TrimRight(out.String(), "\n") + "\n"
}

var notInSlug = regexp.MustCompile(`[^a-z0-9]+`)

// slugOf keeps what it can of a name or of a WordPress slug, which is percent-encoded. That may be nothing.
func slugOf(name string) string {
	if decoded, err := url.PathUnescape(name); err == nil {
		name = decoded
	}
	name = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(name))
	name = strings.Trim(notInSlug.ReplaceAllString(name, "-"), "-")
	return strings.TrimRight(name[:min(len(name), 60)], "-")
}

func uniqueSlug(taken map[string]bool, item id, slug string) string {
	for taken[slug] {
		slug += "-" + item.String()
	}
	taken[slug] = true
	return slug
}

var (
	plainScalar = regexp.MustCompile(`^[A-Za-z]([\w -]*\w)?$`)
	yamlKeyword = regexp.MustCompile(`(?i)^(null|true|false|yes|no|on|off|y|n)$`)
)

// scalar writes text so that YAML reads it back as text.
func scalar(s string) string {
	if plainScalar.MatchString(s) && !yamlKeyword.MatchString(s) {
		return s
	}
	return strconv.Quote(s)
}
