package query

import (
	"net/url"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
)

// Filter narrows a list of licenses. Its zero value lets all through.
type Filter struct {
	Status  license.Status
	Product string // a slug
	// Query is a whole or masked key, its last four characters, an entitlement code, an order number,
	// or the starts of any words of the owner's name, organization and address and of the sites.
	Query string
}

// ParseFilter reads the fields status, product and q.
func ParseFilter(fields url.Values) (filter Filter, err error) {
	filter = Filter{Product: fields.Get("product"), Query: fields.Get("q")}
	if status := fields.Get("status"); status != "" {
		filter.Status, err = license.ParseStatus(status)
	}
	return filter, err
}

// searchable makes any input safe to compare with a column: MySQL refuses text that is not UTF-8.
func searchable(input string) string {
	return text.Line(input, 1000)
}

// conditions gives a filter's status and product as conditions on a license, of which one must hold.
// They are kept apart because each has an index of its own.
func (f Filter) conditions(now time.Time) []clause.Expression {
	where := func(sql string, args ...any) clause.Expression {
		if f.Product != "" {
			sql, args = sql+" AND product_id = (SELECT id FROM kb_products WHERE slug = ?)", append(args, searchable(f.Product))
		}
		return gorm.Expr("("+sql+")", args...)
	}
	switch f.Status {
	case "":
		return []clause.Expression{where("TRUE")}
	case license.Trial, license.Active:
		return []clause.Expression{where("status = ? AND (expires_at IS NULL OR expires_at > ?)", f.Status, now)}
	case license.Expired:
		// The second finds the few expiries that have not been recorded yet. COALESCE keeps the first on the index that is in the order of ids.
		return []clause.Expression{
			where("status = ? AND COALESCE(expires_at <= ?, FALSE)", license.Expired, now),
			gorm.Expr("(id IN (SELECT id FROM kb_licenses WHERE ?))", where("status IN ? AND expires_at <= ?", []license.Status{license.Trial, license.Active}, now)),
		}
	}
	return []clause.Expression{where("status = ?", f.Status)}
}
