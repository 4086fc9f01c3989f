package phrase

import (
	"time"

	"keybridge/internal/clock"
)

// As in WordPress, a translation has the months and the order of a date's parts, so a new language needs nothing else.
var months = [...]Phrase{
	New("Jan"), New("Feb"), New("Mar"), New("Apr"), New("May"), New("Jun"),
	New("Jul"), New("Aug"), New("Sep"), New("Oct"), New("Nov"), New("Dec"),
}

// Date is clock.Date for any language.
func Date(t time.Time, zone *time.Location) Phrase {
	return New("{month} {day}, {year} ({zone})", parts(t, zone)...)
}

// DateTime is clock.DateTime for any language.
func DateTime(t time.Time, zone *time.Location) Phrase {
	return New("{month} {day}, {year}, {time} {zone}", parts(t, zone)...)
}

func parts(t time.Time, zone *time.Location) []any {
	t = t.In(zone)
	return []any{"month", months[t.Month()-1], "day", t.Day(), "year", t.Year(), "time", t.Format("15:04"), "zone", clock.ZoneName(t, zone)}
}
