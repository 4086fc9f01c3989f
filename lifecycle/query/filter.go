package query

import (
	"cmp"
	"maps"
	"net/url"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/internal/text"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Filter narrows a list of licenses. Its zero value lets all through.
type Filter struct {
	Status  license.Status
	Product string // a slug
	// Query is a whole or masked key, its last four characters, an entitlement code, an order number,
	// or the starts of any words of the owner's name, organization and address and of the sites.
	Query string

	Deal      string // its name
	Unclaimed bool   // only deals' keys that have no owner yet
	Batch     int64
	Outcome   string // in that batch; empty is the licenses that it changed or issued
}

// ParseFilter reads the fields that Fields gives. It refuses one that it cannot read, because leaving that out would find more.
func ParseFilter(fields url.Values) (filter Filter, err error) {
	filter = Filter{Product: fields.Get("product"), Query: fields.Get("q"), Deal: fields.Get("deal"), Outcome: fields.Get("outcome")}
	if filter.Unclaimed, err = strconv.ParseBool(cmp.Or(fields.Get("unclaimed"), "false")); err != nil {
		return filter, license.Refuse(license.CodeInvalidRequest, "unclaimed must be true or false.")
	}
	if batch := fields.Get("batch"); batch != "" || filter.Outcome != "" {
		if filter.Batch, err = strconv.ParseInt(batch, 10, 64); err != nil || filter.Batch < 1 {
			return filter, license.Refuse(license.CodeInvalidRequest, "batch must be the number of a batch.")
		}
	}
	if status := fields.Get("status"); status != "" {
		filter.Status, err = license.ParseStatus(status)
	}
	return filter, err
}

// Fields gives what is set of a filter.
func (f Filter) Fields() url.Values {
	fields := url.Values{"q": {f.Query}, "status": {string(f.Status)}, "product": {f.Product}, "deal": {f.Deal}, "outcome": {f.Outcome}}
	maps.DeleteFunc(fields, func(_ string, values []string) bool { return values[0] == "" })
	if f.Unclaimed {
		fields.Set("unclaimed", "true")
	}
	if f.Batch != 0 {
		fields.Set("batch", strconv.FormatInt(f.Batch, 10))
	}
	return fields
}

// Parameters is Fields as the end of an address.
func (f Filter) Parameters() string {
	return (&url.URL{RawQuery: strings.ReplaceAll(f.Fields().Encode(), "+", "%20")}).String()
}

// searchable makes any input safe to compare with a column: MySQL refuses text that is not UTF-8.
func searchable(input string) string {
	return text.Line(input, 1000)
}

// conditions gives all of a filter but its Query as conditions on a license, of which one must hold.
// They are kept apart because each has an index of its own.
func (f Filter) conditions(now time.Time) []clause.Expression {
	where := func(sql string, args ...any) clause.Expression {
		if f.Product != "" {
			sql, args = sql+" AND product_id = (SELECT id FROM kb_products WHERE slug = ?)", append(args, searchable(f.Product))
		}
		if f.Deal != "" {
			sql, args = sql+" AND id IN (SELECT license_id FROM kb_deal_keys WHERE deal = ?)", append(args, searchable(f.Deal))
		}
		if f.Unclaimed {
			sql += " AND id IN (SELECT license_id FROM kb_deal_keys WHERE NOT claimed)"
		}
		if f.Batch != 0 {
			sql += " AND id IN (SELECT license_id FROM kb_batch_items WHERE batch_id = ? AND outcome = ?)"
			args = append(args, f.Batch, searchable(cmp.Or(f.Outcome, models.ItemChanged)))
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
