// Package lookup finds the license of a key. It keeps a cache, and follows the event log to keep that true.
package lookup

import (
	"cmp"
	"context"
	"crypto/sha256"
	"slices"
	"time"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

// RequestPatience is how long a client's request waits for the database, so that one that hangs cannot pile requests up.
const RequestPatience = 10 * time.Second

// Lookup finds the license of a key, however it was typed. An unknown key gives the zero License.
// Every client request reads its license here: from the cache, or with one query unless the key is mistyped.
func (c *Cache) Lookup(ctx context.Context, key string) (license.License, error) {
	hash := license.KeyID(key)
	if l, found := c.cached(hash); found {
		return l, nil
	}
	return c.readTyped(ctx, key, hash)
}

func (c *Cache) cached(hash [sha256.Size]byte) (license.License, bool) {
	if row, seats, found := c.get(hash); found {
		// The cache holds only the plan's id, so a new catalog empties nothing.
		if plan := c.licenses.KnownCatalog().Plan(row.PlanID); plan != nil {
			row.KeyHash = hash[:]
			return c.licenses.Describe(row, plan, seats), true
		}
	}
	return license.License{}, false
}

func (c *Cache) readLicense(ctx context.Context, hash [sha256.Size]byte) (license.License, error) {
	readAt := c.ticks.Load()
	row, err := c.db.LicenseByKey(ctx, hash[:])
	if row == nil {
		return license.License{}, err
	}
	plan := c.licenses.KnownCatalog().Plan(row.PlanID)
	if plan == nil {
		if plan, err = c.licenses.Plan(c.db.Read(ctx), row.PlanID); err != nil {
			return license.License{}, err
		}
	}
	seats := seatsOf(*row)
	c.put(readAt, row.License, seats)
	return c.licenses.Describe(row.License, plan, seats), nil
}

func seatsOf(l models.Seated) []license.Seat {
	seats := make([]license.Seat, len(l.Activations))
	for i, activation := range l.Activations {
		seats[i] = lifecycle.SeatOf(activation)
	}
	slices.SortFunc(seats, func(a, b license.Seat) int { return cmp.Compare(a.ID, b.ID) })
	return seats
}
