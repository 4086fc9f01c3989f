package query

import (
	"context"
	"math"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"keybridge/lifecycle/license"
	"keybridge/lifecycle/words"
	"keybridge/models"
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

// IsIndexing reports whether older licenses are still found only by the start of an address, organization or site, as after an upgrade.
func (r *Reader) IsIndexing(ctx context.Context) (bool, error) {
	through, err := models.UnindexedThrough(r.db.Read(ctx))
	return through > 0, err
}

// find gives the ids of the newest licenses that a filter lets through, below before unless that is 0.
func (r *Reader) find(db *gorm.DB, filter Filter, before int64, limit int) ([]int64, error) {
	if before <= 0 {
		before = math.MaxInt64
	}
	f := finder{db: db, conditions: filter.conditions(r.licenses.Now()), narrows: filter != Filter{Query: filter.Query}}
	typed := searchable(filter.Query)
	if typed == "" {
		return f.newest(before, limit)
	}
	sought := words.Sought(typed)
	ways, err := r.waysTo(db, typed, len(sought) > 0)
	if err != nil {
		return nil, err
	}
	found, err := f.newestWith(sought, before, limit)
	if err != nil {
		return nil, err
	}
	for _, way := range ways {
		ids, err := f.newestBy(way, before, limit)
		if err != nil {
			return nil, err
		}
		found = append(found, ids...)
	}
	return newestOf(found, limit), nil
}

// waysTo lists where to look beside the index of words.
func (r *Reader) waysTo(db *gorm.DB, typed string, hasWords bool) ([]way, error) {
	keysMeant, err := r.keysMeantBy(db, typed)
	if err != nil {
		return nil, err
	}
	ways := append(waysToKey(typed, keysMeant), waysToOrder(typed)...)
	unindexed, err := models.UnindexedThrough(db)
	if unindexed > 0 || !hasWords {
		ways = append(ways, waysToStart(typed)...)
	}
	return ways, err
}

// keysMeantBy gives the keys that a search may be a slip for, unless it is a key as it stands.
func (r *Reader) keysMeantBy(db *gorm.DB, typed string) ([]string, error) {
	keys := license.KeysMeantBy(typed, r.licenses.KnownCatalog().Products)
	if len(keys) == 0 {
		return nil, nil
	}
	if exact, err := models.Find[models.License](db.Select("id").Where("key_hash = ?", license.HashKey(typed))); exact != nil || err != nil {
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
	id := w.license
	if !w.inOrder {
		id += " + 0" // which keeps the database from walking through all licenses in the order of their ids
	}
	query := f.db.Table("?", gorm.Expr(w.from)).Where(w.where).Select("DISTINCT "+id+" AS found").Where(id+" < ?", before).Order("found DESC").Limit(limit)
	if f.narrows {
		query = query.Where("(SELECT 1 FROM kb_licenses WHERE id = "+w.license+" AND (?)) = 1", clause.Or(f.conditions...))
	}
	err = query.Scan(&found).Error
	return found, err
}
