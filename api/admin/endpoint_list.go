package admin

import (
	"context"

	"github.com/gin-gonic/gin"

	"keybridge/models"
	"keybridge/notify/outgoing"
)

// listEndpoints pages in memory, because an installation has a handful.
func (a API) listEndpoints(c *gin.Context) error {
	return answerList(c, func(ctx context.Context, page models.Page) (models.List[outgoing.Endpoint], error) {
		all, err := a.Outgoing.Endpoints(ctx)
		return cutPage(all, page, func(e outgoing.Endpoint) int64 { return e.ID }), err
	}, endpointOf)
}
