// Package ratelimit counts requests on one node, in real time and in bounded memory.
package ratelimit

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"
)

// maxKeys bounds one generation of a Limiter. A key that is silent for a whole generation is forgotten, and starts afresh.
const maxKeys = 100_000

// Limiter gives each key an allowance, which it may spend at once and which refills evenly.
//
// It keeps one number for each key: the time at which its allowance is whole again. A library's
// bucket for each calling site takes ten times the memory, and the collector has to walk them all.
type Limiter[Key comparable] struct {
	period, cost time.Duration // cost is how long one request takes to refill
	start        time.Time
	seed         maphash.Seed // keys are kept as hashes, so that a long one takes no more memory than a short one

	mu         sync.Mutex
	young, old map[uint64]time.Duration // since start
}

// New allows each key so many requests in each period.
func New[Key comparable](allowance int, period time.Duration) *Limiter[Key] {
	return &Limiter[Key]{
		period: period, cost: period / time.Duration(allowance), start: time.Now(), seed: maphash.MakeSeed(),
		young: map[uint64]time.Duration{}, old: map[uint64]time.Duration{},
	}
}

// Allow counts one request. A refused one costs nothing, and learns how long to wait.
func (l *Limiter[Key]) Allow(key Key) (wait time.Duration, ok bool) {
	hash := maphash.Comparable(l.seed, key)
	l.mu.Lock()
	defer l.mu.Unlock()
	wholeAt, isYoung := l.young[hash]
	if !isYoung {
		wholeAt = l.old[hash]
		if len(l.young) == maxKeys {
			clear(l.old)
			l.young, l.old = l.old, l.young
		}
	}
	now := time.Since(l.start)
	wholeAt = max(wholeAt, now)
	if wait = wholeAt + l.cost - now - l.period; wait > 0 {
		l.young[hash] = wholeAt
		return wait, false
	}
	l.young[hash] = wholeAt + l.cost
	return 0, true
}

// Network gives the key under which an IP address is counted. For IPv6 that is
// its /64, because a single machine can use any address in it.
func Network(ip string) netip.Prefix {
	addr, _ := netip.ParseAddr(ip) // what is no address is counted as one client
	addr = addr.Unmap()
	network, _ := addr.Prefix(min(addr.BitLen(), 64))
	return network
}
