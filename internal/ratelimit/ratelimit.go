// Package ratelimit counts requests on one node, in real time and in bounded memory.
package ratelimit

import (
	"hash/maphash"
	"net/netip"
	"time"

	"github.com/maypok86/otter/v2"
	"golang.org/x/time/rate"
)

// maxKeys bounds one Limiter. Past it the least active keys are forgotten, and start afresh.
const maxKeys = 100_000

// Limiter gives each key an allowance, which it may spend at once and which refills evenly.
type Limiter[Key comparable] struct {
	allowance int
	refill    rate.Limit
	// Buckets are found by hash, so that a long key takes no more memory than a short one.
	seed    maphash.Seed
	buckets *otter.Cache[uint64, *rate.Limiter]
}

// New allows each key so many requests in each period.
func New[Key comparable](allowance int, period time.Duration) *Limiter[Key] {
	return &Limiter[Key]{
		allowance: allowance,
		refill:    rate.Limit(float64(allowance) / period.Seconds()),
		seed:      maphash.MakeSeed(),
		buckets: otter.Must(&otter.Options[uint64, *rate.Limiter]{
			MaximumSize: maxKeys,
			// A bucket that was left alone for a period is full, and so as good as a new one.
			ExpiryCalculator: otter.ExpiryAccessing[uint64, *rate.Limiter](period),
		}),
	}
}

// Allow counts one request. A refused one costs nothing, and learns how long to wait.
func (l *Limiter[Key]) Allow(key Key) (wait time.Duration, ok bool) {
	bucket, _ := l.buckets.ComputeIfAbsent(maphash.Comparable(l.seed, key), func() (*rate.Limiter, bool) {
		return rate.NewLimiter(l.refill, l.allowance), false
	})
	now := time.Now()
	if bucket.AllowN(now, 1) {
		return 0, true
	}
	missing := 1 - bucket.TokensAt(now)
	return time.Duration(missing / float64(l.refill) * float64(time.Second)), false
}

// Network gives the key under which an IP address is counted. For IPv6 that is
// its /64, because a single machine can use any address in it.
func Network(ip string) netip.Prefix {
	addr, _ := netip.ParseAddr(ip) // what is no address is counted as one client
	addr = addr.Unmap()
	network, _ := addr.Prefix(min(addr.BitLen(), 64))
	return network
}
