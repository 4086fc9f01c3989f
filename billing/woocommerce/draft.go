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
	catalog   *catalog.Catalog
	languages translations
	products  []*draftProduct
	known     map[string]*draftProduct // those of the catalog, by slug
	slugs     map[string]bool
	ignored   []string             // lines of YAML
	placed    map[id]bool          // the items that the draft adds
	targets   map[id]*draftProduct // by the id of a shop's product in its original language
}

type draftProduct struct {
	yaml  string   // it ends in its list of plans
	added []string // further entries of that list
	slugs map[string]bool
}

// DraftCatalog gives the catalog as a file, with a guess added for each of the shop's items that it does not list yet.
func (s *Store) DraftCatalog(ctx context.Context, catalog *catalog.Catalog) (string, error) {
	products, err := s.listProducts(ctx)
	if err != nil {
		return "", err
	}
	d := &draft{catalog: catalog, languages: translationsAmong(products), slugs: map[string]bool{}, placed: map[id]bool{}, targets: map[id]*draftProduct{}}
	d.known = map[string]*draftProduct{}
	file := catalog.File()
	for _, known := range file.Products {
		for i, plan := range known.Plans {
			known.Plans[i].WooCommerce = d.withTranslations(plan.WooCommerce)
		}
		text, err := config.Catalog{Products: []config.Product{known}}.YAML()
		if err != nil {
			return "", err
		}
		p := &draftProduct{yaml: strings.TrimPrefix(string(text), "products:\n"), slugs: map[string]bool{}}
		for _, plan := range known.Plans {
			p.slugs[plan.Slug] = true
		}
		d.products, d.known[known.Slug], d.slugs[known.Slug] = append(d.products, p), p, true
	}
	for _, item := range d.withTranslations(file.Ignore.WooCommerce) {
		d.ignored = append(d.ignored, fmt.Sprintf("    - %d\n", item))
	}
	for _, p := range products {
		d.findTarget(p)
	}
	for _, p := range products {
		d.add(p)
	}
	return d.text(file.Ignore.Stripe), nil
}

// withTranslations adds to a list of the catalog the translations of its items that the catalog lacks.
func (d *draft) withTranslations(items []int64) []int64 {
	all := slices.Clone(items)
	for _, item := range items {
		for _, translation := range d.languages.of(id(item)) {
			if _, listed := d.languages.planOf(d.catalog, translation); !listed && !d.placed[translation] {
				d.placed[translation], all = true, append(all, int64(translation))
			}
		}
	}
	return all
}

// findTarget has new variations join the product of those that the catalog lists.
func (d *draft) findTarget(p product) {
	for _, item := range p.items() {
		if plan, _ := d.languages.planOf(d.catalog, item.ID); plan != nil {
			d.targets[d.languages.of(p.ID)[0]] = d.known[plan.Product.Slug]
		}
	}
}

func (d *draft) add(p product) {
	isWhollyPlaced := d.placed[p.ID]
	for _, item := range p.items() {
		if _, listed := d.languages.planOf(d.catalog, item.ID); listed || isWhollyPlaced || d.placed[item.ID] {
			continue
		}
		var ids []id
		for _, translation := range d.languages.of(item.ID) {
			if _, listed := d.languages.planOf(d.catalog, translation); !listed && !d.placed[translation] {
				d.placed[translation], ids = true, append(ids, translation)
			}
		}
		switch {
		case p.isBundle(): // mapped without its includes, it would leave the buyer with a key for nothing
			d.ignore(ids, p, `is a bundle, so each part gets its own key. For one key, move it to a plan of a product with "includes"`)
		case item.isShipped():
			d.ignore(ids, p, "is neither virtual nor downloadable")
		default:
			d.targetOf(p).addPlan(p, item, ids)
		}
	}
}

func (d *draft) ignore(ids []id, p product, why string) {
	for _, item := range ids {
		d.ignored = append(d.ignored, fmt.Sprintf("    - %d # check: %q %s\n", item, p.Name.line(200), why))
	}
}

func (d *draft) targetOf(p product) *draftProduct {
	original := d.languages.of(p.ID)[0]
	if d.targets[original] == nil {
		slug := uniqueSlug(d.slugs, p.ID, cmp.Or(slugOf(string(p.Slug)), slugOf(p.Name.line(200)), "product-"+p.ID.String()))
		d.targets[original] = &draftProduct{
			yaml:  fmt.Sprintf("  - slug: %s # check\n    name: %s\n    plans:\n", scalar(slug), scalar(cmp.Or(p.Name.line(200), slug))),
			slugs: map[string]bool{},
		}
		d.products = append(d.products, d.targets[original])
	}
	return d.targets[original]
}

var (
	siteCount      = regexp.MustCompile(`(?i)\b([1-9]\d{0,3})[ -]?(?:web)?(?:site|domain|seat|install)`)
	unlimitedSites = regexp.MustCompile(`(?i)\bunlimited\b`)
	monthly        = regexp.MustCompile(`(?i)\bmonthly\b`)
	lifetime       = regexp.MustCompile(`(?i)\blife ?time\b`)
)

func (d *draftProduct) addPlan(p, item product, ids []id) {
	slug, name := "standard", "Standard"
	if item.ID != p.ID {
		slug = cmp.Or(slugOf(item.variantName()), "plan-"+item.ID.String())
		name = cmp.Or(item.variantName(), slug)
	}
	words := name + " " + string(p.Name)
	seats := "1"
	if count := siteCount.FindStringSubmatch(words); count != nil {
		seats = count[1]
	} else if unlimitedSites.MatchString(words) {
		seats = "unlimited"
	}
	d.added = append(d.added, fmt.Sprintf("      - slug: %s\n        name: %s\n        seats: %s # check: a number of sites, or unlimited\n        term: %s\n        woocommerce: [%s]\n",
		scalar(uniqueSlug(d.slugs, item.ID, slug)), scalar(name), seats, draftTerm(p, item, words), strings.Join(idStrings(ids), ", ")))
}

// draftTerm gives a plan's term, and the comment on it. A free subscription plugin sends only orders, and each adds one term.
func draftTerm(p, item product, words string) string {
	guess := "1y"
	if monthly.MatchString(words) {
		guess = "1m"
	}
	switch billed := p.scheduleOf(item); {
	case billed.period != "":
		return fmt.Sprintf("%s # as %s bills it", billed.period, billed.plugin)
	case billed.hasSeveralPeriods:
		return guess + " # check: each payment adds this term, whichever selling plan it is on, so sell each period as a product of its own"
	case billed.plugin != "":
		return fmt.Sprintf("%s # check: the period for which %s bills it, such as 1m or 1y", guess, billed.plugin)
	case p.recurs(), item.recurs():
		return "subscription"
	case lifetime.MatchString(words):
		return "lifetime # check"
	}
	return "1y # check: 30d, 6m, 1y or lifetime"
}

func (d *draft) text(ignoredPrices []string) string {
	var out strings.Builder
	out.WriteString(draftHeading + "products:")
	if len(d.products) == 0 {
		out.WriteString(" []")
	}
	for _, p := range d.products {
		out.WriteString("\n" + p.yaml + strings.Join(p.added, ""))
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
