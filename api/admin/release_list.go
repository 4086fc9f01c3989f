package admin

import (
	"context"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/models"
	"keybridge/releases"
)

// listReleases gives the last published first, as every list of this API does.
func (a API) listReleases(c *gin.Context) error {
	product, err := a.Releases.Product(c.Request.Context(), edge.PathValue(c, "slug"))
	if err != nil {
		return err
	}
	return answerList(c, func(ctx context.Context, page models.Page) (models.List[releases.Release], error) {
		all, err := a.Releases.List(ctx, product)
		return cutPage(all, page, func(r releases.Release) int64 { return r.ID }), err
	}, releaseOf)
}
