package admin

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/models"
)

const (
	defaultLimit = 50
	maxLimit     = 500
)

// answerList answers with the page that the request asks for, each row as show gives it.
func answerList[Row, Shown any](c *gin.Context, read func(context.Context, models.Page) (models.List[Row], error), show func(Row) Shown) error {
	page, err := pageOf(c)
	if err != nil {
		return err
	}
	list, err := read(c.Request.Context(), page)
	if err != nil {
		return err
	}
	data := make([]Shown, len(list.Rows))
	for i, row := range list.Rows {
		data[i] = show(row)
	}
	var next *string
	if list.Next != 0 {
		next = new(strconv.FormatInt(list.Next, 10))
	}
	c.JSON(http.StatusOK, gin.H{"data": data, "next_cursor": next})
	return nil
}

func pageOf(c *gin.Context) (page models.Page, err error) {
	query, err := edge.Query(c)
	if err != nil {
		return page, err
	}
	page.Limit = defaultLimit
	if limit := query.Get("limit"); limit != "" {
		if page.Limit, err = strconv.Atoi(limit); err != nil || page.Limit < 1 || page.Limit > maxLimit {
			return page, edge.Invalid("limit must be a whole number from 1 to %d.", maxLimit)
		}
	}
	if cursor := query.Get("cursor"); cursor != "" {
		if page.Before, err = strconv.ParseInt(cursor, 10, 64); err != nil || page.Before < 1 {
			return page, edge.Invalid("cursor must be the next_cursor of an earlier page.")
		}
	}
	return page, nil
}

// cutPage is models.ReadPage for a short list that has been read whole.
func cutPage[Row any](rows []Row, page models.Page, id func(Row) int64) models.List[Row] {
	rows = slices.DeleteFunc(rows, func(row Row) bool { return page.Before > 0 && id(row) >= page.Before })
	slices.SortFunc(rows, func(a, b Row) int { return cmp.Compare(id(b), id(a)) })
	if len(rows) <= page.Limit {
		return models.List[Row]{Rows: rows}
	}
	return models.List[Row]{Rows: rows[:page.Limit], Next: id(rows[page.Limit-1])}
}

// listOf makes the handler of a list that belongs to one record, of the kind that owner names.
func listOf[Row, Shown any](owner string, read func(context.Context, int64, models.Page) (models.List[Row], error), show func(Row) Shown) func(*gin.Context) error {
	return func(c *gin.Context) error {
		id, err := edge.PathID(c, owner)
		if err != nil {
			return err
		}
		return answerList(c, func(ctx context.Context, page models.Page) (models.List[Row], error) { return read(ctx, id, page) }, show)
	}
}
