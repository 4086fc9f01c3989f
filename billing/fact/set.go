package fact

import (
	"cmp"
	"reflect"
	"slices"
	"time"
)

// Entry is the newest known state of one thing in a store, with what has been noted about it.
type Entry struct {
	ID          int64
	Ref         Ref
	Fact        Fact  // nil while only its removal or erasure is known
	Arrival     int64 // breaks a tie between snapshots
	FirstSeenAt time.Time
	TrashedAt   *time.Time
	DeletedAt   *time.Time
	ReviewAt    *time.Time // when to look at it again although nothing has arrived
	BacklogAt   *time.Time // when it was paid, while a sync has stored it and not yet worked it out
	Erased      bool       // its buyer asked to be forgotten, so no snapshot brings their details back

	RefersTo []Ref    // all that any of its snapshots referred to, sorted
	Unmapped []string // the items that it paid for and that have no plan, sorted
}

// RemovedSince reports whether the record was trashed or deleted at or after a time.
// A deletion has no time of its own, so the time of the trashing that came with it is the better one.
func (e Entry) RemovedSince(asOf time.Time) bool {
	at := cmp.Or(e.TrashedAt, e.DeletedAt)
	return at != nil && !at.Before(asOf)
}

// References lists the other things that a fact refers to.
func References(f Fact) []Ref {
	if f, ok := f.(interface{ refersTo() []Ref }); ok {
		return f.refersTo()
	}
	return nil
}

// Consults lists what the rules look up for a fact, although news of that does not change it: its buyer's
// account, and the subscription that an order resubscribes to.
func Consults(f Fact) []Ref {
	refs := []Ref{Ref(BuyerOf(f).Account)}
	if o, isOrder := f.(*Order); isOrder {
		refs = append(refs, o.Revives)
	}
	return refs
}

// Set is a working copy of some facts, in which each can be found by its ref and by what it refers to.
type Set struct {
	entries   map[Ref]Entry
	referrers map[Ref][]Ref
	refunded  map[Ref][]Ref   // by the marks that they have, or had
	before    map[int64]Entry // the entries that have been updated, as they were at first
	lastID    int64
	now       time.Time
}

// NewSet holds the entries. A fact that is added is first seen now, and gets an id above lastID.
func NewSet(entries []Entry, lastID int64, now time.Time) *Set {
	s := &Set{entries: map[Ref]Entry{}, referrers: map[Ref][]Ref{}, refunded: map[Ref][]Ref{}, before: map[int64]Entry{}, lastID: lastID, now: now}
	for _, entry := range entries {
		s.put(entry)
	}
	return s
}

func (s *Set) put(entry Entry) {
	for _, ref := range entry.RefersTo {
		if !slices.Contains(s.entries[entry.Ref].RefersTo, ref) {
			s.referrers[ref] = append(s.referrers[ref], entry.Ref)
		}
	}
	for _, mark := range RefundMarksOn(entry.Fact) {
		s.refunded[mark] = append(s.refunded[mark], entry.Ref)
	}
	s.entries[entry.Ref] = entry
}

// Entry gives the zero Entry for a thing of which nothing is known.
func (s *Set) Entry(ref Ref) Entry {
	return s.entries[ref]
}

// Update changes an entry, which it makes if there is none.
func (s *Set) Update(ref Ref, change func(*Entry)) {
	entry, known := s.entries[ref]
	before := entry
	if !known {
		s.lastID++
		entry = Entry{ID: s.lastID, Ref: ref, FirstSeenAt: s.now}
	}
	if _, noted := s.before[entry.ID]; !noted {
		s.before[entry.ID] = before
	}
	change(&entry)
	s.put(entry)
}

// replace stores a fact, and reports whether it differs from the one before.
func (s *Set) replace(f Fact) bool {
	if same(s.entries[f.About()].Fact, f) {
		return false
	}
	s.Update(f.About(), func(e *Entry) { e.Fact, e.RefersTo = f, Union(e.RefersTo, References(f)) })
	return true
}

// follow has an entry, which may be the retired one itself, use the new ref.
func (s *Set) follow(ref Ref, r Retirement) {
	s.Update(ref, func(e *Entry) { e.Fact, e.RefersTo = following(e.Fact, r), Union(followAll(e.RefersTo, r)) })
	entries := s.entries
	s.entries, s.referrers = map[Ref]Entry{}, map[Ref][]Ref{}
	for _, entry := range entries {
		if entry.Ref == ref {
			entry.Ref = r.Follow(ref)
		}
		s.put(entry)
	}
}

// Changed lists the entries that are new or differ from those that the Set began with, oldest first.
func (s *Set) Changed() (changed []Entry) {
	for _, entry := range s.entries {
		if before, updated := s.before[entry.ID]; updated && !reflect.DeepEqual(entry, before) {
			changed = append(changed, entry)
		}
	}
	slices.SortFunc(changed, func(a, b Entry) int { return cmp.Compare(a.ID, b.ID) })
	return changed
}

// Get finds a fact of one type, such as *Order. It gives nil if there is none.
func Get[F Fact](s *Set, ref Ref) F {
	f, _ := s.entries[ref].Fact.(F)
	return f
}

// Referring finds the facts of one type that refer to any of the refs, in the order in which they were first seen.
func Referring[F Fact](s *Set, refs ...Ref) (found []F) {
	var referrers []Ref
	for _, ref := range refs {
		referrers = append(referrers, s.referrers[ref]...)
	}
	slices.SortFunc(referrers, func(a, b Ref) int { return cmp.Compare(s.entries[a].ID, s.entries[b].ID) })
	for _, ref := range slices.Compact(referrers) {
		if f, ok := s.entries[ref].Fact.(F); ok {
			found = append(found, f)
		}
	}
	return found
}
