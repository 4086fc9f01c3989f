package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
	"keybridge/lifecycle/license"
)

func (a API) applyCatalog(c *gin.Context) error {
	data, err := edge.ReadAll(c, config.MaxCatalogBytes)
	if err != nil {
		return err
	}
	ctx := c.Request.Context()
	return a.unlessDry(c, false, func() (license.Lockout, error) { return a.Licenses.ForeseeCatalog(ctx, data) }, func() error {
		catalog, err := a.Licenses.ApplyCatalog(ctx, data)
		if err == nil {
			c.JSON(http.StatusOK, catalog.File())
		}
		return err
	})
}
