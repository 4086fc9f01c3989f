package clock

import "time"

// Date spells a day for people, and names its zone: "Jul 6, 2027 (EDT)".
func Date(t time.Time, zone *time.Location) string {
	return t.In(zone).Format("Jan 2, 2006") + " (" + ZoneName(t, zone) + ")"
}

// DateTime spells a moment for people, and names its zone: "Jul 6, 2027, 10:47 EDT".
func DateTime(t time.Time, zone *time.Location) string {
	return t.In(zone).Format("Jan 2, 2006, 15:04 ") + ZoneName(t, zone)
}

// ZoneName gives "UTC-03" for a zone whose abbreviation is only a number.
func ZoneName(t time.Time, zone *time.Location) string {
	name, _ := t.In(zone).Zone()
	if name != "" && (name[0] == '+' || name[0] == '-') {
		return "UTC" + name
	}
	return name
}
