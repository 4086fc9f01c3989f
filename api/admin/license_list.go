package admin

import (
	"context"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle"
	"keybridge/lifecycle/shape"
	"keybridge/models"
)

func (a API) listLicenses(c *gin.Context) error {
	filter, err := filterOf(c)
	if err != nil {
		return err
	}
	search := func(ctx context.Context, page models.Page) (models.List[lifecycle.Record], error) {
		return a.Licenses.Search(ctx, filter, page)
	}
	return answerList(c, search, func(r lifecycle.Record) shape.License { return shape.LicenseOf(r, a.Licenses.Now()) })
}

func filterOf(c *gin.Context) (filter lifecycle.Filter, err error) {
	query, err := edge.Query(c)
	if err != nil {
		return filter, err
	}
	return lifecycle.ParseFilter(query)
}
