package lifecycle

import (
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
)

func planOf(product *catalog.Product, slug string) (*catalog.Plan, error) {
	if plan := product.Plan(slug); plan != nil {
		return plan, nil
	}
	return nil, license.Refuse(license.CodeInvalidRequest, "plan %q is not a plan of %s.", slug, product.Slug)
}

func checkSeats(seats *config.Seats) error {
	if seats != nil && *seats != config.Unlimited && (*seats < 1 || *seats > config.MaxSeats) {
		return license.Refuse(license.CodeInvalidRequest, "seats must be from 1 to %d, or unlimited.", int(config.MaxSeats))
	}
	return nil
}

// checkExpiry keeps a date, with any grace or term added, within what both databases can store.
func checkExpiry(expiresAt *time.Time) (*time.Time, error) {
	if expiresAt == nil {
		return nil, nil
	}
	normal := clock.Normal(*expiresAt)
	if normal.Year() < 1970 || normal.Year() > 2999 {
		return nil, license.Refuse(license.CodeInvalidRequest, "expires_at must be in the years 1970 to 2999; a lifetime license has none.")
	}
	return &normal, nil
}
