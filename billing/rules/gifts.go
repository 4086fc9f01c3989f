package rules

import (
	"time"

	"keybridge/internal/text"
)

// Gift is days that an admin has added to a license. Unlike a date that an admin sets, it overrules
// no purchase: renewals and refunds move the expiry as they would have, and the days stay on top.
type Gift struct {
	At   time.Time
	Days int
}

// Given moves licenses to what their purchases and gifts add up to, once each has a new Gift.
type Given struct {
	Licenses []int64
	Days     int
	Cause    string
}

// Scope is those licenses.
func (c Given) Scope() Scope {
	return Scope{Licenses: c.Licenses, WorksOut: true}
}

func (c Given) decide(d *draft) {
	for _, id := range c.Licenses {
		decision{draft: d, cause: c.Cause}.addUp(id, occasion{note: "A gift of " + text.Count(c.Days, "day") + "."})
	}
}
