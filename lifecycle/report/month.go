package report

import (
	"time"

	"keybridge/lifecycle/license"
)

const monthLayout = "2006-01"

// Month is one such as "2026-07". Months sort as text.
type Month string

// MonthOf gives the month of a time, in that time's zone.
func MonthOf(t time.Time) Month {
	return Month(t.Format(monthLayout))
}

// ParseMonth reads a month that has begun. Nothing stands for the present one.
func ParseMonth(input string, present Month) (Month, error) {
	if input == "" {
		return present, nil
	}
	if _, err := time.Parse(monthLayout, input); err != nil || input < "1970" || Month(input) > present {
		return "", license.Refuse(license.CodeInvalidRequest, "month must be one that has begun, such as %s.", present)
	}
	return Month(input), nil
}

// Plus gives a later month, or an earlier one.
func (m Month) Plus(months int) Month {
	return MonthOf(m.start().AddDate(0, months, 0))
}

// Format writes the month as time.Time.Format would.
func (m Month) Format(layout string) string {
	return m.start().Format(layout)
}

func (m Month) start() time.Time {
	start, _ := time.Parse(monthLayout, string(m)) // a Month is always well formed
	return start
}
