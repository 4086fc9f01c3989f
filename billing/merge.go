package billing

import (
	"bytes"
	"encoding/json"

	"keybridge/internal/clock"
)

// snapshot is a pointer to a kind of fact of which the newest state is kept.
type snapshot[T any] interface {
	*T
	header() *Snapshot
	// outranks may decide between two snapshots before their times are compared.
	outranks(other *T) (decided, wins bool)
	// remember takes from another snapshot what is true whichever is newer.
	remember(other *T)
	// hasGranted reports whether a license may hang on it, so that replacing it wrongly could do lasting harm.
	hasGranted() bool
	mentions() []Ref
}

func (s *Snapshot) header() *Snapshot { return s }

// merge keeps the newer of a snapshot and the stored one, and on a tie the later arrival. A store's times count
// whole seconds and can step back, so a tie or an older snapshot that differs is also a question for its API.
// It reports whether the fact has to be worked out again.
func merge[T any, P snapshot[T]](in *intake, news P) (stored[T], bool, error) {
	ref := news.header().Ref
	known, err := load[T](in.books, ref)
	if err != nil {
		return known, false, err
	}
	news = new(*news)
	if err := in.keepForgotten(&known.row, news); err != nil {
		return known, false, err
	}
	incoming := P(new(*news))
	incoming.remember(news)
	wins := true
	if old := P(known.fact); old != nil {
		incoming.remember(old)
		var decided bool
		if decided, wins = incoming.outranks(old); !decided {
			age := incoming.header().AsOf.Compare(old.header().AsOf)
			isLater := in.Arrival >= known.row.Arrival
			wins = age > 0 || isLater && (age == 0 || in.answers)
			if age <= 0 && !in.answers && (!in.synced || !wins) && in.online(ref) && differ(incoming, old) {
				in.ask(ref)
				if age == 0 && old.hasGranted() {
					return known, false, nil
				}
			}
			// Sent again, the snapshot that an answer has overruled must not pass for the newer one.
			incoming.header().AsOf = clock.Later(incoming.header().AsOf, old.header().AsOf)
		}
		old.remember(news)
	}
	arrival := known.row.Arrival
	if wins {
		known.fact, known.row.Arrival = incoming, in.Arrival
	}
	changed, err := known.save(in.books)
	switch {
	case err != nil:
	case changed:
		err = in.index(known.row.ID, P(known.fact).mentions())
	case known.row.Arrival != arrival:
		err = in.DB.Model(&known.row).Update("arrival", known.row.Arrival).Error
	}
	return known, changed || known.row.BacklogAt != nil, err
}

// differ reports whether two snapshots say anything different, apart from their times and what they remember.
func differ[T any, P snapshot[T]](a, b P) bool {
	a, b = new(*a), new(*b)
	b.remember(a)
	a.remember(b)
	a.header().AsOf = b.header().AsOf
	first, _ := json.Marshal(a) // one that cannot be encoded fails when it is saved
	second, _ := json.Marshal(b)
	return !bytes.Equal(first, second)
}

// save stores the fact if it has changed, and reports whether it had.
func (s *stored[T]) save(b books) (bool, error) {
	data, err := json.Marshal(s.fact)
	if err != nil || string(data) == s.row.Data {
		return false, err
	}
	s.row.Data = string(data)
	return true, b.DB.Save(&s.row).Error
}
