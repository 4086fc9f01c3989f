package transfer

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"keybridge/lifecycle"
)

// field is something that a column can tell of a license. Those of our own format are named as its columns are.
type field string

const (
	fieldKey                field = "key"
	fieldProduct            field = "product"
	fieldPlan               field = "plan"
	fieldStatus             field = "status"
	fieldEmail              field = "email"
	fieldName               field = "name"
	fieldOrganization       field = "organization"
	fieldExpiry             field = "expires_at"
	fieldSeats              field = "seats"
	fieldSites              field = "sites"
	fieldEntitlement        field = "entitlement"
	fieldOrder              field = "woocommerce_order"
	fieldWooSubscription    field = "woocommerce_subscription"
	fieldStripeSubscription field = "stripe_subscription"
	fieldIssued             field = "issued_at"
	fieldAccount            field = "account"
	fieldUses               field = "uses" // how often the key has been activated
	fieldUnused             field = ""     // a column that the format has, and Keybridge has no use for
)

// column is a column of a format, by the name that its header has.
type column struct {
	name     string
	field    field
	required bool
}

// format is one program's way to write licenses.
type format struct {
	name       string
	columns    []column // of those that give one field, a file may have only one
	wallClock  bool     // its Unix times count to the store's wall clock, not to UTC
	eddClients bool     // the plugins that hold its keys send an item_id
	hasStock   bool     // it lists unsold keys too, and its admins can switch any column off
	unescape   func(cell string) string
	read       func(*row) lifecycle.Imported
}

// fold gives what is left of a name when letter case, spacing, punctuation and the form of its characters do not count.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.IsPunct(r) || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}
