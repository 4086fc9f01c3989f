package edge

import (
	"time"

	"keybridge/config"
	"keybridge/internal/clock"
)

// Time gives a time that may be missing as answers show it: in UTC, to the second.
func Time(t *time.Time) *time.Time {
	if t == nil {
		return nil
	}
	return new(clock.Normal(*t))
}

// Limit gives a seat limit as answers show it: null for unlimited.
func Limit(seats config.Seats) *int {
	if seats == config.Unlimited {
		return nil
	}
	return new(int(seats))
}

// OrNull makes an empty string null.
func OrNull[S ~string](s S) *S {
	if s == "" {
		return nil
	}
	return new(s)
}

// List keeps an empty list from being null.
func List[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
