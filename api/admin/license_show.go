package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
)

func (a API) showLicense(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	record, err := a.Licenses.Record(c.Request.Context(), id)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, licenseOf(record, a.Licenses.Now()))
	return nil
}
