package lifecycle

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"

	"keybridge/lifecycle/catalog"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// RequestPatience is how long a client's request waits for the database, so that one that hangs cannot pile requests up.
const RequestPatience = 10 * time.Second

// Lookup finds the license of a key, however it was typed. An unknown key gives the zero License.
// Every client request reads its license here: from the cache, or with one query.
func (s *Service) Lookup(ctx context.Context, key string) (license.License, error) {
	hash := license.KeyID(key)
	if row, seats, found := s.cache.get(hash); found {
		// The cache holds only the plan's id, so a new catalog empties nothing.
		if plan := s.catalog.Load().Plan(row.PlanID); plan != nil {
			row.KeyHash = hash[:]
			return s.describe(row, plan, seats), nil
		}
	}
	return s.readLicense(ctx, hash)
}

func (s *Service) readLicense(ctx context.Context, hash [sha256.Size]byte) (license.License, error) {
	ctx, cancel := context.WithTimeout(ctx, RequestPatience)
	defer cancel()
	readAt := s.cache.ticks.Load()
	row, activations, err := s.db.LicenseByKey(ctx, hash[:])
	if row == nil {
		return license.License{}, err
	}
	plan := s.catalog.Load().Plan(row.PlanID)
	if plan == nil {
		if plan, err = s.plan(s.db.Read(ctx), row.PlanID); err != nil {
			return license.License{}, err
		}
	}
	seats := make([]license.Seat, len(activations))
	for i, activation := range activations {
		seats[i] = seatOf(activation)
	}
	slices.SortFunc(seats, func(a, b license.Seat) int { return cmp.Compare(a.ID, b.ID) })
	s.cache.put(readAt, *row, seats)
	return s.describe(*row, plan, seats), nil
}

// withSeats completes license rows with their plans and seats.
func (s *Service) withSeats(db *gorm.DB, rows ...models.License) ([]license.License, error) {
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
		seats[a.LicenseID] = append(seats[a.LicenseID], seatOf(a))
	}

	licenses := make([]license.License, len(rows))
	for i, row := range rows {
		plan, err := s.plan(db, row.PlanID)
		if err != nil {
			return nil, err
		}
		licenses[i] = s.describe(row, plan, seats[row.ID])
	}
	return licenses, nil
}

func seatOf(a models.Activation) license.Seat {
	return license.Seat{
		ID: a.ID, Code: a.Code, ProductID: a.ProductID, Site: a.Site, Free: a.Free,
		Fingerprint: a.Fingerprint, ActivatedAt: a.ActivatedAt, ReleasedBy: license.Releaser(a.ReleasedBy),
	}
}

// plan finds a license's plan, which another node may have added a moment ago.
func (s *Service) plan(db *gorm.DB, id int64) (*catalog.Plan, error) {
	if plan := s.catalog.Load().Plan(id); plan != nil {
		return plan, nil
	}
	catalog, err := s.freshCatalog(db)
	if err != nil {
		return nil, err
	}
	if plan := catalog.Plan(id); plan != nil {
		return plan, nil
	}
	return nil, fmt.Errorf("plan %d is missing from the database", id)
}

func (s *Service) describe(row models.License, plan *catalog.Plan, seats []license.Seat) license.License {
	l := license.License{
		ID: row.ID, Quantity: row.Quantity, ExpiresAt: row.ExpiresAt, Grace: s.rules.Grace,
		Held: row.Held, NeverPaid: row.NeverPaid, AutoRenews: row.AutoRenews, Subscription: row.Subscription,
		Recorded: row.Status, KeyID: [sha256.Size]byte(row.KeyHash), Seats: seats, ExtraSeats: row.ExtraSeats,
	}
	l.Plan, l.Limit = plan, plan.Seats.Times(row.Quantity).Plus(row.ExtraSeats)
	if row.SeatOverride != nil {
		l.Limit = *row.SeatOverride
	}
	return l
}
