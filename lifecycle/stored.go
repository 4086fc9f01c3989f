package lifecycle

import (
	"crypto/sha256"
	"fmt"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// Describe gives a stored license as a verdict sees it.
func (s *Service) Describe(row models.License, plan *catalog.Plan, seats []license.Seat) license.License {
	l := license.License{
		ID: row.ID, Quantity: row.Quantity, ExpiresAt: row.ExpiresAt, Grace: s.rules.Grace, GraceUntil: license.ProlongedGrace(row.ExpiresAt, row.GraceUntil),
		Held: row.Held, NeverPaid: row.NeverPaid, AutoRenews: row.AutoRenews, Subscription: row.Subscription, Reference: row.Reference,
		Recorded: row.Status, KeyID: [sha256.Size]byte(row.KeyHash), Seats: seats, ExtraSeats: row.ExtraSeats, WWW: s.www, Blocked: row.Blocklist(),
	}
	l.Plan, l.Limit = plan, plan.Seats.Times(row.Quantity).Plus(row.ExtraSeats)
	if row.SeatOverride != nil {
		l.Limit = *row.SeatOverride
	}
	return l
}

// WithSeats completes license rows with their plans and seats.
func (s *Service) WithSeats(db *gorm.DB, rows ...models.License) ([]license.License, error) {
	ids := make([]int64, len(rows))
	for i, row := range rows {
		ids[i] = row.ID
	}
	var activations []models.Activation
	err := db.Select("id", "code", "license_id", "product_id", "site", "free", "fingerprint", "activated_at", "released_by").
		Where("license_id IN ? AND newest = ?", ids, true).Order("id").Find(&activations).Error
	if err != nil {
		return nil, err
	}
	seats := map[int64][]license.Seat{}
	for _, a := range activations {
		seats[a.LicenseID] = append(seats[a.LicenseID], SeatOf(a))
	}

	licenses := make([]license.License, len(rows))
	for i, row := range rows {
		plan, err := s.Plan(db, row.PlanID)
		if err != nil {
			return nil, err
		}
		licenses[i] = s.Describe(row, plan, seats[row.ID])
	}
	return licenses, nil
}

// SeatOf gives an activation as a verdict sees it.
func SeatOf(a models.Activation) license.Seat {
	return license.Seat{
		ID: a.ID, Code: a.Code, ProductID: a.ProductID, Site: a.Site, Free: a.Free,
		Fingerprint: a.Fingerprint, ActivatedAt: a.ActivatedAt, ReleasedBy: license.Releaser(a.ReleasedBy),
	}
}

// Plan finds a license's plan, which another node may have added a moment ago.
func (s *Service) Plan(db *gorm.DB, id int64) (*catalog.Plan, error) {
	if plan := s.catalog.Load().Plan(id); plan != nil {
		return plan, nil
	}
	current, err := s.freshCatalog(db)
	if err != nil {
		return nil, err
	}
	if plan := current.Plan(id); plan != nil {
		return plan, nil
	}
	return nil, fmt.Errorf("plan %d is missing from the database", id)
}

// ErrNoLicense refuses the id of no license.
func ErrNoLicense(id int64) error {
	return license.Refuse(license.CodeNotFound, "There is no license %d.", id)
}
