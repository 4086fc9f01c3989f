package lookup

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"sync/atomic"

	"github.com/maypok86/otter/v2"

	"keybridge/lifecycle"
	"keybridge/lifecycle/license"
	"keybridge/models"
)

const (
	// cacheBytes holds about 380,000 licenses with two sites each.
	cacheBytes = 100 << 20
	// entryOverhead is about what the cache's own bookkeeping takes for one license.
	entryOverhead = 100
	// changeSlots is so large that two licenses seldom share one. If they do, a change to one costs the other a query.
	changeSlots = 1 << 20
)

// Cache holds the licenses that sites use. Unknown keys are never in it, so a flood of them pushes nothing out.
// Nothing expires either: while the database is down, what is here goes on validating.
type Cache struct {
	db       *models.DB
	licenses *lifecycle.Service
	follower follower

	entries *otter.Cache[uint64, entry]              // by the start of the key's hash; an entry checks the whole hash
	retyped *otter.Cache[[sha256.Size]byte, retyped] // by the hash of what was typed

	// Each change takes a tick, and notes it under the license's id. What was read before that tick is stale,
	// even if it reaches the cache only afterwards.
	ticks         atomic.Uint64
	changedAt     []atomic.Uint64
	newestLicense atomic.Uint64 // the highest id that has changed

	hits, misses atomic.Uint64
}

// New makes an empty Cache, and has licenses tell it of this process's changes.
func New(ctx context.Context, db *models.DB, licenses *lifecycle.Service) (*Cache, error) {
	c := &Cache{
		db: db, licenses: licenses,
		entries: otter.Must(&otter.Options[uint64, entry]{
			MaximumWeight: cacheBytes,
			Weigher:       func(_ uint64, e entry) uint32 { return uint32(e.weight()) },
		}),
		retyped:   otter.Must(&otter.Options[[sha256.Size]byte, retyped]{MaximumSize: maxRetyped}),
		changedAt: make([]atomic.Uint64, changeSlots),
	}
	licenses.WatchChanges(c.drop)
	return c, c.follower.start(db.Read(ctx))
}

func (c *Cache) get(hash [sha256.Size]byte) (row models.License, seats []license.Seat, found bool) {
	if e, ok := c.entries.GetIfPresent(binary.LittleEndian.Uint64(hash[:])); ok && e.IsFor(hash) {
		if readAt, row, seats := e.unpack(); readAt >= c.changedAt[row.ID%changeSlots].Load() {
			c.hits.Add(1)
			return row, seats, true
		}
	}
	c.misses.Add(1)
	return models.License{}, nil, false
}

// put keeps a license whose reading began at the given tick, and says how many bytes that takes.
func (c *Cache) put(readAt uint64, row models.License, seats []license.Seat) int {
	e := pack(readAt, row, seats)
	c.entries.Set(binary.LittleEndian.Uint64(row.KeyHash), e)
	return e.weight()
}

func (c *Cache) drop(id int64) {
	raise(&c.changedAt[id%changeSlots], c.ticks.Add(1))
	raise(&c.newestLicense, uint64(id))
}

func raise(highest *atomic.Uint64, to uint64) {
	for seen := highest.Load(); seen < to && !highest.CompareAndSwap(seen, to); {
		seen = highest.Load()
	}
}

// Stats says how well validation is spared the database.
type Stats struct {
	Hits, Misses uint64
	Licenses     int
}

// Stats counts since the start of the process.
func (c *Cache) Stats() Stats {
	return Stats{Hits: c.hits.Load(), Misses: c.misses.Load(), Licenses: c.entries.EstimatedSize()}
}
