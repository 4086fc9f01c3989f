package config

import (
	"testing"
	"time"
)

func TestATermEndsOnTheSameDayOrTheMonthsLast(t *testing.T) {
	for _, test := range []struct {
		term     string
		times    int
		from, to string
	}{
		{"30d", 1, "2026-01-15", "2026-02-14"},
		{"1m", 1, "2026-01-31", "2026-02-28"},
		{"6m", 2, "2026-08-31", "2027-08-31"},
		{"1m", -1, "2026-03-31", "2026-02-28"},
		{"1y", 1, "2028-02-29", "2029-02-28"},
		{"100y", 1, "2026-05-01", "2126-05-01"},
		{"lifetime", 1, "2026-05-01", "2026-05-01"},
		{"subscription", 1, "2026-05-01", "2026-05-01"},
	} {
		term, err := ParseTerm(test.term)
		succeeds(t, err)
		from, err := time.Parse(time.DateOnly, test.from)
		succeeds(t, err)
		equal(t, term.Add(from, test.times).Format(time.DateOnly), test.to)
	}
}
