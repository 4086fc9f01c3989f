package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/shape"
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
	c.JSON(http.StatusOK, shape.LicenseOf(record, a.Licenses.Now()))
	return nil
}
