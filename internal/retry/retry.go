// Package retry spaces out the attempts at work that has failed. Its gaps keep to real time.
package retry

import (
	"context"
	"time"
)

// NextMs is when to try again, in Unix milliseconds. The gap doubles with each attempt, from first up to longest.
func NextMs(attempts int, first, longest time.Duration) int64 {
	return time.Now().Add(min(first<<min(max(attempts-1, 0), 20), longest)).UnixMilli()
}

// Sleep gives the context's error if that ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
