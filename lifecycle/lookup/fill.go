package lookup

import (
	"context"
	"math"
	"slices"

	"keybridge/models"
)

// fillPage is how many licenses one query of Fill reads. It is short enough to hold up no request that waits for the connection.
const fillPage = 500

// Fill reads the licenses that a site holds a seat on, newest first, until the cache is nearly full. So the first validation
// of each after a start costs no query of its own, and still gets its answer if the database fails. It gives how many it has read.
func (c *Cache) Fill(ctx context.Context) (filled int, err error) {
	// The follower starts a little before the end of the log, and would drop those licenses again.
	if err := c.FollowChanges(ctx); err != nil {
		return 0, err
	}
	holdsSeat := func(a models.Activation) bool { return a.ReleasedBy == "" }
	for upTo, room := int64(math.MaxInt64), cacheBytes*9/10; room > 0; {
		readAt := c.ticks.Load()
		page, err := c.db.LicensesUpTo(ctx, upTo, fillPage)
		if len(page) == 0 {
			return filled, err
		}
		for _, l := range page {
			if slices.ContainsFunc(l.Activations, holdsSeat) {
				filled, room = filled+1, room-c.put(readAt, l.License, seatsOf(l))
			}
		}
		upTo = page[0].ID - 1
	}
	return filled, nil
}
