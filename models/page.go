package models

import (
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// Page asks for part of a list that is ordered newest first.
type Page struct {
	Before int64 // only rows with a smaller id; 0 starts at the newest
	Limit  int   // a page has room for at least one row
}

// List is one page of rows. Next is the following page's Before, or 0 on the last page.
type List[Row any] struct {
	Rows []Row
	Next int64
}

// ReadPage runs query for one page. id gives a row's id.
func ReadPage[Row any](query *gorm.DB, page Page, id func(Row) int64) (List[Row], error) {
	if page.Before > 0 {
		query = query.Where("id < ?", page.Before)
	}
	page.Limit = max(page.Limit, 1)
	var list List[Row]
	err := query.Order("id DESC").Limit(page.Limit + 1).Find(&list.Rows).Error
	if len(list.Rows) > page.Limit {
		list.Rows = list.Rows[:page.Limit]
		list.Next = id(list.Rows[page.Limit-1])
	}
	return list, err
}

// StartsWith narrows query to rows whose column starts with prefix. Unlike LIKE,
// a range needs no escaping and uses the column's index on both databases.
func StartsWith(query *gorm.DB, column, prefix string) *gorm.DB {
	return query.Where(HasStart(column, prefix))
}

// HasStart is the condition of StartsWith.
func HasStart(column, prefix string) clause.Expression {
	return gorm.Expr(column+" >= ? AND "+column+" < ?", prefix, prefix+"\U0010FFFF")
}
