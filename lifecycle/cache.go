package lifecycle

import (
	"crypto/sha256"
	"encoding/binary"
	"sync/atomic"

	"github.com/maypok86/otter/v2"
)

const (
	// cacheBytes holds about 150,000 licenses with two sites each.
	cacheBytes = 100 << 20
	// About what a license and a seat take, with the cache's own bookkeeping.
	licenseBytes, seatBytes = 380, 160
)

// cache holds the licenses that sites have asked about. Unknown keys are never in it, so a flood of them pushes nothing out.
// Nothing expires either: while the database is down, what is here goes on validating.
type cache struct {
	ids      *otter.Cache[uint64, int64] // by the start of the key's hash; a license checks the whole hash
	licenses *otter.Cache[int64, *License]

	// A read that began before a change must not be kept after it. Each change takes a tick, and notes it under the license's id.
	ticks     atomic.Uint64
	changedAt [4096]atomic.Uint64

	hits, misses atomic.Uint64
}

func newCache() *cache {
	return &cache{
		ids: otter.Must(&otter.Options[uint64, int64]{MaximumSize: cacheBytes / licenseBytes}),
		licenses: otter.Must(&otter.Options[int64, *License]{
			MaximumWeight: cacheBytes,
			Weigher:       func(_ int64, l *License) uint32 { return uint32(licenseBytes + seatBytes*len(l.seats)) },
		}),
	}
}

func (c *cache) get(hash [sha256.Size]byte) *License {
	if id, ok := c.ids.GetIfPresent(binary.LittleEndian.Uint64(hash[:])); ok {
		if l, ok := c.licenses.GetIfPresent(id); ok && l.keyHash == hash {
			c.hits.Add(1)
			return l
		}
	}
	c.misses.Add(1)
	return nil
}

// put keeps a license, unless it may have changed since the tick at which it was read.
func (c *cache) put(l *License, readAt uint64) {
	c.ids.Set(binary.LittleEndian.Uint64(l.keyHash[:]), l.ID)
	c.licenses.Compute(l.ID, func(*License, bool) (*License, otter.ComputeOp) {
		if c.lastChange(l.ID).Load() > readAt {
			return nil, otter.CancelOp
		}
		return l, otter.WriteOp
	})
}

func (c *cache) lastChange(id int64) *atomic.Uint64 {
	return &c.changedAt[id%int64(len(c.changedAt))]
}

func (c *cache) drop(id int64) {
	tick, last := c.ticks.Add(1), c.lastChange(id)
	for seen := last.Load(); seen < tick && !last.CompareAndSwap(seen, tick); {
		seen = last.Load()
	}
	c.licenses.Invalidate(id)
}

// CacheStats says how well validation is spared the database.
type CacheStats struct {
	Hits, Misses uint64
	Licenses     int
}

// CacheStats counts since the start of the process.
func (s *Service) CacheStats() CacheStats {
	return CacheStats{Hits: s.cache.hits.Load(), Misses: s.cache.misses.Load(), Licenses: s.cache.licenses.EstimatedSize()}
}
