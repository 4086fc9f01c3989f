package config

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
	"golang.org/x/net/idna"
)

const (
	maxSlug      = 100
	maxName      = 200
	maxKeyPrefix = 16
	maxStripeID  = 191
	maxHost      = 253
	maxURL       = 2000
	maxTrialDays = 3650
	// maxID is the largest whole number that every JSON client keeps exact.
	maxID = 1<<53 - 1
)

var (
	slugForm      = regexp.MustCompile(`^[a-z0-9][a-z0-9._-]*$`)
	keyPrefixForm = regexp.MustCompile(`^[A-Z0-9]+$`)
	stripeIDForm  = regexp.MustCompile(`^[!-~]+$`)
	patternForm   = regexp.MustCompile(`^(\*|[a-z0-9_-]{1,63})(\.(\*|[a-z0-9_-]{1,63}))*$`)
)

// catalogReader reads the catalog format.
type catalogReader struct {
	yamlReader
	lines  map[place]int // of the products, the plans and the place that is sought
	sought place
}

func newCatalogReader(source *document, sought place) *catalogReader {
	return &catalogReader{yamlReader: yamlReader{source: source}, lines: map[place]int{}, sought: sought}
}

func (r *catalogReader) note(at place, line int) {
	if at == r.sought {
		r.lines[at] = line
	}
}

func (r *catalogReader) catalog(root *yaml.Node) Catalog {
	var c Catalog
	f := r.fields(newField("the catalog", root), "products", "ignore")
	for entry := range r.list(f["products"]) {
		c.Products = append(c.Products, r.product(entry))
	}
	c.Ignore = r.storeItems(r.fields(f["ignore"], "woocommerce", "stripe"), place{})
	return c
}

func (r *catalogReader) product(entry field) Product {
	entry.name = "a product"
	f := r.fields(entry, "slug", "name", "type", "key_prefix", "trial_days", "reminder_days", "free_staging", "staging_hosts",
		"fingerprint", "repeat_purchase", "quantity", "edd_item_id", "includes", "plans")
	slug := r.slug(f["slug"])
	r.claim(place{product: slug}, f["slug"])
	p := Product{
		Slug:           slug,
		Name:           cmp.Or(r.text(f["name"], maxName), nameOf(slug)),
		Type:           r.choice(f["type"], TypePlugin, TypeTheme),
		KeyPrefix:      r.keyPrefix(f["key_prefix"], slug),
		TrialDays:      int(r.number(f["trial_days"], 0, maxTrialDays)),
		ReminderDays:   r.reminderDays(f["reminder_days"]),
		FreeStaging:    r.flag(f["free_staging"]),
		StagingHosts:   readSet(r, f["staging_hosts"], r.stagingPattern),
		Fingerprint:    r.flag(f["fingerprint"]),
		RepeatPurchase: r.choice(f["repeat_purchase"], RepeatExtend, RepeatNew),
		Quantity:       r.quantity(f["quantity"]),
		EDDItemID:      r.number(f["edd_item_id"], 0, maxID),
		Includes: readSet(r, f["includes"], func(entry field) string {
			included := r.slug(entry)
			r.note(includePlace(slug, included), entry.line)
			return included
		}),
	}
	r.note(eddPlace(slug), f["edd_item_id"].line)
	for entry := range r.list(f["plans"]) {
		p.Plans = append(p.Plans, r.plan(entry, slug))
	}
	return p
}

func (r *catalogReader) plan(entry field, product string) Plan {
	entry.name = "a plan"
	f := r.fields(entry, "slug", "name", "addon", "seats", "term", "features", "renew_url", "renewal_discount", "woocommerce", "stripe")
	slug := r.slug(f["slug"])
	at := place{product: product, plan: slug}
	r.claim(at, f["slug"])
	p := Plan{
		Slug:            slug,
		Name:            cmp.Or(r.text(f["name"], maxName), nameOf(slug)),
		Addon:           r.flag(f["addon"]),
		Seats:           r.seats(f["seats"]),
		Features:        readSet(r, f["features"], r.feature),
		RenewURL:        r.text(f["renew_url"], maxURL),
		RenewalDiscount: int(r.number(f["renewal_discount"], 0, 99)),
		StoreItems:      r.storeItems(f, at),
	}
	switch {
	case p.RenewURL != "" && !isWebURL(p.RenewURL):
		r.fail(f["renew_url"].line, "renew_url is not a web address; write it like https://shop.example.com/renew, without a password")
	case !p.Addon:
		p.Term = r.term(f["term"])
	case f["term"].node != nil:
		r.fail(f["term"].line, "an add-on lasts as long as its license; remove term")
	case p.Seats == Unlimited:
		r.fail(f["seats"].line, "an add-on cannot have unlimited seats; write the number that it adds")
	}
	if p.RenewalDiscount > 0 && (p.Addon || p.Term == Lifetime) {
		r.fail(f["renewal_discount"].line, "renewal_discount is for a plan that can be renewed, which a lifetime plan or an add-on cannot; remove it")
	}
	return p
}

func (r *catalogReader) storeItems(f map[string]field, at place) StoreItems {
	return StoreItems{
		WooCommerce: readSet(r, f["woocommerce"], func(entry field) int64 {
			id := r.number(entry, 1, maxID)
			r.note(at.naming(wooItem(id)), entry.line)
			return id
		}),
		Stripe: readSet(r, f["stripe"], func(entry field) string {
			id := r.text(entry, maxStripeID)
			if !stripeIDForm.MatchString(id) {
				r.refuse(entry, "write one price id, like price_1Abc, or one product id, like prod_Abc")
			}
			r.note(at.naming(stripeItem(id)), entry.line)
			return id
		}),
	}
}

// readSet reads a list in which a repeat means nothing.
func readSet[T comparable](r *catalogReader, f field, read func(field) T) []T {
	var values []T
	seen := map[T]bool{}
	for entry := range r.list(f) {
		if value := read(entry); !seen[value] {
			seen[value], values = true, append(values, value)
		}
	}
	return values
}

// claim notes where a product or plan is defined, which may be only once.
func (r *catalogReader) claim(at place, slug field) {
	if first, taken := r.lines[at]; taken {
		r.fail(slug.line, "the slug %s is already used on line %d; change one, or join the two entries", slug.shown(), first)
	}
	r.lines[at] = slug.line
}

func (r *catalogReader) slug(f field) string {
	slug := r.text(f, maxSlug)
	if !slugForm.MatchString(slug) {
		r.refuse(f, "write a slug like acme-forms, of lower-case letters, digits, hyphens, underscores and dots")
	}
	return slug
}

func (r *catalogReader) keyPrefix(f field, slug string) string {
	given := r.text(f, maxKeyPrefix)
	if given == "" {
		derived := strings.ToUpper(strings.Join(wordsOf(slug), ""))
		return derived[:min(len(derived), maxKeyPrefix)]
	}
	if !keyPrefixForm.MatchString(given) {
		r.refuse(f, "use only upper-case letters and digits, like FORMS")
	}
	return given
}

// quantity leaves the default empty, as it is in products that were stored before there was a choice.
func (r *catalogReader) quantity(f field) string {
	if r.choice(f, QuantitySeats, QuantityKeys) == QuantityKeys {
		return QuantityKeys
	}
	return ""
}

func (r *catalogReader) reminderDays(f field) ReminderDays {
	if f.node == nil {
		return nil
	}
	days := ReminderDays{}
	if f.is("!!str") && f.node.Value == "none" {
		return days
	}
	if f.node.Kind != yaml.SequenceNode {
		r.refuse(f, "write a list of days like [30, 7], or none")
	}
	for entry := range r.list(f) {
		days = append(days, int(r.number(entry, 1, maxReminderDays)))
	}
	return earliestFirst(days)
}

func (r *catalogReader) feature(f field) string {
	feature := r.text(f, maxSlug)
	if feature == "" {
		r.refuse(f, "fill it in or remove it")
	}
	return feature
}

func (r *catalogReader) seats(f field) Seats {
	if f.is("!!str") && f.node.Value == "unlimited" {
		return Unlimited
	}
	if f.is("!!int") {
		if seats, err := ParseSeats(f.node.Value); err == nil && strconv.Itoa(int(seats)) == f.node.Value {
			return seats
		}
	}
	r.refuse(f, "write unlimited, or a whole number from 1 to "+strconv.Itoa(int(MaxSeats))+" without quotes")
	return 0
}

func (r *catalogReader) term(f field) Term {
	if f.node == nil || f.node.Kind != yaml.ScalarNode {
		r.refuse(f, "write one like 30d, 6m or 1y, or lifetime, or subscription")
		return ""
	}
	term, err := ParseTerm(f.node.Value)
	if err != nil {
		r.fail(f.line, "%v", err)
	}
	return term
}

func (r *catalogReader) stagingPattern(f field) string {
	// The strict rules would refuse the star, and underscores, which real hosts have.
	hosts := idna.New(idna.MapForLookup(), idna.StrictDomainName(false), idna.CheckHyphens(false))
	pattern, err := hosts.ToASCII(r.text(f, maxHost))
	pattern = strings.TrimSuffix(pattern, ".")
	if err != nil || len(pattern) > maxHost || !patternForm.MatchString(pattern) || strings.Trim(pattern, "*.") == "" {
		r.refuse(f, `write a host like "*.agency.example", in which * stands for whole labels`)
	}
	return pattern
}

func wordsOf(slug string) []string {
	return strings.FieldsFunc(slug, func(r rune) bool { return strings.ContainsRune("-_.", r) })
}

// nameOf turns "extra-sites" into "Extra Sites".
func nameOf(slug string) string {
	words := wordsOf(slug)
	for i, word := range words {
		words[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	return strings.Join(words, " ")
}
