package admin

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"keybridge/api/edge"
	"keybridge/lifecycle/shape"
)

func (a API) replaceKey(c *gin.Context) error {
	id, err := edge.PathID(c, "license")
	if err != nil {
		return err
	}
	record, err := a.Licenses.ReplaceKey(c.Request.Context(), cause, id)
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, shape.LicenseOf(record, a.Licenses.Now()))
	return nil
}
