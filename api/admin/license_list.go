package admin

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/query"
	"keybridge/lifecycle/shape"
	"keybridge/models"
)

func (a API) listLicenses(c *gin.Context) error {
	filter, err := filterOf(c)
	if err != nil {
		return err
	}
	search := func(ctx context.Context, page models.Page) (models.List[query.Record], error) {
		return a.Query.Search(ctx, filter, page)
	}
	return answerList(c, search, a.licenseOf)
}

func (a API) licenseOf(r query.Record) shape.License {
	return shape.LicenseOf(r, a.Licenses.Now())
}

func (a API) countLicenses(c *gin.Context) error {
	filter, err := filterOf(c)
	if err != nil {
		return err
	}
	ids, err := a.Query.IDs(c.Request.Context(), filter)
	if err == nil {
		c.JSON(http.StatusOK, gin.H{"count": len(ids)})
	}
	return err
}

func filterOf(c *gin.Context) (filter query.Filter, err error) {
	fields, err := edge.Query(c)
	if err != nil {
		return filter, err
	}
	return query.ParseFilter(fields)
}
