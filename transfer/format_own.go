package transfer

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"

	"keybridge/config"
	"keybridge/lifecycle"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

// noAddress stands for the address of an owner who was erased or is not known yet. An empty cell is more likely a mistake.
const noAddress = "(no address)"

// ownColumns is the header of an export.
var ownColumns = []field{
	fieldKey, fieldProduct, fieldPlan, fieldStatus, fieldEmail, fieldName, fieldOrganization, fieldExpiry,
	fieldSeats, fieldSites, fieldEntitlement, fieldOrder, fieldWooSubscription, fieldStripeSubscription,
}

func ownFormat() format {
	f := format{name: "Keybridge", unescape: undefuse, read: readOwn}
	for _, name := range ownColumns {
		f.columns = append(f.columns, column{string(name), name, name == fieldKey || name == fieldProduct || name == fieldEmail})
	}
	// What people call these columns. An expiry that went unread would make a license lifetime.
	for _, name := range []string{"expires", "expiry", "expiry date", "expiration", "expiration date", "valid until"} {
		f.columns = append(f.columns, column{name: name, field: fieldExpiry})
	}
	f.columns = append(f.columns, column{name: "license key", field: fieldKey}, column{name: "email address", field: fieldEmail})
	return f
}

func readOwn(r *row) lifecycle.Imported {
	l := lifecycle.Imported{
		Key: r.key(), Plan: r.ownPlan(), Status: r.ownStatus(), Owner: r.owner(),
		ExpiresAt: r.expiry(r.zone), Seats: r.ownSeats(), Code: r.get(fieldEntitlement),
	}
	if l.Plan != nil {
		l.Sites = r.ownSites(l.Plan.Product)
	}
	l.Ties = append(r.wooTie(fieldOrder, license.WooOrderRef), r.wooTie(fieldWooSubscription, license.WooSubscriptionRef)...)
	l.Ties = append(l.Ties, r.stripeTie()...)
	return l
}

var (
	stripeSubscription = regexp.MustCompile(`^sub_[\w-]{1,100}$`)
	anyStripeID        = regexp.MustCompile(`^\w[\w.@:+-]{0,149}$`) // all that a webhook may bring
)

func (r *row) stripeTie() []string {
	switch id, isMarked := unmark(r.get(fieldStripeSubscription)); {
	case stripeSubscription.MatchString(id), isMarked && anyStripeID.MatchString(id):
		return []string{license.StripeSubscriptionRef + id}
	case id != "":
		r.refuse(fieldStripeSubscription, "is not the id of a Stripe subscription, which starts with sub_")
	}
	return nil
}

func (r *row) ownPlan() *catalog.Plan {
	product := r.product(r.get(fieldProduct))
	if product == nil {
		return nil
	}
	plan := planNamed(product, r.get(fieldPlan))
	if plan == nil {
		r.refuse(fieldPlan, "is not a plan of %s that a license can be on", product.Slug)
	}
	return plan
}

func (r *row) ownStatus() license.Status {
	name := cmp.Or(r.word(fieldStatus), string(license.Active))
	if name == "canceled" {
		return license.Cancelled
	}
	status, err := license.ParseStatus(name)
	if err != nil {
		r.refuse(fieldStatus, "is not a state; write trial, active, expired, suspended or cancelled")
	}
	return status
}

func (r *row) ownSeats() *config.Seats {
	switch r.word(fieldSeats) {
	case "":
		return nil
	case "unlimited":
		return new(config.Unlimited)
	}
	n, ok := wholeNumber(r.get(fieldSeats))
	if !ok || n < 1 || n > int64(config.MaxSeats) {
		r.refuse(fieldSeats, "is not a number of seats; write 1 to %d in plain digits, or unlimited, or nothing for the plan's", int(config.MaxSeats))
	}
	return new(config.Seats(n))
}

func (r *row) ownSites(product *catalog.Product) (sites []lifecycle.ImportedSite) {
	parse := r.licenses.ParseSite
	cell, isMarked := unmark(r.get(fieldSites))
	if isMarked {
		parse = r.licenses.ParseAnySite
	}
	for entry := range strings.FieldsFuncSeq(cell, func(c rune) bool { return unicode.IsSpace(c) || c == ',' || c == ';' }) {
		slug, address, named := strings.Cut(entry, "=")
		if !named || strings.ContainsAny(slug, "/?#") { // the = is part of a URL
			slug, address = "", entry
		}
		if slug = strings.ToLower(slug); slug != "" && !covers(product, slug) {
			r.fault(fieldSites, "a license of %s does not cover %s", product.Slug, quote(slug))
		}
		site, err := parse(quote(address), address)
		if err != nil {
			r.fault(fieldSites, "%s", strings.TrimSuffix(err.Error(), "."))
		}
		sites = append(sites, lifecycle.ImportedSite{Site: site, Product: slug})
	}
	return sites
}
