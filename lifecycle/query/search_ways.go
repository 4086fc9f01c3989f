package query

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// way is an indexed column in which a whole search may stand.
type way struct {
	from, license string // the tables, and their column with the license's id
	where         clause.Expression
	inOrder       bool // the index has the matches in the order of their ids
}

// maskedKey is a key as the lists print it, or as someone has shortened it: its prefix if any, and its end.
var maskedKey = regexp.MustCompile(`^([^*•…]*?)[- ]*(?:[*•…]|\.\.\.)[-*•…. ]*?([^*•…]{1,4})$`)

// waysToKey looks for a whole key, its end, its mask, its entitlement's code and a further key from API Manager.
func waysToKey(typed string, keysMeant []string) []way {
	folded := license.FoldKey(typed)
	ways := []way{{from: "kb_entitlements e", license: "e.id", where: gorm.Expr("e.code = ?", folded)}}
	for _, key := range append(keysMeant, typed) {
		ways = append(ways, way{from: "kb_licenses k", license: "k.id", where: gorm.Expr("k.key_hash = ?", license.HashKey(key))})
	}
	ways = append(ways,
		way{from: "kb_other_keys o", license: "o.license_id", where: gorm.Expr("o.key_hash = ? AND o.customer_id = 0 AND o.license_id > 0", license.HashKey(typed))},
		way{from: "kb_other_keys o JOIN kb_entitlements e ON e.customer_id = o.customer_id", license: "e.id", where: gorm.Expr("o.key_hash = ?", license.HashKey(typed))})
	prefix, tail := "", folded
	if parts := maskedKey.FindStringSubmatch(folded); parts != nil {
		prefix, tail = parts[1], parts[2]
	}
	tails := []string{tail}
	if mended := license.MendTail(tail); mended != tail && len(mended) == 4 {
		tails = append(tails, mended)
	}
	for _, tail := range tails {
		where := gorm.Expr("k.key_tail = ?", tail)
		if prefix != "" {
			where = gorm.Expr("? AND UPPER(SUBSTR(k.key_mask, 1, ?)) = ?", where, utf8.RuneCountInString(prefix)+1, prefix+"-")
		}
		ways = append(ways, way{from: "kb_licenses k", license: "k.id", where: where, inOrder: true})
	}
	return ways
}

// orderName is a number with what pages and mail put before it, as in "WooCommerce order 1042" and "Invoice no. 7".
var orderName = regexp.MustCompile(`(?i)^(?:(?:woocommerce|stripe)[ /])?(?:(order|invoice|checkout|subscription)[ /:#]+)?(?:(?:number|no|nr)[ .:]+)?#? ?(.+)$`)

// waysToOrder looks for an order, invoice or subscription, by the number that its store shows and by its id there.
func waysToOrder(typed string) []way {
	parts := orderName.FindStringSubmatch(typed)
	if parts == nil {
		return nil
	}
	kinds := []string{"order", "invoice", "checkout", "subscription"}
	if parts[1] != "" {
		kinds = []string{strings.ToLower(parts[1])}
	}
	// In any language, what follows a # is the number.
	afterSign := strings.TrimSpace(typed[strings.LastIndexByte(typed, '#')+1:])
	var numbers, refs []string
	for _, number := range slices.Compact([]string{typed, parts[2], cmp.Or(afterSign, typed)}) {
		for _, spelling := range []string{number, strings.ToUpper(number), strings.ToLower(number), cases.Title(language.Und).String(number), license.FoldKey(number)} {
			numbers = append(numbers, spelling, "#"+spelling)
		}
		for _, kind := range kinds {
			refs = append(refs, catalog.WooCommerce+"/"+kind+"/"+number, catalog.Stripe+"/"+kind+"/"+number)
		}
	}
	const payments = "kb_payments y JOIN kb_purchases p ON p.id = y.purchase_id"
	return []way{
		{from: payments, license: "p.license_id", where: gorm.Expr("y.number IN ?", numbers)},
		{from: payments, license: "p.license_id", where: gorm.Expr("y.ref IN ?", refs)},
		{from: "kb_purchases p", license: "p.license_id", where: gorm.Expr("p.source IN ?", refs)},
		{from: "kb_ties t", license: "t.license_id", where: gorm.Expr("t.ref IN ?", refs)},
	}
}

// waysToStart looks for the start of an organization, address or site. That serves where the index of words cannot:
// while it is being built, and for a search that is all signs.
func waysToStart(typed string) []way {
	const owners = "kb_entitlements e JOIN kb_customers c ON c.id = e.customer_id"
	lower := strings.ToLower(typed)
	ways := []way{{from: owners, license: "e.id", where: models.HasStart("c.organization_lower", lower)}}
	for _, spelling := range customer.Spellings(typed) {
		ways = append(ways, way{from: owners, license: "e.id", where: models.HasStart("c.email", spelling)})
	}
	// The seat may be from a time when KEYBRIDGE_STRIP_WWW was set the other way.
	site := startOfSite(lower)
	for _, start := range []string{site, "www." + site} {
		ways = append(ways, way{from: "kb_activations a", license: "a.license_id", where: models.HasStart("a.site", start)})
	}
	return ways
}

// startOfSite reads a site that may be typed only in part, and leaves out its "www.".
func startOfSite(typed string) string {
	// In "shop." the dot is where the typing stopped, and in "shop.com." it ends the name.
	site, err := license.ParseAnySite(typed, true)
	if err == nil && (strings.Contains(site.Host, ".") || !strings.HasSuffix(typed, ".")) {
		return site.Host
	}
	start := strings.TrimPrefix(strings.TrimPrefix(typed, "https://"), "http://")
	return cmp.Or(strings.TrimPrefix(start, "www."), typed) // every site starts with nothing
}
