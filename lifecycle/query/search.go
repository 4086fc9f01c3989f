package query

import (
	"context"
	"math"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/license"
	"keybridge/models"
)

const (
	// fewMatches is how many matches are simply read from an index and sorted.
	fewMatches = 5000
	// With more, the newest licenses are likely to fill a page. So many windows of them are tried first.
	windows, windowSize = 4, 900
)

// Search lists licenses, with their keys masked.
func (r *Reader) Search(ctx context.Context, filter Filter, page models.Page) (models.List[Record], error) {
	db := r.db.Read(ctx)
	ids, err := r.find(db, filter, page.Before, max(page.Limit, 1)+1)
	if err != nil {
		return models.List[Record]{}, err
	}
	rows, err := models.ReadPage(db.Where("id IN ?", ids), page, func(l models.License) int64 { return l.ID })
	if err != nil {
		return models.List[Record]{}, err
	}
	records, err := r.records(db, rows.Rows...)
	return models.List[Record]{Rows: records, Next: rows.Next}, err
}

// find gives the ids of the newest licenses that a filter lets through, below before unless that is 0.
func (r *Reader) find(db *gorm.DB, filter Filter, before int64, limit int) ([]int64, error) {
	if before <= 0 {
		before = math.MaxInt64
	}
	f := finder{db: db, conditions: filter.conditions(r.licenses.Now()), narrows: filter.Status != "" || filter.Product != ""}
	words := searchable(filter.Query)
	if words == "" {
		return f.newest(before, limit)
	}
	keysMeant, err := r.keysMeantBy(db, words)
	if err != nil {
		return nil, err
	}
	var found []int64
	for _, way := range waysTo(words, keysMeant) {
		ids, err := f.newestBy(way, before, limit)
		if err != nil {
			return nil, err
		}
		found = append(found, ids...)
	}
	return newestOf(found, limit), nil
}

// keysMeantBy gives the keys that the words may be a slip for, unless they are a key as they stand.
func (r *Reader) keysMeantBy(db *gorm.DB, words string) ([]string, error) {
	keys := license.KeysMeantBy(words, r.licenses.KnownCatalog().Products)
	if len(keys) == 0 {
		return nil, nil
	}
	if exact, err := models.Find[models.License](db.Select("id").Where("key_hash = ?", license.HashKey(words))); exact != nil || err != nil {
		return nil, err
	}
	return keys, nil
}

func newestOf(ids []int64, limit int) []int64 {
	slices.Sort(ids)
	slices.Reverse(ids)
	ids = slices.Compact(ids)
	return ids[:min(len(ids), limit)]
}

// finder asks one simple question at a time. Given the whole search, both databases choose plans that read every license.
type finder struct {
	db         *gorm.DB
	conditions []clause.Expression
	narrows    bool // the conditions leave some licenses out
}

func (f finder) newest(before int64, limit int) ([]int64, error) {
	var found []int64
	for _, condition := range f.conditions {
		var ids []int64
		if err := f.db.Table("kb_licenses").Where(condition).Where("id < ?", before).Order("id DESC").Limit(limit).Pluck("id", &ids).Error; err != nil {
			return nil, err
		}
		found = append(found, ids...)
	}
	return newestOf(found, limit), nil
}

func (f finder) newestBy(w way, before int64, limit int) (found []int64, err error) {
	var matches int
	err = f.db.Raw("SELECT COUNT(*) FROM (?) matches", w.byIndex(f.db).Select("1").Limit(fewMatches+1)).Scan(&matches).Error
	if matches == 0 {
		return nil, err
	}
	for i := 0; matches > fewMatches && i < windows; i++ {
		window, err := f.newest(before, windowSize)
		if err != nil {
			return nil, err
		}
		var ids []int64
		if err := w.among(f.db, window).Select(w.license).Scan(&ids).Error; err != nil {
			return nil, err
		}
		if found = newestOf(append(found, ids...), limit); len(found) == limit || len(window) < windowSize {
			return found, nil
		}
		before = window[windowSize-1]
	}

	// Adding 0 keeps the database from walking through all licenses in the order of their ids.
	id := w.license + " + 0"
	query := w.byIndex(f.db).Select("DISTINCT "+id+" AS found").Where(id+" < ?", before).Order("found DESC").Limit(limit)
	if f.narrows {
		query = query.Where("(SELECT 1 FROM kb_licenses WHERE id = "+w.license+" AND (?)) = 1", clause.Or(f.conditions...))
	}
	var rest []int64
	err = query.Scan(&rest).Error
	return append(found, rest...), err
}
