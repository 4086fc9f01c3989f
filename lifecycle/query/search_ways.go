package query

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"gorm.io/gorm"

	"keybridge/lifecycle/customer"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// way is an indexed column in which the words of a search may stand.
type way struct {
	from, license string // the tables, and their column with the license's id
	column        string
	whole         any    // the column's value, or nil if
	start         string // only its start is known
}

func waysTo(words string, keysMeant []string) []way {
	const owners = "kb_entitlements e JOIN kb_customers c ON c.id = e.customer_id"
	lower, folded := strings.ToLower(words), license.FoldKey(words)
	ways := []way{
		{from: "kb_licenses k", license: "k.id", column: "k.key_hash", whole: license.HashKey(words)},
		{from: "kb_licenses k", license: "k.id", column: "k.key_tail", whole: folded},
		{from: "kb_entitlements e", license: "e.id", column: "e.code", whole: folded},
		{from: "kb_payments y JOIN kb_purchases p ON p.id = y.purchase_id", license: "p.license_id", column: "y.number", whole: strings.TrimPrefix(words, "#")},
		{from: owners, license: "e.id", column: "c.organization_lower", start: lower},
	}
	for _, key := range keysMeant {
		ways = append(ways, way{from: "kb_licenses k", license: "k.id", column: "k.key_hash", whole: license.HashKey(key)})
	}
	if tail := license.MendTail(words); tail != folded && len(tail) == 4 {
		ways = append(ways, way{from: "kb_licenses k", license: "k.id", column: "k.key_tail", whole: tail})
	}
	// The seat may be from a time when KEYBRIDGE_STRIP_WWW was set the other way.
	site := startOfSite(lower)
	for _, start := range []string{site, "www." + site} {
		ways = append(ways, way{from: "kb_activations a", license: "a.license_id", column: "a.site", start: start})
	}
	for _, spelling := range customer.Spellings(words) {
		ways = append(ways, way{from: owners, license: "e.id", column: "c.email", start: spelling})
	}
	return ways
}

// byIndex gives the rows that match.
func (w way) byIndex(db *gorm.DB) *gorm.DB {
	if w.whole != nil {
		return db.Table("?", gorm.Expr(w.from)).Where(w.column+" = ?", w.whole)
	}
	return models.StartsWith(db.Table("?", gorm.Expr(w.from)), w.column, w.start)
}

// among gives the rows of some licenses that match. No index can serve SUBSTR, so the database starts from the licenses.
func (w way) among(db *gorm.DB, ids []int64) *gorm.DB {
	if w.whole != nil {
		return w.byIndex(db).Where(w.license+" IN ?", ids)
	}
	return db.Table("?", gorm.Expr(w.from)).Where(w.license+" IN ? AND SUBSTR("+w.column+", 1, ?) = ?", ids, utf8.RuneCountInString(w.start), w.start)
}

// startOfSite reads a site that may be typed only in part, and leaves out its "www.".
func startOfSite(words string) string {
	// In "shop." the dot is where the typing stopped, and in "shop.com." it ends the name.
	site, err := license.ParseAnySite(words, true)
	if err == nil && (strings.Contains(site.Host, ".") || !strings.HasSuffix(words, ".")) {
		return site.Host
	}
	start := strings.TrimPrefix(strings.TrimPrefix(words, "https://"), "http://")
	return cmp.Or(strings.TrimPrefix(start, "www."), words) // every site starts with nothing
}
