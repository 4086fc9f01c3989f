package lookup

import (
	"context"
	"maps"
	"slices"
	"sync"

	"gorm.io/gorm"

	"keybridge/models"
)

const (
	followBatch = 2000
	// gapRounds is for how many rounds a missing id is looked for. Events are written just before their commit, so that is
	// ample; and rounds, unlike seconds, do not pass while the database is away.
	gapRounds = 100
	// maxGaps bounds the ids that are looked for, should a server skip very many.
	maxGaps = 10_000
)

// follower is a node's place in the event log. Ids can commit out of order, so it remembers those that it has not seen.
// Most never come: they were rolled back, or a cluster left them out.
type follower struct {
	mu   sync.Mutex
	last int64
	gaps map[int64]int // the rounds left, by id
}

// start begins a little before the end of the log, where an id may still be on its way.
func (f *follower) start(db *gorm.DB) error {
	err := db.Raw("SELECT COALESCE(MAX(id), 0) FROM kb_events").Scan(&f.last).Error
	f.last, f.gaps = max(f.last-followBatch/2, 0), map[int64]int{}
	return err
}

// FollowChanges drops from the cache the licenses that other nodes and commands have changed.
func (c *Cache) FollowChanges(ctx context.Context) error {
	f := &c.follower
	f.mu.Lock()
	defer f.mu.Unlock()
	read := func(where string, argument any) (events []models.Event, err error) {
		err = c.db.Read(ctx).Select("id", "license_id", "origin").Where(where, argument).Order("id").Limit(followBatch).Find(&events).Error
		for _, event := range events {
			if !c.licenses.IsOwn(event) { // a node drops its own changes as it commits them
				c.drop(event.LicenseID)
			}
			delete(f.gaps, event.ID)
		}
		return events, err
	}

	for ids := range slices.Chunk(slices.Collect(maps.Keys(f.gaps)), followBatch) {
		if _, err := read("id IN ?", ids); err != nil {
			return err
		}
	}
	for id := range f.gaps {
		if f.gaps[id]--; f.gaps[id] == 0 {
			delete(f.gaps, id)
		}
	}
	for {
		events, err := read("id > ?", f.last)
		for _, event := range events {
			f.advanceTo(event.ID)
		}
		if len(events) < followBatch {
			return err
		}
	}
}

func (f *follower) advanceTo(id int64) {
	for missing := max(f.last+1, id-maxGaps/2); missing < id; missing++ {
		f.gaps[missing] = gapRounds
	}
	f.last = id
	if len(f.gaps) > maxGaps {
		oldestKept := slices.Sorted(maps.Keys(f.gaps))[len(f.gaps)-maxGaps/2]
		maps.DeleteFunc(f.gaps, func(id int64, _ int) bool { return id < oldestKept })
	}
}
