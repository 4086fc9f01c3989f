package admin

import (
	"cmp"
	"context"
	"slices"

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
	return answerList(c, func(ctx context.Context, page models.Page) (list models.List[releases.Release], err error) {
		list.Rows, err = a.Releases.List(ctx, product)
		list.Rows = slices.DeleteFunc(list.Rows, func(r releases.Release) bool { return page.Before > 0 && r.ID >= page.Before })
		slices.SortFunc(list.Rows, func(a, b releases.Release) int { return cmp.Compare(b.ID, a.ID) })
		if len(list.Rows) > page.Limit {
			list.Rows, list.Next = list.Rows[:page.Limit], list.Rows[page.Limit-1].ID
		}
		return list, err
	}, releaseOf)
}
