package mail

import (
	"sync"
	"time"

	"keybridge/internal/retry"
)

// outage spaces out this node's attempts at a server that takes no mail at all, however much is waiting.
type outage struct {
	mu       sync.Mutex
	failures int
	untilMs  int64
	failedAt time.Time
}

func (o *outage) extend(now time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.failures++
	o.untilMs, o.failedAt = retry.NextMs(o.failures, firstGap, longestOutageGap), now
}

// lasts keeps to real time, except that a rehearsal can skip the wait by moving its clock.
func (o *outage) lasts(now time.Time) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return time.Now().UnixMilli() < o.untilMs && now.Sub(o.failedAt) < longestOutageGap
}

func (o *outage) tryNow() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.untilMs = 0
}

func (o *outage) end() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.failures, o.untilMs = 0, 0
}
