package dashboard

import (
	"net/url"
	"strconv"

	"github.com/gin-gonic/gin"

	"keybridge/models"
)

const (
	pageSize    = 50
	sectionSize = 20 // of a list that shares its page with others
)

// paged is part of a list, with the routes to its other parts.
type paged[Row any] struct {
	Rows          []Row
	Newest, Older string
}

// readPaged reads the part of a list that the query's parameter asks for. A list's element has that parameter as its id.
func readPaged[Row any](c *gin.Context, parameter string, limit int, read func(models.Page) (models.List[Row], error)) (paged[Row], error) {
	before, err := strconv.ParseInt(c.DefaultQuery(parameter, "0"), 10, 64)
	if err != nil || before < 0 {
		return paged[Row]{}, refuse("This address names no part of the list.")
	}
	list, err := read(models.Page{Before: before, Limit: limit})
	route := func(before int64) string {
		query := c.Request.URL.Query()
		if query.Del(parameter); before > 0 {
			query.Set(parameter, strconv.FormatInt(before, 10))
		}
		return (&url.URL{Path: c.Request.URL.Path, RawQuery: query.Encode(), Fragment: parameter}).String()
	}
	part := paged[Row]{Rows: list.Rows}
	if before > 0 {
		part.Newest = route(0)
	}
	if list.Next > 0 {
		part.Older = route(list.Next)
	}
	return part, err
}

// present turns stored rows into what a template shows.
func present[Row, View any](list models.List[Row], view func(Row) View) models.List[View] {
	views := models.List[View]{Next: list.Next}
	for _, row := range list.Rows {
		views.Rows = append(views.Rows, view(row))
	}
	return views
}
