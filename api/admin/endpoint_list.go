package admin

import (
	"context"
	"slices"

	"github.com/gin-gonic/gin"

	"keybridge/models"
	"keybridge/notify/outgoing"
)

// listEndpoints pages in memory, because an installation has a handful.
func (a API) listEndpoints(c *gin.Context) error {
	return answerList(c, func(ctx context.Context, page models.Page) (list models.List[outgoing.Endpoint], err error) {
		list.Rows, err = a.Outgoing.Endpoints(ctx)
		list.Rows = slices.DeleteFunc(list.Rows, func(e outgoing.Endpoint) bool { return page.Before > 0 && e.ID >= page.Before })
		if len(list.Rows) > page.Limit {
			list.Rows, list.Next = list.Rows[:page.Limit], list.Rows[page.Limit-1].ID
		}
		return list, err
	}, endpointOf)
}
