package admin

import (
	"time"

	"keybridge/api/edge"
	"keybridge/billing/rules"
	"keybridge/config"
	"keybridge/lifecycle/license"
)

// shift is a license before and after a move or a recalculation.
type shift struct {
	LicenseID   *int64  `json:"license_id"`
	Entitlement *string `json:"entitlement"`
	Before      *terms  `json:"before"`
	After       *terms  `json:"after"`
}

type terms struct {
	Product   string     `json:"product"`
	Plan      string     `json:"plan"`
	Seats     *int       `json:"seats"`
	ExpiresAt *time.Time `json:"expires_at"`
}

func shiftOf(s rules.Shift, dryRun bool) shift {
	shown := shift{Entitlement: edge.OrNull(s.Code), Before: termsOf(s.Before), After: termsOf(&s.After)}
	if exists := s.Before != nil || !dryRun; exists {
		shown.LicenseID = &s.LicenseID
	}
	return shown
}

func termsOf(t *license.Terms) *terms {
	if t == nil {
		return nil
	}
	shown := &terms{Product: t.Plan.Product.Slug, Plan: t.Plan.Slug, ExpiresAt: edge.Time(t.ExpiresAt)}
	if t.Limit() != config.Unlimited {
		shown.Seats = new(int(t.Limit()))
	}
	return shown
}
