package config

import "slices"

// maxReminderDays keeps reminders within the time in which buying again renews a license.
const maxReminderDays = 60

// ReminderDays are a product's own days before expiry on which reminders go, the earliest reminder first.
// An empty list is no reminders, and nil leaves them to the settings.
type ReminderDays []int

// IsZero keeps an empty list in the JSON and YAML of a catalog.
func (days ReminderDays) IsZero() bool {
	return days == nil
}

// Or gives the days, or those of the settings.
func (days ReminderDays) Or(settings []int) []int {
	if days == nil {
		return settings
	}
	return days
}

func earliestFirst(days []int) []int {
	slices.SortFunc(days, func(a, b int) int { return b - a })
	return slices.Compact(days)
}
