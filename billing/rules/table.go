package rules

import (
	"maps"
	"reflect"
	"slices"
)

// table holds rows by their ids and by other keys. A row that it hands out is never changed; put takes a new one.
type table[Row any] struct {
	rows   map[int64]*Row
	index  map[any][]int64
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
			t.index[key] = slices.DeleteFunc(t.index[key], func(other int64) bool { return other == id })
		}
	}
	for _, key := range keys {
		t.index[key] = append(t.index[key], id)
	}
	t.rows[id] = &row
}

// find gives the rows that have any of the keys, oldest first.
func (t *table[Row]) find(keys ...any) []*Row {
	var ids []int64
	for _, key := range keys {
		ids = append(ids, t.index[key]...)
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
