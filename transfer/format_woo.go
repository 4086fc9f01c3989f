package transfer

import (
	"html"
	"strconv"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// wooColumns are those that both WooCommerce plugins write. Their admins can switch any off.
func wooColumns(more ...column) []column {
	return append([]column{
		{"license_key", fieldKey, true},
		{"product_id", fieldProduct, true},
		{"order_id", fieldOrder, true},
		{"expires_at", fieldExpiry, true},
		{"status", fieldStatus, false},
		{"user_id", fieldAccount, false},
		{"created_at", fieldIssued, false},
		{"email", fieldEmail, false}, // the vendor may add it, for keys that have no order
		{name: "id"}, {name: "created_by"}, {name: "updated_at"}, {name: "updated_by"},
	}, more...)
}

func lmfwcFormat() format {
	return format{
		name: "License Manager for WooCommerce", read: readWoo, unescape: func(cell string) string { return cell },
		columns: wooColumns(column{name: "times_activated_max", field: fieldSeats}, column{name: "times_activated"}, column{name: "valid_for"}),
	}
}

func dlmFormat() format {
	return format{
		name: "Digital License Manager", read: readWoo, unescape: html.UnescapeString,
		columns: wooColumns(column{name: "activations_limit", field: fieldSeats}),
	}
}

func readWoo(r *row) lifecycle.Imported {
	l := lifecycle.Imported{Status: license.Active, Ties: r.wooTie(fieldOrder, license.WooOrderRef)}
	// Active and inactive say whether a key is on offer, and nothing of a key that has an owner.
	sold := l.Ties != nil || r.wooID(fieldAccount) != 0 || r.get(fieldEmail) != ""
	switch r.word(fieldStatus) {
	case "sold", "1", "delivered", "2":
		sold = true
	case "active", "3", "inactive", "4", "":
	case "disabled", "5":
		l.Status = license.Suspended
	default:
		r.refuse(fieldStatus, "is not a state of this plugin's; it has SOLD, DELIVERED, ACTIVE, INACTIVE and DISABLED")
	}
	item := r.wooID(fieldProduct)
	if item == 0 && r.get(fieldKey) == "" { // such as a row of totals
		r.fault(fieldKey, "the row has neither a key nor a product")
		return l
	}
	if !sold {
		r.leftOut = unsold
		return l
	}
	plan, listed := r.products.catalog.Sells(catalog.WooCommerce, strconv.FormatInt(item, 10))
	switch {
	case !listed:
		r.refuse(fieldProduct, "is not in the catalog; list it under woocommerce in its plan, or under ignore")
	case plan == nil:
		r.leftOut = ignored
		return l
	case plan.Addon:
		r.refuse(fieldProduct, "sells an add-on, which has no key of its own")
	default:
		l.Plan, l.Seats = plan, overrideOf(plan, r.limit())
	}
	l.Key, l.ExpiresAt, l.IssuedAt = r.key(), r.expiry(time.UTC), r.issued(time.UTC)
	if r.get(fieldEmail) != "" {
		l.Owner = r.owner()
	}
	return l
}

// wooID reads one of WordPress's ids, where 0 is none.
func (r *row) wooID(f field) int64 {
	if r.isEmpty(f) {
		return 0
	}
	id, ok := wholeNumber(r.get(f))
	if !ok {
		r.refuse(f, "is not an id; write it in plain digits")
	}
	return id
}

func (r *row) wooTie(f field, start string) []string {
	if id := r.wooID(f); id != 0 {
		return []string{start + strconv.FormatInt(id, 10)}
	}
	return nil
}
