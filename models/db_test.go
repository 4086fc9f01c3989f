package models

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"gorm.io/gorm"

	"keybridge/config"
	"keybridge/test/testdb"
)

func TestMain(m *testing.M) {
	// In winter this zone looks like UTC, which tempts a parser of times to choose it.
	if london, err := time.LoadLocation("Europe/London"); err == nil {
		time.Local = london
	}
	testdb.Main(m)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func settingsOf(t *testing.T, env map[string]string) config.Settings {
	t.Helper()
	settings, err := config.Parse(env)
	must(t, err)
	return settings
}

func open(t *testing.T, env map[string]string) *DB {
	t.Helper()
	db, err := Open(t.Context(), settingsOf(t, env))
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func create(t *testing.T, db *DB, rows any) {
	t.Helper()
	must(t, db.Write(t.Context(), func(tx *gorm.DB) error { return tx.Create(rows).Error }))
}

func execute(t *testing.T, db *DB, statement string, values ...any) {
	t.Helper()
	must(t, db.writer.Exec(statement, values...).Error)
}

func wantCounter(t *testing.T, db *DB, name string, want int64) {
	t.Helper()
	if got, err := ReadCounter(db.Read(t.Context()), name); got != want || err != nil {
		t.Errorf("counter %s is %d, %v; want %d", name, got, err, want)
	}
}

// together runs fn so many times at once.
func together(t *testing.T, times int, fn func(i int) error) {
	t.Helper()
	var all sync.WaitGroup
	errs := make([]error, times)
	for i := range times {
		all.Go(func() { errs[i] = fn(i) })
	}
	all.Wait()
	must(t, errors.Join(errs...))
}

func TestBothDatabasesBehaveAlike(t *testing.T) {
	testdb.Each(t, func(t *testing.T, env map[string]string) {
		db := open(t, env)
		for name, test := range map[string]func(*testing.T, *DB){
			"times stay UTC":                            timesStayUTC,
			"ids are case-sensitive":                    idsAreCaseSensitive,
			"text and bytes come back as they went in":  textAndBytesComeBack,
			"a failed transaction leaves nothing":       failureLeavesNothing,
			"no count is lost":                          noCountIsLost,
			"a caller that gives up harms no later one": givingUpHarmsNobody,
			"the first note stands":                     firstNoteStands,
			"pages give every row once, newest first":   pagesGiveEveryRow,
			"a prefix is no pattern":                    prefixIsNoPattern,
		} {
			t.Run(name, func(t *testing.T) { test(t, db) })
		}
	})
}

func timesStayUTC(t *testing.T, db *DB) {
	noon := time.Date(2027, 1, 15, 12, 0, 0, 0, time.UTC)
	for _, zone := range []*time.Location{time.UTC, time.FixedZone("", 13*3600), time.FixedZone("", -5*3600)} {
		fact := Fact{Ref: noon.In(zone).String(), FirstSeenAt: noon.In(zone), ReviewAt: new(noon.In(zone))}
		create(t, db, &fact)
		got, err := Find[Fact](db.Read(t.Context()).Where("id = ? AND first_seen_at = ? AND review_at > ? AND review_at < ?",
			fact.ID, noon, noon.Add(-time.Second), noon.Add(time.Second)))
		if got == nil {
			t.Fatalf("%s is not found as %s: %v", fact.Ref, noon, err)
		}
		// In any other zone, adding months to a date could cross into summer time.
		if !got.FirstSeenAt.Equal(noon) || got.FirstSeenAt.Location() != time.UTC || got.ReviewAt.Location() != time.UTC {
			t.Errorf("%s came back as %s in %q", fact.Ref, got.FirstSeenAt, got.FirstSeenAt.Location())
		}
	}
}

func idsAreCaseSensitive(t *testing.T, db *DB) {
	create(t, db, []Fact{{Ref: "sub_1Ab", Data: "first"}, {Ref: "sub_1aB", Data: "second"}})
	var found []string
	must(t, db.Read(t.Context()).Model(&Fact{}).Where("ref IN ?", []string{"sub_1aB", "SUB_1AB"}).Pluck("data", &found).Error)
	if !slices.Equal(found, []string{"second"}) {
		t.Errorf("found %q", found)
	}
}

func textAndBytesComeBack(t *testing.T, db *DB) {
	sent := Delivery{Outcome: `Zoë 🎉 '; -- \ ? %`, Body: []byte{0, 0xff, '\'', '\\', 0xbf, '\''}}
	create(t, db, &sent)
	got, err := Find[Delivery](db.Read(t.Context()).Where("outcome = ?", sent.Outcome))
	if got == nil || got.Outcome != sent.Outcome || !slices.Equal(got.Body, sent.Body) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func failureLeavesNothing(t *testing.T, db *DB) {
	refused, runs := errors.New("refused"), 0
	err := db.Write(t.Context(), func(tx *gorm.DB) error {
		runs++
		return errors.Join(Count(tx, "failed"), refused)
	})
	if !errors.Is(err, refused) || runs != 1 {
		t.Errorf("%v after %d runs", err, runs)
	}
	wantCounter(t, db, "failed", 0)
}

func noCountIsLost(t *testing.T, db *DB) {
	together(t, 20, func(int) error {
		return db.Write(t.Context(), func(tx *gorm.DB) error { return Count(tx, "busy") })
	})
	wantCounter(t, db, "busy", 20)
}

func givingUpHarmsNobody(t *testing.T, db *DB) {
	for i := range 50 {
		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(i)*10*time.Microsecond)
		_ = db.Write(ctx, func(tx *gorm.DB) error { return Count(tx, "impatient") })
		_ = db.Ping(ctx)
		cancel()
		must(t, db.Write(t.Context(), func(tx *gorm.DB) error { return Count(tx, "patient") }))
		wantCounter(t, db, "patient", int64(i+1))
	}
}

func firstNoteStands(t *testing.T, db *DB) {
	kept := make([]string, 8)
	together(t, len(kept), func(i int) error {
		return db.Write(t.Context(), func(tx *gorm.DB) (err error) {
			kept[i], err = KeepFirstNote(tx, "first", fmt.Sprint(i))
			return err
		})
	})
	if len(slices.Compact(slices.Clone(kept))) != 1 {
		t.Errorf("callers were told %q", kept)
	}
	must(t, db.Write(t.Context(), func(tx *gorm.DB) error { return WriteNote(tx, "first", "replaced") }))
	if got, err := ReadNote(db.Read(t.Context()), "first"); got != "replaced" {
		t.Errorf("got %q, %v", got, err)
	}
}

func pagesGiveEveryRow(t *testing.T, db *DB) {
	create(t, db, make([]Event, 4))
	for limit, want := range map[int]string{0: "[[4] [3] [2] [1]]", 2: "[[4 3] [2 1]]", 3: "[[4 3 2] [1]]", 4: "[[4 3 2 1]]"} {
		var pages [][]int64
		for page := (Page{Limit: limit}); len(pages) == 0 || page.Before != 0; {
			list, err := ReadPage(db.Read(t.Context()), page, func(e Event) int64 { return e.ID })
			must(t, err)
			var ids []int64
			for _, event := range list.Rows {
				ids = append(ids, event.ID)
			}
			pages, page.Before = append(pages, ids), list.Next
		}
		if fmt.Sprint(pages) != want {
			t.Errorf("limit %d gives %v, want %s", limit, pages, want)
		}
	}
}

func prefixIsNoPattern(t *testing.T, db *DB) {
	create(t, db, []Customer{{Email: "a_"}, {Email: "a_b"}, {Email: "a_🎉"}, {Email: "axb"}, {Email: "a"}, {Email: "ba_"}})
	for prefix, want := range map[string]int64{"a_": 3, "%": 0, "a": 5} {
		var got int64
		must(t, StartsWith(db.Read(t.Context()).Model(&Customer{}), "email", prefix).Count(&got).Error)
		if got != want {
			t.Errorf("%d start with %q, want %d", got, prefix, want)
		}
	}
}

func TestTheLoserOfADeadlockRunsAgain(t *testing.T) {
	db := open(t, testdb.MariaDB(t))
	names := []string{"a", "b"}
	create(t, db, []Counter{{Name: "a"}, {Name: "b"}})
	var runs atomic.Int32
	var bothHoldOne sync.WaitGroup
	bothHoldOne.Add(2)
	together(t, 2, func(i int) error {
		meet := sync.OnceFunc(func() { bothHoldOne.Done(); bothHoldOne.Wait() })
		return db.Write(t.Context(), func(tx *gorm.DB) error {
			runs.Add(1)
			err := Count(tx, names[i])
			if meet(); err != nil {
				return err
			}
			return Count(tx, names[1-i])
		})
	})
	if runs.Load() < 3 {
		t.Errorf("%d runs, so there was no deadlock", runs.Load())
	}
	wantCounter(t, db, "a", 2)
	wantCounter(t, db, "b", 2)
}

func TestSQLiteIsDurableAndHasOneWriter(t *testing.T) {
	db := open(t, testdb.SQLite(t))
	for pragma, want := range map[string]string{"journal_mode": "wal", "synchronous": "2", "busy_timeout": "10000"} {
		var got string
		if must(t, db.writer.Raw("PRAGMA "+pragma).Scan(&got).Error); got != want {
			t.Errorf("%s is %s, want %s", pragma, got, want)
		}
	}
	if Count(db.Read(t.Context()), "outside") == nil {
		t.Error("a reader could write")
	}
	must(t, db.Ping(t.Context()))
	must(t, db.Close())
	if db.Ping(t.Context()) == nil {
		t.Error("a closed database answers")
	}
}
