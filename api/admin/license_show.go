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
	return a.answerWithLicense(c, http.StatusOK, id)
}

func (a API) answerWithLicense(c *gin.Context, status int, id int64) error {
	record, err := a.Query.Record(c.Request.Context(), id)
	if err != nil {
		return err
	}
	if isSupport(c) {
		record.Key = "" // or it could export them one by one
	}
	c.JSON(status, a.licenseOf(record))
	return nil
}
