package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"
)

func (a API) showCatalog(c *gin.Context) error {
	catalog, err := a.Licenses.Catalog(c.Request.Context())
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, catalog.File())
	return nil
}
