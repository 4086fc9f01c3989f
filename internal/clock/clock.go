// Package clock tells the time by which licenses live, and lets a rehearsal set it.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock follows real time until it is set. Its zero value is ready to use.
type Clock struct {
	stopped atomic.Pointer[time.Time]
}

// Now is the time in UTC, to the second.
func (c *Clock) Now() time.Time {
	if stopped := c.stopped.Load(); stopped != nil {
		return *stopped
	}
	return Normal(time.Now())
}

// Set stops the clock at t.
func (c *Clock) Set(t time.Time) {
	t = Normal(t)
	c.stopped.Store(&t)
}

// Resume lets the clock follow real time again.
func (c *Clock) Resume() {
	c.stopped.Store(nil)
}

// Normal gives t in the form in which times are stored and shown: UTC, to the second.
func Normal(t time.Time) time.Time {
	return t.UTC().Truncate(time.Second)
}

// Later is the later of two times.
func Later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Earlier is the earlier of two times.
func Earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
