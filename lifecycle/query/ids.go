package query

import (
	"context"
	"math"
	"slices"
)

// IDs lists all the licenses that a filter finds, oldest first.
func (r *Reader) IDs(ctx context.Context, filter Filter) ([]int64, error) {
	ids, err := r.find(r.db.Read(ctx), filter, 0, math.MaxInt32)
	slices.Reverse(ids)
	return ids, err
}
