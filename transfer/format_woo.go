package transfer

import (
	"html"
	"strconv"
	"strings"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// What can be wrong with the id of a product in the shop.
const (
	notInCatalog = "is not in the catalog; list it under woocommerce in its plan, or under ignore"
	sellsAddon   = "sells an add-on, which has no key of its own"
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
		name: "License Manager for WooCommerce", hasStock: true, read: readWoo, unescape: func(cell string) string { return cell },
		columns: wooColumns(column{name: "times_activated_max", field: fieldSeats}, column{name: "times_activated", field: fieldUses}, column{name: "valid_for"}),
	}
}

func dlmFormat() format {
	return format{
		name: "Digital License Manager", hasStock: true, read: readWoo, unescape: html.UnescapeString,
		columns: wooColumns(column{name: "activations_limit", field: fieldSeats}),
	}
}

// eitherWooFormat is for a file without the columns that tell the two plugins apart. Only one of them writes
// HTML, so it undoes just what WordPress escapes, which no key holds by chance.
func eitherWooFormat() format {
	return format{
		name: "License Manager for WooCommerce or Digital License Manager", hasStock: true, read: readWoo, columns: wooColumns(),
		unescape: strings.NewReplacer("&amp;", "&", "&lt;", "<", "&gt;", ">", "&quot;", `"`, "&#039;", "'").Replace,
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
	switch item := r.wooID(fieldProduct); {
	case item == 0 && r.get(fieldKey) == "": // such as a row of totals
		r.fault(fieldKey, "the row has neither a key nor a product")
	case !sold && !r.isInUse():
		r.leftOut = unsold
	case item == 0:
		r.leaveOut(r.remark(fieldProduct, "it has no product; write a product's id here to bring it in"))
	case !sold && len(r.faults) == 0:
		// Stock is never a reason to refuse a file, and a vendor need not have listed the products of theirs.
		if r.readWooKey(&l, item); len(r.faults) > 0 {
			r.leaveOut(r.faults[0])
			r.faults = nil
			return lifecycle.Imported{}
		}
	default:
		r.readWooKey(&l, item)
	}
	return l
}

func (r *row) readWooKey(l *lifecycle.Imported, item int64) {
	plan, listed := r.products.catalog.Sells(catalog.WooCommerce, strconv.FormatInt(item, 10))
	switch {
	case !listed:
		r.refuse(fieldProduct, notInCatalog)
	case plan == nil:
		r.leftOut = ignored
		return
	case plan.Addon:
		r.refuse(fieldProduct, sellsAddon)
	default:
		l.Plan, l.Seats = plan, overrideOf(plan, r.limit())
	}
	l.Key, l.ExpiresAt, l.IssuedAt = r.key(), r.expiry(time.UTC), r.issued(time.UTC)
	if r.get(fieldEmail) != "" {
		l.Owner = r.owner()
	}
}

// isInUse reports whether the file shows that a site has activated the key. A count that cannot be read is taken for a yes.
func (r *row) isInUse() bool {
	uses, isNumber := wholeNumber(r.get(fieldUses))
	return uses > 0 || !isNumber && !r.isEmpty(fieldUses) && fold(r.get(fieldUses)) != ""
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
