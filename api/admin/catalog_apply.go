package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/config"
)

func (a API) applyCatalog(c *gin.Context) error {
	data, err := edge.ReadAll(c, config.MaxCatalogBytes)
	if err != nil {
		return err
	}
	catalog, err := a.Licenses.ApplyCatalog(c.Request.Context(), data)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, catalog.File())
	return nil
}
