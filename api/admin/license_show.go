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
	return a.answerWithLicense(c, http.StatusOK, id)
}

func (a API) answerWithLicense(c *gin.Context, status int, id int64) error {
	record, err := a.Query.Record(c.Request.Context(), id)
	if err != nil {
		return err
	}
	c.JSON(status, shape.LicenseOf(record, a.Licenses.Now()))
	return nil
}
