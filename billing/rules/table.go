package rules

import (
	"maps"
	"math"
	"reflect"
	"slices"
)

// table holds rows by their ids and by other keys. A row that it hands out is never changed; put takes a new one.
type table[Row any] struct {
	rows   map[int64]*Row
	index  map[any][]int64 // each list is sorted
	keys   func(*Row) (id int64, keys []any)
	before map[int64]*Row // the rows that have been put, as they were at first
	lastID int64
}

func newTable[Row any](rows []Row, lastID int64, keys func(*Row) (int64, []any)) table[Row] {
	t := table[Row]{rows: map[int64]*Row{}, index: map[any][]int64{}, keys: keys, before: map[int64]*Row{}, lastID: lastID}
	for _, row := range rows {
		t.put(row)
	}
	clear(t.before)
	return t
}

func (t *table[Row]) nextID() int64 {
	t.lastID++
	return t.lastID
}

func (t *table[Row]) get(id int64) *Row {
	return t.rows[id]
}

func (t *table[Row]) put(row Row) {
	id, keys := t.keys(&row)
	old := t.rows[id]
	if _, noted := t.before[id]; !noted {
		t.before[id] = old
	}
	if old != nil {
		_, oldKeys := t.keys(old)
		for _, key := range oldKeys {
			if i, listed := slices.BinarySearch(t.index[key], id); listed && !slices.Contains(keys, key) {
				t.index[key] = slices.Delete(t.index[key], i, i+1)
			}
		}
	}
	for _, key := range keys {
		if i, listed := slices.BinarySearch(t.index[key], id); !listed {
			t.index[key] = slices.Insert(t.index[key], i, id)
		}
	}
	t.rows[id] = &row
}

func (t *table[Row]) has(key any) bool {
	return len(t.index[key]) > 0
}

// find gives the rows that have any of the keys, oldest first.
func (t *table[Row]) find(keys ...any) []*Row {
	return t.findBefore(math.MaxInt64, keys...)
}

// findBefore is find among the rows that are older than the one with an id.
func (t *table[Row]) findBefore(id int64, keys ...any) []*Row {
	var ids []int64
	for _, key := range keys {
		older, _ := slices.BinarySearch(t.index[key], id)
		ids = append(ids, t.index[key][:older]...)
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	rows := make([]*Row, len(ids))
	for i, id := range ids {
		rows[i] = t.rows[id]
	}
	return rows
}

func (t *table[Row]) changed() (rows []Row) {
	for _, id := range slices.Sorted(maps.Keys(t.before)) {
		if !reflect.DeepEqual(t.before[id], t.rows[id]) {
			rows = append(rows, *t.rows[id])
		}
	}
	return rows
}
